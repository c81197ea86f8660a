using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Picks the part of a picture that shows its blur best: one with strong edges in all directions, and unclipped.
/// </summary>
internal static class TellingCrop
{
    private const int Candidates = 12;

    /// <summary>Edges are measured between the means of blocks, this many to a crop's side, which blur hardly changes.</summary>
    private const int Blocks = 64;

    /// <param name="data">All the data.</param>
    /// <param name="picture">One picture of it.</param>
    /// <param name="shape">That of the crop, which fits into the picture.</param>
    /// <param name="ceiling">The level of saturation, if there is one.</param>
    public static Patch Of(ArraySource data, Patch picture, long[] shape, double? ceiling)
    {
        Patch[] all = [.. Enumerable.Range(0, Candidates).Select(At).DistinctBy(patch => string.Join(',', patch.Start))];
        return all.Length == 1 ? all[0] : all.MaxBy(Merit);

        Patch At(int k) => new([.. shape.Select((_, axis) => StartOf(k, axis))], shape);

        long StartOf(int k, int axis) =>
            picture.Start[axis] + (long)(Patch.Spread(k, axis) * (picture.Shape[axis] - shape[axis] + 1));

        double Merit(Patch crop)
        {
            using NdArray part = data.Read(crop.Start, crop.Shape);
            using NdArray unclipped = Masks.Below(part, ceiling ?? double.PositiveInfinity);
            using NdArray marked = Masks.Keep(part, unclipped, double.NaN);
            return WeakestDirection(BlockSums(marked));
        }
    }

    /// <summary>A small plane: the sum along all but the last two space axes, and over blocks.</summary>
    private static NdArray BlockSums(NdArray part)
    {
        int[] plane = part.Space.AxesOf(AxisRole.Space)[^2..];
        long[] blocks = [.. plane.Select(axis => Math.Min(Blocks, part.Shape[axis]))];
        long[] sides = [.. plane.Select((axis, k) => part.Shape[axis] / blocks[k])];
        using NdArray ordered = part.Transpose([.. Enumerable.Range(0, part.Space.Rank).Except(plane), .. plane]);
        using NdArray flat = ordered.Reshape(-1, part.Shape[plane[0]], part.Shape[plane[1]]).Sum(0);
        using NdArray whole = flat.Slice([0, 0], [blocks[0] * sides[0], blocks[1] * sides[1]]);
        NdArray sums = whole.Reshape(blocks[0], sides[0], blocks[1], sides[1]).Sum(3).Sum(1);
        return sums.OnHost().Reshape(new Space(blocks).To(sums.Type));
    }

    /// <summary>The smaller eigenvalue of the structure tensor. A block with a NaN has no edges.</summary>
    private static double WeakestDirection(NdArray plane)
    {
        NdArray edges = new FiniteDifference(plane.Space).Apply(plane).Map<RealKernels.NumberOrZero>();
        NdArray down = edges[0, .., ..], across = edges[1, .., ..];
        double tall = down.Dot(down), wide = across.Dot(across);
        return tall + wide - double.Hypot(tall - wide, 2 * down.Dot(across));
    }
}
