namespace Imaging;

/// <summary>One PSF for each channel. Smaller ones are surrounded with zeros, so that all share an origin.</summary>
internal sealed class ChannelPsfs : Psf
{
    private readonly Psf[] psfs;

    public ChannelPsfs(Psf[] psfs) => this.psfs =
        psfs.Length == 0 ? throw new ArgumentException("A PSF for each channel needs at least one PSF.")
        : psfs.Any(psf => psf.Channels > 1) ? throw new ArgumentException("A channel's PSF cannot itself have several channels.")
        : psfs.Any(psf => psf is BlindPsf) ? throw new ArgumentException("The PSF 'auto' serves all channels, so give it alone.")
        : psfs;

    public override int Channels => psfs.Length;

    public override bool IsOptical => psfs.Any(psf => psf.IsOptical);

    public override bool Varies => psfs.Any(psf => psf.Varies);

    public override Psf ForChannel(int channel) => channel >= 0 && channel < psfs.Length
        ? psfs[channel]
        : throw new ArgumentOutOfRangeException(nameof(channel), $"There are {psfs.Length} PSFs, so none for channel {channel}.");

    public override string ToString() => string.Join(" / ", psfs.AsEnumerable());

    internal override long[] ShapeIn(Space space)
    {
        int axis = ChannelAxis(space, psfs.Length);
        long[][] shapes = [.. psfs.Select(psf => psf.ShapeIn(space))];
        return [.. space.Shape.Select((length, a) => a == axis ? length : shapes.Max(shape => shape[a]))];
    }

    internal override NdArray Lay(Space space)
    {
        ChannelAxis(space, psfs.Length);
        return Joined([.. psfs.Select(psf => psf.Lay(space))], space);
    }

    /// <summary>Each channel's kernel in one array, along the axis that holds the channels of a space.</summary>
    internal static NdArray Joined(NdArray[] kernels, Space space)
    {
        int axis = ChannelAxis(space, kernels.Length);
        var all = new NdArray(new Space(
            space.Axes.Select((along, a) => a == axis ? along : along with { Length = kernels.Max(kernel => kernel.Shape[a]) }),
            ElementType.Float64));
        foreach ((int channel, NdArray kernel) in kernels.Index())
        {
            all.SetSlice(
                [.. kernel.Shape.Select((length, a) => a == axis ? channel : (all.Shape[a] / 2) - (length / 2))], kernel);
        }
        return all;
    }

    internal override IEnumerable<string> Doubts(Space space) =>
        psfs.SelectMany((psf, channel) => psf.Doubts(space).Select(doubt => $"Channel {channel}: {doubt}"));

    private static int ChannelAxis(Space space, int count)
    {
        int axis = space.AxesOf(AxisRole.Batch).Concat(space.AxesOf(AxisRole.Channel)).LastOrDefault(-1);
        long channels = axis < 0 ? 1 : space.Shape[axis];
        return channels == count
            ? axis
            : throw new ArgumentException(
                $"There are {count} PSFs, one for each channel, but {space} has {channels} of those.");
    }
}
