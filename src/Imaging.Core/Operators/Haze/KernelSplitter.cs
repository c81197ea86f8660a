using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Splits a kernel. The haze is what a smooth window about the origin leaves out, summed into bins. The core is then whatever
/// the haze, as the coarse grid renders it, does not explain within the window's box.
/// </summary>
/// <param name="Near">The kernel or its middle, in float64 on the host and with only space axes. The whole sums to 1.</param>
/// <param name="Binned">All of the kernel, summed about each node of the coarse grid.</param>
/// <param name="Whole">The lengths of all of it.</param>
/// <param name="Pitch">The samples from one node to the next.</param>
internal sealed record KernelSplitter(NdArray Near, NdArray Binned, long[] Whole, int Pitch)
{
    /// <summary>The share of the core's radius over which the window falls to zero.</summary>
    private const double Taper = 0.5;

    /// <summary>The samples across the middle of a described PSF. It is well over the widest core.</summary>
    private const int NearSamples = 160;

    /// <summary>In squared nodes, the variance of the blur that a bin and two quadratic B-splines add.</summary>
    private const double GridVariance = (1.0 / 12) + (2 * 0.25);

    /// <summary>Whether its middle is all of it.</summary>
    public bool HoldsWhole => Near.Shape.SequenceEqual(Whole);

    /// <summary>For a kernel that has been computed.</summary>
    public static KernelSplitter Of(NdArray kernel, int pitch)
    {
        var layout = new HazeLayout([.. kernel.Shape], [], pitch);
        return new(kernel, Binning(kernel.Space, layout).Apply(kernel), layout.Whole, pitch);
    }

    /// <summary>For a PSF that can be computed in parts, and is much wider than any core; otherwise null.</summary>
    public static KernelSplitter? InParts(Psf psf, Space picture, long[] whole, int pitch)
    {
        var layout = new HazeLayout(whole, [], pitch);
        long width = pitch * ((NearSamples + pitch - 1) / pitch | 1);
        long[] bins = [.. layout.Far.Select((radius, axis) => layout.PitchOf(axis) == 1 ? whole[axis] : (2 * radius) + 1)];
        long[] middle = [.. bins.Select((count, axis) => layout.PitchOf(axis) == 1 ? count : Math.Min(width, pitch * count))];
        if (whole[^2..].Max() <= width + pitch || whole[..^2].Any(length => length % 2 == 0) || Part(middle, 1) is not { } near)
            return null;

        // Each part comes with a sum of 1. The bins say how much of the light the middle really has.
        NdArray binned = Part(bins, pitch)!;
        long[] covered = [.. middle.Select((length, axis) => length / layout.PitchOf(axis))];
        using NdArray under = binned.Slice([.. bins.Zip(covered, (all, some) => (all - some) / 2)], covered);
        return new(near.SetScaled(under.Sum(), near), binned, whole, pitch);

        NdArray? Part(long[] lengths, int apart)
        {
            long[] shape = [.. picture.Shape.Select(_ => 1L)];
            foreach ((int axis, long length) in picture.AxesOf(AxisRole.Space).Zip(lengths))
                shape[axis] = length;
            return psf.LayPart(picture, shape, apart)?.Reshape(lengths);
        }
    }

    /// <summary>The split with a core of some radii. Its error is measured on <see cref="Near"/>.</summary>
    public SplitKernel Split(long[] radii, Workspace workspace)
    {
        var layout = new HazeLayout(Whole, radii, Pitch);
        SeparableMatrix box = Window(radii, (_, _) => 1), window = Window(radii, Fade);
        using NdArray inner = window.Apply(Near, NdArray.Uninitialized(window.Range), workspace);
        using NdArray outer = Binning(inner.Space, layout).Apply(inner, Binned.Like(), workspace);
        NdArray haze = Sharpening(outer.Space).Apply(outer.SetCombination(1, Binned, -1, outer), Binned.Like(), workspace);

        // A kernel without negative values keeps that, which Richardson–Lucy relies on.
        double least = Near.Min() >= 0 ? 0 : double.NegativeInfinity;
        Launch.Map<RealKernels.Clamp>([haze, haze], least, double.PositiveInfinity);
        using var lease = workspace.Rent(Near.Space, out NdArray left);
        Rendering(layout).Adjoint(haze, left, workspace);
        left.SetCombination(1, Near, -1, left);
        NdArray core = box.Apply(left, inner.Like(), workspace);
        Launch.Map<RealKernels.Clamp>([core, core], least, double.PositiveInfinity);

        double missed = Math.Sqrt(Math.Max(0, left.Dot(left) - core.Dot(core))), sum = core.Sum() + haze.Sum();
        return new(layout, core.SetScaled(1 / sum, core), haze.SetScaled(1 / sum, haze), missed / Near.Norm());
    }

    private static SeparableMatrix Binning(Space fine, HazeLayout layout) =>
        ToNodes(fine, layout, (distance, pitch) => distance <= pitch / 2 ? 1 : 0);

    /// <summary>From a kernel's samples to the haze's nodes, with entries that depend on their distance and the pitch.</summary>
    private static SeparableMatrix ToNodes(Space fine, HazeLayout layout, Func<long, int, double> weight) =>
        new(fine, layout.Far.Select((radius, axis) => LineMatrix.Of(axis, (2 * radius) + 1, fine.Shape[axis], (node, sample) =>
            weight(Math.Abs(sample - (fine.Shape[axis] / 2) - ((node - radius) * layout.PitchOf(axis))), layout.PitchOf(axis))))
            .Reverse());

    /// <summary>What the coarse grid makes of a point, there and back, as the mean over its places between two nodes.</summary>
    private static double ThereAndBack(long distance, int pitch)
    {
        double sum = 0;
        for (long place = distance - (2 * pitch); place < 2 * pitch; place++)
            sum += HazeAxis.Share(place, pitch) * HazeAxis.Share(distance - place, pitch);
        return sum / (pitch * pitch);
    }

    /// <summary>Subtracts a second difference, which undoes the grid's smoothing to that order and keeps the sum.</summary>
    private static SeparableMatrix Sharpening(Space nodes) => new(nodes, Enumerable.Range(nodes.Rank - 2, 2).Select(axis =>
    {
        var matrix = new LineMatrix(axis, nodes.Shape[axis]);
        for (long node = 0; node < matrix.Targets; node++)
        {
            matrix.Add(node, node, 1 + GridVariance);
            matrix.Add(node, Math.Max(node - 1, 0), -GridVariance / 2);
            matrix.Add(node, Math.Min(node + 1, matrix.Targets - 1), -GridVariance / 2);
        }

        return matrix;
    }));

    /// <summary>Its adjoint gives the kernel that a haze acts like.</summary>
    private SeparableMatrix Rendering(HazeLayout layout) => ToNodes(Near.Space, layout, ThereAndBack);

    /// <summary>Planes are not mixed, so the window needs no taper across them.</summary>
    private double Fade(int axis, double outward) => axis < Whole.Length - 2
        ? 1
        : Math.Pow(Math.Sin(Math.PI / 2 * Math.Min(1, (1 - outward) / Taper)), 2);

    /// <summary>Cuts out the core's box, with a weight for each axis and each share of the way to the box's edge.</summary>
    private SeparableMatrix Window(long[] radii, Func<int, double, double> weight) => new(
        Near.Space,
        radii.Select((radius, axis) => LineMatrix.Of(axis, (2 * radius) + 1, Near.Shape[axis], (target, sample) =>
            sample - (Near.Shape[axis] / 2) == target - radius ? weight(axis, Math.Abs(target - radius) / (radius + 1.0)) : 0)));
}
