namespace Imaging;

/// <summary>Measures a PSF from a picture or stack of beads that are smaller than the microscope can resolve.</summary>
public static class Beads
{
    /// <summary>The fewest rows and columns that can hold a bead and some background.</summary>
    private const int LeastSide = 9;

    /// <summary>
    /// Finds the beads, leaves out those that would spoil the PSF, removes the background, aligns the rest to a fraction of a
    /// voxel and averages them. It works on the CPU in single precision, on a copy of one channel at a time.
    /// </summary>
    /// <param name="slide">Real values with two or three space axes, and at most one other for the channels.</param>
    /// <param name="options">What is known of the slide, and what is wanted.</param>
    /// <exception cref="ArgumentException">Among other causes, a channel has no bead that can be used.</exception>
    public static BeadResult Distill(NdArray slide, BeadOptions? options = null)
    {
        using var source = ArraySource.From(slide);
        return DistillFrom(source, options);
    }

    /// <summary>The same for a slide in a file, of which only one channel is in memory at a time.</summary>
    public static BeadResult DistillFrom(ArraySource slide, BeadOptions? options = null)
    {
        options ??= new();
        (Space picture, int channelAxis) = Layout(slide.Space);
        int count = channelAxis < 0 ? 1 : (int)slide.Space.Shape[channelAxis];
        options.Check(picture, count);

        // A theory that does not suit the slide is refused before the work.
        for (int channel = 0; channel < options.Theory?.Channels; channel++)
            options.Theory.ForChannel(channel).ShapeIn(new Space(picture.Axes.Select(axis => axis with { Length = LeastSide })));

        List<Distillate> found = [];
        List<BeadChannel> channels = [];
        List<string> warnings = [];
        for (int channel = 0; channel < count; channel++)
        {
            string label = count > 1 ? $"Channel {channel}: " : "";
            try
            {
                if (channel > 0)
                    GC.Collect();
                using Voxels values = Read(slide, picture, channelAxis, channel);
                found.Add(new(values, [.. picture.Axes.Select(axis => axis.Spacing).Prepend(1).TakeLast(3)], options));
            }
            catch (ArgumentException failure) when (count > 1)
            {
                throw new ArgumentException(label + failure.Message, failure);
            }

            var report = new BeadReport(found[channel], picture, options);
            channels.Add(report.Describe(channel));
            warnings.AddRange(report.Doubts(channels[channel]).Select(doubt => label + doubt));
        }

        Axis[] leading = count > 1 ? [new(count, AxisRole.Batch)] : [];
        NdArray samples = Join([.. found.Select(one => one.Psf)], leading, picture, options);
        NdArray? grid = null;
        if (options.Grid is (int rows, int columns))
        {
            Axis[] nodes = [.. leading, new(rows, AxisRole.Batch), new(columns, AxisRole.Batch)];
            grid = Join([.. found.SelectMany(one => one.Nodes)], nodes, picture, options);
        }

        return new(samples, grid, channels, warnings);
    }

    /// <summary>The space of one channel, without a Z axis of one plane, and the channels' axis or −1.</summary>
    private static (Space Picture, int ChannelAxis) Layout(Space space)
    {
        if (space.IsComplex || !space.Blocks.IsEmpty)
            throw new ArgumentException($"A slide of beads is one array of real values, unlike {space}.");
        int[] axes = space.AxesOf(AxisRole.Space);
        int[] others = [.. Enumerable.Range(0, space.Rank).Except(axes).Where(axis => space.Shape[axis] > 1)];
        Axis[] kept = [.. axes.Select(axis => space.Axes[axis]).SkipWhile(axis => axis.Length == 1)];
        if (kept.Length is not (2 or 3) || others.Length > 1)
        {
            throw new ArgumentException(
                $"A slide of beads has two or three space axes, and at most one other for its channels, unlike {space}.");
        }

        if (kept[^2..].Any(axis => axis.Length < LeastSide))
            throw new ArgumentException($"A slide of beads needs at least {LeastSide} rows and columns, unlike {space}.");
        if (kept[^2].Length * kept[^1].Length > SincShift.LargestPlane)
            throw new ArgumentException($"A slide's planes may have {SincShift.LargestPlane} samples, unlike {space}. Crop it.");
        return (new Space(kept, space.Type.Real), others.FirstOrDefault(-1));
    }

    private static Voxels Read(ArraySource slide, Space picture, int channelAxis, int channel)
    {
        long[] start = [.. slide.Space.Shape.Select((_, axis) => axis == channelAxis ? channel : 0L)];
        NdArray values = slide.Read(start, [.. slide.Space.Shape.Select((length, axis) => axis == channelAxis ? 1 : length)]);
        if (!values.Device.IsHost || values.Type != ElementType.Float32)
        {
            using NdArray read = values, onHost = read.To(Device.Cpu);
            values = onHost.To(ElementType.Float32);
        }

        var planes = new Space([.. picture.Shape.Prepend(1).TakeLast(3)]);
        return new(values.RequireFinite("The slide").Reshape(planes), owner: values);
    }

    /// <summary>PSFs of one size that each sum to 1, along some leading axes.</summary>
    private static NdArray Join(Voxels[] psfs, Axis[] leading, Space picture, BeadOptions options)
    {
        int[] shape = options.Size is { } size
            ? [.. size.Select(length => (int)length).Prepend(1).TakeLast(3)]
            : [.. Enumerable.Range(0, 3).Select(axis => psfs.Max(psf => psf.Shape[axis]))];
        IEnumerable<Axis> spaceAxes = picture.Axes.Zip(shape[^picture.Rank..], (axis, length) => axis with { Length = length });
        var all = new NdArray(new Space([.. leading, .. spaceAxes]));
        foreach ((int index, Voxels psf) in psfs.Index())
        {
            using Voxels resized = psf.Resized(shape);
            all.View(resized.Array.Space, index * resized.Array.Length).SetScaled(1 / resized.Array.Sum(), resized.Array);
        }

        return picture.Type.IsDouble ? all.To(picture.Type) : all;
    }
}
