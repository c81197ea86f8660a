namespace Imaging;

/// <summary>
/// A blur followed by a sensor whose pixels are a whole factor f larger. Coarse pixel i covers the fine samples fi to
/// fi + f − 1, so the centres of the two grids are aligned. Space axes of one sample are left as they are.
/// </summary>
/// <param name="fine">The space of the sharp picture.</param>
/// <param name="factor">1 for a blur alone.</param>
internal sealed class Resampling(Space fine, int factor)
{
    private readonly long[] steps = Steps(fine, factor);

    public Space Fine => fine;

    public double SamplesPerPixel => steps.Aggregate(1.0, (product, step) => product * step);

    public static Space Finer(Space coarse, int factor)
    {
        return factor == 1 ? coarse : new(coarse.Axes.Zip(Steps(coarse, factor), Refined), coarse.Type, coarse.Device);

        Axis Refined(Axis axis, long step) => axis with
        {
            Length = (long)Int128.Min((Int128)axis.Length * step, long.MaxValue),
            Spacing = axis.Spacing / (coarse.IsSpaced ? step : 1),
        };
    }

    /// <summary>The kernel for <see cref="Model"/>, in float64 on the host. No PSF means a box.</summary>
    public NdArray Kernel(Psf? psf)
    {
        if (psf is null)
        {
            var pixel = new Space(fine.Axes.Zip(steps, (axis, step) => axis with { Length = step }), ElementType.Float64);
            return NdArray.Full(pixel, 1.0 / pixel.Length);
        }

        return AtCentres(psf.Lay(fine));
    }

    /// <summary>The PSF whose <see cref="Psf.ModelIn"/> goes with that <see cref="Kernel"/>, if there is one.</summary>
    public Psf? Modelled(Psf? psf) => factor % 2 == 0 ? psf?.Reworked(AtCentres) : psf;

    /// <summary>The same for a PSF that varies; null for any other.</summary>
    public PsfField? FieldOf(Psf? psf) => psf is { Varies: true } ? new PsfField(psf, fine).Reworked(AtCentres) : null;

    /// <summary>The shape of that <see cref="Kernel"/>, which an even factor makes longer.</summary>
    public long[] KernelShape(Psf psf) =>
        [.. psf.ShapeIn(fine).Select((length, axis) => steps[axis] % 2 == 0 ? length + 2 - (length % 2) : length)];

    /// <summary>The blur and the sampling, of pictures in a space. Fine samples that fill no coarse pixel are dropped.</summary>
    public LinearOperator Model(Space space, NdArray kernel, Boundary boundary) =>
        Sampled(new Convolution(space, kernel, boundary));

    /// <summary>A blur, followed by the sampling.</summary>
    public LinearOperator Sampled(LinearOperator blur)
    {
        if (factor == 1)
            return blur;
        long[] shape = [.. blur.Range.Shape.Zip(steps, (length, step) => length / step)];
        return shape.Contains(0)
            ? throw new ArgumentException($"{blur.Range} is too small to be reduced by a factor of {factor}.")
            : new Crop(blur.Range, [.. steps.Select(step => (step - 1) / 2)], shape, steps) * blur;
    }

    /// <summary>The model of a reconstruction, by the PSF's own if it has one, and otherwise by its kernel.</summary>
    public (LinearOperator Model, Pad? Margins, Crop? Window) Unknown(Psf psf, Boundary boundary)
    {
        if (psf.ModelIn(fine, boundary) is { } model)
            return (Sampled(model.Blur), model.Growth, model.Window);
        using NdArray kernel = psf.RealizeOnHost(fine);
        return Unknown(kernel, boundary);
    }

    /// <summary>
    /// The model of a reconstruction. With <see cref="Boundary.Valid"/> its domain is the fine frame grown by the kernel's reach,
    /// to which the margins lead and from which the window leads back.
    /// </summary>
    public (LinearOperator Model, Pad? Margins, Crop? Window) Unknown(NdArray kernel, Boundary boundary)
    {
        if (boundary != Boundary.Valid)
            return (Model(fine, kernel, boundary), null, null);
        long[] spans = [.. fine.Axes.Zip(kernel.Shape, (axis, length) => axis.Role == AxisRole.Space ? length : 1)];
        long[] before = [.. spans.Select(span => (span - 1) / 2)];
        var margins = new Pad(fine, before, [.. spans.Select(span => span / 2)], Boundary.Reflect);
        return (Model(margins.Range, kernel, boundary), margins, new Crop(margins.Range, before, fine.Shape));
    }

    /// <summary>A fine picture that repeats each coarse pixel. It can be disposed.</summary>
    public NdArray Enlarge(NdArray coarse)
    {
        if (factor == 1)
            return coarse.Reshape(fine);
        using NdArray ones = NdArray.Full(new Space(steps).To(fine.Type.Real).To(fine.Device), 1);
        return Model(fine, ones, Boundary.Periodic).Adjoint(coarse);
    }

    private static long[] Steps(Space space, int factor) =>
        [.. space.Axes.Select(axis => axis is { Role: AxisRole.Space, Length: > 1 } ? factor : 1L)];

    private static NdArray Padded(NdArray x, int axis, long before, long after)
    {
        return new Pad(x.Space, AlongAxis(before), AlongAxis(after)).Apply(x);

        long[] AlongAxis(long margin) => [.. x.Shape.Select((_, a) => a == axis ? margin : 0)];
    }

    /// <summary>With an even factor a pixel's centre lies between two samples, and takes the mean of the blur at both.</summary>
    private NdArray AtCentres(NdArray kernel)
    {
        foreach (int axis in Enumerable.Range(0, fine.Rank).Where(a => steps[a] % 2 == 0))
        {
            long toOdd = 1 - (kernel.Shape[axis] % 2);
            kernel = 0.5 * (Padded(kernel, axis, 1, toOdd) + Padded(kernel, axis, 0, toOdd + 1));
        }

        return kernel;
    }
}
