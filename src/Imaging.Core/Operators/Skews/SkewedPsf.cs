namespace Imaging;

/// <summary>
/// One channel's PSF on the grid of a skewed stack. That grid is a lattice, so the blur is still a convolution on it, whose plane
/// k is the objective's PSF at the height of that plane, moved back by k shears.
/// </summary>
/// <param name="psf">The PSF as it was given.</param>
/// <param name="skew">The scan.</param>
/// <param name="shears">False for a PSF that is on that grid already.</param>
internal sealed class SkewedPsf(Psf psf, Skew skew, bool shears) : Psf
{
    /// <summary>An optical PSF is computed on pixels this many times narrower, so that it hardly needs interpolating.</summary>
    private const int Oversampling = 3;

    /// <summary>The share of its peak above which a measured PSF's tilt is read.</summary>
    private const double CoreLevel = 0.1;

    /// <summary>A tilt cannot be told from a smaller shear in pixels, or a smaller variance of the core in planes.</summary>
    private const double LeastShear = 0.5, LeastVariance = 0.1;

    public override bool IsOptical => psf.IsOptical;

    public Skew Scan => skew;

    public static SkewedPsf Of(Psf psf, Skew skew, bool shearsMeasured) => psf switch
    {
        MeasuredPsf => new(psf, skew, shearsMeasured),
        LightSheetPsf or OpticalPsf or GaussianPsf or DiskPsf or MotionPsf => new(psf, skew, shears: true),
        _ => throw new ArgumentException(
            $"The PSF {psf} cannot be sheared. A skewed stack takes one that is the same everywhere, and not yet sheared."),
    };

    public override string ToString() => $"({psf}) with a skew of {skew}";

    internal override long[] ShapeIn(Space space)
    {
        SkewedGrid grid = GridOf(space);
        return shears ? Spanning(space, Sheared(SizeOn(grid), grid)) : AtStepOf(grid).ShapeIn(space);
    }

    internal override NdArray Lay(Space space)
    {
        SkewedGrid grid = GridOf(space);
        if (!shears)
            return AtStepOf(grid).Lay(space);

        Space straight = grid.Upright(SkewFrame.Objective);
        long[] size = SizeOn(grid), sheared = Sheared(size, grid);
        Psf? finer = size[0] > 1 ? Finer(size, straight, grid.SkewedAxis) : null;
        using NdArray source = (finer ?? psf).Lay(straight);
        NdArray samples = Blank(sheared[0], sheared[1], sheared[2]);
        MovePlanes(source, samples, grid.SkewedAxis, ratio: finer is null ? 1 : Oversampling, grid.Shear);
        return Place(samples, space);
    }

    internal override IEnumerable<string> Doubts(Space space)
    {
        SkewedGrid grid = GridOf(space);
        IEnumerable<string> own = psf.Doubts(shears ? grid.Upright(SkewFrame.Objective) : space);
        return psf is MeasuredPsf && TiltDoubt(grid) is { } doubt ? own.Append(doubt) : own;
    }

    /// <summary>Moves each plane back by a shear more than the one before, onto pixels that are some times wider.</summary>
    private static void MovePlanes(NdArray source, NdArray target, int axis, double ratio, double shear)
    {
        long planes = source.Shape[0];
        for (long plane = 0; plane < planes; plane++)
            Rebinning.Run(PlaneOf(source, plane), PlaneOf(target, plane), axis, ratio, (plane - (planes / 2)) * shear);

        static NdArray PlaneOf(NdArray volume, long plane)
        {
            Space one = new Space(1, volume.Shape[1], volume.Shape[2]).To(volume.Type).To(volume.Device);
            return volume.View(one, plane * one.Length);
        }
    }

    /// <summary>It grows by the shift of its outermost planes, but need not reach further than across the stack.</summary>
    private static long[] Sheared(long[] size, SkewedGrid grid)
    {
        long[] shape = [.. size];
        long reach = (size[grid.SkewedAxis] / 2) + (long)Math.Ceiling(size[0] / 2 * Math.Abs(grid.Shear));
        shape[grid.SkewedAxis] = (2 * Math.Min(reach, grid.Pixels - 1)) + 1;
        return shape;
    }

    /// <summary>
    /// A PSF that was scanned with another step is resampled in the objective's frame. Along the scan, that would smear it over
    /// as many pixels as a step moves it.
    /// </summary>
    private Psf AtStepOf(SkewedGrid grid)
    {
        if (psf is not MeasuredPsf { Spacing: [double step, double row, double column] }
            || Math.Abs((grid.Raw.Axes[0].Spacing / step) - 1) <= MeasuredPsf.SameSpacing)
        {
            return psf;
        }

        Space own = grid.Raw.WithSpacing(step, row, column);
        using NdArray scanned = psf.Lay(own);
        using NdArray straight = scanned.Like();
        MovePlanes(scanned, straight, grid.SkewedAxis, ratio: 1, -step * grid.Cosine / own.Axes[grid.SkewedAxis].Spacing);
        return new SkewedPsf(Measured(straight, spacing: [step * grid.Sine, row, column]), skew, shears: true);
    }

    /// <summary>Its samples before the shear. An optical PSF's size counts only the planes that were scanned.</summary>
    private long[] SizeOn(SkewedGrid grid)
    {
        Space straight = grid.Upright(SkewFrame.Objective);
        if (!psf.IsOptical)
            return psf.ShapeIn(straight);
        Axis scanned = new(((grid.Planes - 1) / skew.Subdivision) + 1, Spacing: straight.Axes[0].Spacing * skew.Subdivision);
        long[] size = psf.ShapeIn(new Space([scanned, .. straight.Axes[1..]], straight.Type, straight.Device));
        size[0] = (2 * (size[0] / 2) * skew.Subdivision) + 1;
        return size;
    }

    private Psf? Finer(long[] size, Space straight, int axis)
    {
        long[] lengths = [.. size];
        double[] spacing = [.. straight.Axes.Select(along => along.Spacing)];
        lengths[axis] = Oversampling * (size[axis] | 1);
        spacing[axis] /= Oversampling;
        return psf.Sampled(lengths, spacing);
    }

    /// <summary>That of the space axes alone.</summary>
    private SkewedGrid GridOf(Space space) => new(skew, space.Reordered(space.AxesOf(AxisRole.Space)));

    /// <summary>A PSF's core lies along the detection's axis, so it moves back by a shear in each raw plane.</summary>
    private string? TiltDoubt(SkewedGrid grid)
    {
        NdArray kernel = Lay(grid.Raw);
        NdArray core = (kernel - (CoreLevel * kernel.Max())).Clamp(0, double.PositiveInfinity).Sum(grid.FreeAxis);
        int pixels = (int)kernel.Shape[grid.SkewedAxis];
        (int Plane, int Pixel, double Light)[] points =
            [.. Host.Read(core).Select((light, i) => (i / pixels, i % pixels, light))];
        double total = core.Sum(), middle = points.Sum(point => point.Light * point.Plane) / total;
        double variance = points.Sum(point => point.Light * (point.Plane - middle) * (point.Plane - middle)) / total;
        if (variance < LeastVariance || Math.Abs(grid.Shear) < LeastShear)
            return null;

        double tilt = points.Sum(point => point.Light * (point.Plane - middle) * point.Pixel) / total / variance;
        if (Math.Abs(tilt + grid.Shear) < Math.Abs(grid.Shear) / 2)
            return null;
        string cure = shears
            ? "If it was recorded with the same scan, it must not be sheared again."
            : "If it was recorded along the detection's axis, it must be sheared (--psf-frame objective).";
        return Invariant($"The PSF does not fit a skew of {skew}: its core moves by {tilt:F1} pixels from plane to plane, ")
            + Invariant($"not by {-grid.Shear:F1}. {cure}");
    }
}
