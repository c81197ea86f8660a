namespace Imaging;

/// <summary>The blur and the sampling of <see cref="Degrade.Blur"/>, for any region of their result.</summary>
internal sealed class RegionBlur
{
    // Copies of a region and its halo that a blur holds at once: the input, in linear light, padded, and the passes or spectra.
    private const int SumCopies = 6, TransformCopies = 14;

    // Checking a kernel for symmetry and separability takes this many copies of it.
    private const int KernelCopies = 8;

    // A varying blur holds a spectrum and weights for each of its modes.
    private const int CopiesPerMode = 2;

    private readonly Space space;
    private readonly DegradeOptions options;
    private readonly Resampling sampling;
    private readonly PsfField? varying;
    private readonly NdArray samples;
    private readonly ConvolutionKernel kernel;
    private readonly long[] steps;
    private readonly ConvolutionRoute wholeRoute;

    public RegionBlur(Space space, DegradeOptions options)
    {
        this.space = space;
        this.options = options;
        sampling = Degrade.SamplingOf(space, options.Factor);
        varying = sampling.FieldOf(options.Psf);
        samples = (varying?.Lay(space) ?? sampling.Kernel(options.Psf)).To(space.Type.Real);
        kernel = ConvolutionKernel.For(space, samples, options.Boundary);
        steps = [.. space.Axes.Select(axis => axis is { Role: AxisRole.Space, Length: > 1 } ? options.Factor : 1L)];
        var blur = new Convolution(space, kernel, options.Boundary, route: null);
        Range = sampling.Sampled(blur).Range;
        wholeRoute = varying is null ? blur.Route : ConvolutionRoute.PaddedTransform;
    }

    public Space Range { get; }

    /// <summary>The halo on both sides together, in samples of the result.</summary>
    public long[] Overlap => [.. steps.Select((step, a) => (Halo(a) + step - 1) / step)];

    /// <summary>The memory for the picture in one piece. Every route but the plain transform pads it.</summary>
    public long WholeBytes => wholeRoute == ConvolutionRoute.Transform ? FrameBytes(space.Length) : BytesFor([.. Range.Shape]);

    /// <summary>The roundings of a sum do not depend on where a region lies, so regions keep the whole picture's.</summary>
    private bool IsSum => wholeRoute is ConvolutionRoute.Direct or ConvolutionRoute.Separable;

    /// <summary>The memory for a region of the result. It allows for samples at the end that fill no coarse pixel.</summary>
    public long BytesFor(long[] shape) =>
        FrameBytes(RegionWalk.Count(shape.Select((length, a) => ((length + 1) * steps[a]) - 1 + Halo(a))));

    public NdArray Apply(NdArray sharp) => varying is null
        ? Degrade.Convolved(sharp.RequireFinite("The picture"), sampling, samples, options.Boundary, options.SrgbWhite)
        : Degrade.Blur(sharp, options.Psf, options.Boundary, options.Factor, options.SrgbWhite);

    /// <param name="sharp">The whole picture.</param>
    /// <param name="region">The part of the result that is wanted.</param>
    /// <param name="isNonNegative">Whether the whole picture is, so that a value below zero can only be a rounding error.</param>
    public NdArray Apply(ArraySource sharp, Patch region, bool isNonNegative)
    {
        using NdArray frame = Frame(sharp, region);
        using NdArray? linear = options.SrgbWhite is { } white ? Srgb.Decode(frame, white) : null;
        LinearOperator blur = varying is null
            ? new Convolution(frame.Space, KernelFor(frame.Space, region), Boundary.Valid, IsSum ? wholeRoute : null)
            : VaryingBlur(varying, frame.Space, region);
        isNonNegative &= (varying?.Kernels ?? [samples]).All(values => values.Min() >= 0);
        return Degrade.Developed(sampling.Sampled(blur).Apply(linear ?? frame), isNonNegative, options.SrgbWhite);
    }

    private long FrameBytes(long length)
    {
        long modes = varying?.MostNodes ?? 0, copies = (IsSum ? SumCopies : TransformCopies) + (CopiesPerMode * modes);
        return (copies * length * space.Type.Bytes) + (KernelCopies * Math.Max(1, modes) * kernel.Values.Space.Bytes);
    }

    /// <summary>The first of the samples along an axis that reach a region. It may lie before the edge.</summary>
    private long FirstOf(Patch region, int axis) =>
        (region.Start[axis] * steps[axis]) - (options.Boundary == Boundary.Valid ? 0 : kernel.Reach(axis).Before);

    /// <summary>A sample beyond the edges has the PSF of the one that it repeats.</summary>
    private ProductConvolution VaryingBlur(PsfField field, Space frame, Patch region)
    {
        double[][] points = [.. space.AxesOf(AxisRole.Space).Select(axis =>
        {
            bool mirrors = options.Boundary != Boundary.Periodic;
            var map = Kernels.AxisMap.Wrap(space.Shape[axis], FirstOf(region, axis), frame.Shape[axis], mirrors);
            return (double[])[.. Enumerable.Range(0, (int)frame.Shape[axis]).Select(at => map.Source(at, 0))];
        })];
        int channels = Enumerable.Range(0, space.Rank).Except(kernel.Axes).FirstOrDefault(a => kernel.Values.Shape[a] > 1, -1);
        if (channels >= 0)
            field = field.OfChannels((int)region.Start[channels], (int)region.Shape[channels]);
        return field.Over(frame, null, Boundary.Valid, points, tolerance: 0);
    }

    private long Halo(int axis) => kernel.Reach(axis).Before + kernel.Reach(axis).After;

    /// <summary>With a kernel for each channel, those of the region's channels.</summary>
    private ConvolutionKernel KernelFor(Space frame, Patch region)
    {
        if (kernel.IsSingleAndReal)
            return kernel;
        Patch part = Patch.Whole(kernel.Values.Space);
        foreach (int axis in Enumerable.Range(0, space.Rank).Except(kernel.Axes).Where(a => part.Shape[a] > 1))
        {
            part.Start[axis] = region.Start[axis];
            part.Shape[axis] = region.Shape[axis];
        }

        return ConvolutionKernel.For(frame, kernel.Values.Slice(part.Start, part.Shape).To(space.Type.Real), Boundary.Valid);
    }

    /// <summary>All the samples that reach a region, with those beyond the edges made up as the boundary says.</summary>
    private NdArray Frame(ArraySource sharp, Patch region)
    {
        var read = new Patch(new long[space.Rank], new long[space.Rank]);
        long[] before = new long[space.Rank], after = new long[space.Rank];
        for (int a = 0; a < space.Rank; a++)
        {
            long first = FirstOf(region, a);
            long end = first + (region.Shape[a] * steps[a]) + Halo(a);

            // A periodic margin comes from the other edge, which must be read unless the region holds it already.
            bool wraps = options.Boundary == Boundary.Periodic && (first > 0 || end < space.Shape[a]);
            before[a] = wraps ? 0 : Math.Max(0, -first);
            after[a] = wraps ? 0 : Math.Max(0, end - space.Shape[a]);
            read.Start[a] = first + before[a];
            read.Shape[a] = end - after[a] - read.Start[a];
        }

        NdArray inside = ReadWrapped(sharp, read);
        if (before.Concat(after).All(margin => margin == 0))
            return inside;
        using (inside)
            return new Pad(inside.Space, before, after, options.Boundary).Apply(inside);
    }

    /// <summary>Reads a box that may reach past the edges, where the picture repeats.</summary>
    private NdArray ReadWrapped(ArraySource sharp, Patch box)
    {
        int axis = Enumerable.Range(0, space.Rank)
            .FirstOrDefault(a => box.Start[a] < 0 || box.Start[a] + box.Shape[a] > space.Shape[a], -1);
        if (axis < 0)
            return sharp.Read(box.Start, box.Shape);

        IEnumerable<Axis> axes = space.Axes.Select((whole, a) => whole with { Length = box.Shape[a] });
        NdArray joined = NdArray.Uninitialized(new Space(axes, space.Type, space.Device));
        long length = space.Shape[axis];
        for (var place = new long[space.Rank]; place[axis] < box.Shape[axis];)
        {
            var part = new Patch([.. box.Start], [.. box.Shape]);
            part.Start[axis] = (((box.Start[axis] + place[axis]) % length) + length) % length;
            part.Shape[axis] = Math.Min(box.Shape[axis] - place[axis], length - part.Start[axis]);
            using NdArray values = ReadWrapped(sharp, part);
            joined.SetSlice(place, values);
            place[axis] += part.Shape[axis];
        }

        return joined;
    }
}
