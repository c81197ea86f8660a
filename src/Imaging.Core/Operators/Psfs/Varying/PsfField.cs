namespace Imaging;

/// <summary>
/// A varying PSF once it is laid on a picture: each channel's kernels and their places. It serves that picture and its parts,
/// and computes each kernel once, when it is first needed.
/// </summary>
internal sealed class PsfField : Psf
{
    private readonly Psf psf;
    private readonly Lazy<PsfNodes[]> channels;
    private int? mostModes;

    public PsfField(Psf psf, Space picture)
        : this(psf, () => NodesOf(psf, picture))
    {
    }

    private PsfField(Psf psf, Func<PsfNodes[]> channels) => (this.psf, this.channels) = (psf, new(channels));

    public override bool Varies => true;

    public override bool IsOptical => psf.IsOptical;

    /// <summary>The kernels of all channels at all their nodes.</summary>
    public IEnumerable<NdArray> Kernels => channels.Value.SelectMany(nodes => nodes.Kernels).Select(kernel => kernel.Value);

    /// <summary>All that decides the blur, for a checkpoint's key.</summary>
    public IEnumerable<object?> Key =>
        [.. channels.Value.SelectMany(nodes => nodes.Places).Select(PsfText.Join), .. Kernels];

    /// <summary>The most nodes of any channel.</summary>
    public int MostNodes => channels.Value.Max(nodes => nodes.Kernels.Length);

    /// <summary>About the most modes that any part needs. An optical PSF's are counted without computing its kernels.</summary>
    public int MostModes => mostModes ??= channels.Value.Max(nodes => IsOptical ? nodes.Kernels.Length : Reduced(nodes).Count);

    public override string ToString() => $"{psf}";

    /// <summary>Whether any channel's PSF changes along a space axis, counted among those.</summary>
    public bool VariesAlong(int axis) => channels.Value.Any(nodes => nodes.Places[axis].Length > 1);

    public PsfField OfChannels(int first, int count) => new(psf, () => channels.Value[first..(first + count)]);

    /// <summary>The field for a part of the picture, which starts at some sample of each space axis.</summary>
    public PsfField SeenFrom(long[] start) => new(psf, () => [.. channels.Value.Select(nodes => nodes.SeenFrom(start))]);

    /// <summary>The blur of a picture that starts at the field's first sample.</summary>
    public ProductConvolution Over(Space picture, Boundary boundary, double tolerance) =>
        Over(picture, null, boundary, [.. Lengths(picture).Select(length => Places(length, at => at))], tolerance);

    /// <summary>The blur of any frame.</summary>
    /// <param name="domain">The frame.</param>
    /// <param name="range">As for a <see cref="ProductConvolution"/>.</param>
    /// <param name="boundary">What lies beyond the frame.</param>
    /// <param name="points">For each space axis, the place in the field of each of the frame's samples.</param>
    /// <param name="tolerance">See <see cref="ProductConvolution.Of"/>.</param>
    public ProductConvolution Over(Space domain, Space? range, Boundary boundary, double[][] points, double tolerance)
    {
        // The PSFs of a part differ less than those of the whole, so it takes fewer modes.
        double[] first = [.. points.Select(along => along.Min())], last = [.. points.Select(along => along.Max())];
        PsfNodes[] near = [.. channels.Value.Select(nodes => nodes.Between(first, last))];
        PsfModes[] reduced = [.. near.Select(nodes => Reduced(nodes, tolerance))];
        points = [.. points.Select((along, a) => near.Any(nodes => nodes.Places[a].Length > 1) ? along : along[..1])];
        BlurMode[] modes = [.. Enumerable.Range(0, reduced.Max(own => own.Count)).Select(mode => new BlurMode(
            Joined(domain, [.. reduced.Select(own => mode < own.Count ? own.Kernels[mode] : new NdArray(own.Kernels[0].Space))]),
            mode == 0 ? null : () => Joined(domain, [.. near.Zip(reduced, (nodes, own) => Weights(nodes, own, mode))])))];
        return new(domain, range, modes, boundary) { IsNonNegative = reduced.All(own => own.IsNonNegative) };

        NdArray Weights(PsfNodes nodes, PsfModes own, int mode)
        {
            double[] atNodes = mode < own.Count ? own.WeightsOf(mode) : new double[nodes.Kernels.Length];
            long[] shape = [.. domain.Shape.Select(_ => 1L)];
            foreach ((int axis, double[] along) in domain.AxesOf(AxisRole.Space).Zip(points))
                shape[axis] = along.Length;
            return NdArray.Wrap(nodes.Interpolate(atNodes, points), shape);
        }
    }

    internal override long[] ShapeIn(Space space) => psf.ShapeIn(space);

    /// <summary>The kernel in the middle of a picture that starts at the field's first sample.</summary>
    internal override NdArray Lay(Space space)
    {
        double[] middle = [.. Lengths(space).Select(length => (length - 1) / 2.0)];
        return Joined(space, [.. channels.Value.Select(nodes => nodes.KernelAt(middle).Copy())]);
    }

    internal override PsfField Reworked(Func<NdArray, NdArray> change) =>
        new(psf, () => [.. channels.Value.Select(nodes => nodes.Changed(change))]);

    internal override BlurModel ModelIn(Space picture, Boundary boundary, bool nonNegative = false)
    {
        if (nonNegative)
            return Reworked(Clipped).ModelIn(picture, boundary);
        long[] before = new long[picture.Rank], shape = [.. picture.Shape];
        if (boundary != Boundary.Valid)
            return new Model(Over(picture, boundary, PsfModes.UsualTolerance), before);

        // The frame has a fast length. No light from the samples that are added for that reaches the picture.
        using NdArray kernel = Lay(picture);
        int[] axes = picture.AxesOf(AxisRole.Space);
        foreach (int axis in axes.Where(axis => kernel.Shape[axis] > 1))
        {
            before[axis] = (kernel.Shape[axis] - 1) / 2;
            shape[axis] = SpectralTransform.GoodLength(shape[axis] + kernel.Shape[axis] - 1);
        }

        double[][] points = [.. axes.Select(axis =>
            Places(shape[axis], at => Math.Min(at - before[axis], picture.Shape[axis] - 1 + (kernel.Shape[axis] / 2))))];
        return new Model(Over(picture.WithShape(shape), picture, boundary, points, PsfModes.UsualTolerance), before);
    }

    private static PsfNodes[] NodesOf(Psf psf, Space picture) =>
        [.. Enumerable.Range(0, psf.Channels).Select(channel => psf.ForChannel(channel).NodesIn(picture, Lengths(picture)))];

    private static long[] Lengths(Space picture) => [.. picture.AxesOf(AxisRole.Space).Select(axis => picture.Shape[axis])];

    private static double[] Places(long count, Func<long, long> placeOf) =>
        [.. Enumerable.Range(0, checked((int)count)).Select(at => (double)placeOf(at))];

    private static PsfModes Reduced(PsfNodes nodes, double tolerance = PsfModes.UsualTolerance) =>
        new(Array.ConvertAll(nodes.Kernels, kernel => kernel.Value), tolerance);

    private static NdArray Clipped(NdArray kernel)
    {
        if (kernel.Min() >= 0)
            return kernel;
        NdArray clipped = kernel.Clamp(0, double.PositiveInfinity);
        return clipped.SetScaled(kernel.Sum() / clipped.Sum(), clipped);
    }

    /// <summary>The channels' arrays as one, with the axes of a space. A sample's may have one more in front.</summary>
    private static NdArray Joined(Space space, NdArray[] parts)
    {
        NdArray[] laid = Array.ConvertAll(parts, part =>
        {
            long[] shape = [.. Enumerable.Repeat(1L, space.Rank - part.Space.Rank), .. part.Shape];
            return part.Reshape(space.WithShape(shape).To(part.Type).To(part.Device));
        });
        return laid is [NdArray only] ? only : ChannelPsfs.Joined(laid, space);
    }

    private sealed class Model(ProductConvolution blur, long[] margins) : BlurModel(blur, margins)
    {
        public override NdArray Apply(NdArray x, NdArray result, NdArray spare, Workspace workspace) =>
            blur.ApplyWith(x, result, spare, workspace);
    }
}
