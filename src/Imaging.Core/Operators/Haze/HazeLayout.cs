namespace Imaging;

/// <summary>The sizes of a <see cref="SplitKernel"/> along each space axis, and the frames that follow from them.</summary>
/// <param name="Whole">The lengths of the kernel that is split.</param>
/// <param name="Core">The core's radii.</param>
/// <param name="Pitch">How many samples apart the haze's nodes are along the last two axes. It is odd.</param>
internal sealed record HazeLayout(long[] Whole, long[] Core, int Pitch)
{
    /// <summary>A transform's arrays are the same on both grids, but a solver has its own only on the fine one.</summary>
    private const double CoarseShare = 2.0 / 3;

    /// <summary>The haze's radii, in nodes.</summary>
    public long[] Far => [.. Whole.Select((length, axis) => ((length / 2) + (PitchOf(axis) / 2)) / PitchOf(axis))];

    /// <summary>The rim of a cone of light moves several samples from plane to plane, so no plane can be left out.</summary>
    public int PitchOf(int axis) => axis >= Whole.Length - 2 ? Pitch : 1;

    /// <summary>The axes that it blurs. The one before the last comes first, since it shrinks an array by whole rows.</summary>
    public HazeAxis[] AxesOf(Space picture)
    {
        int[] spatial = picture.AxesOf(AxisRole.Space);
        int last = Whole.Length - 1;
        int[] order = [last - 1, last, .. Enumerable.Range(0, last - 1).Where(axis => Whole[axis] > 1)];
        long[] far = Far;
        return [.. order.Select(a => new HazeAxis(spatial[a], picture.Shape[spatial[a]], Core[a], far[a], PitchOf(a)))];
    }

    /// <summary>The unknown for a picture.</summary>
    public Space FrameOf(Space picture) => Grown(picture, axis => axis.FrameLength);

    /// <summary>The bytes of which a solver holds some multiple.</summary>
    public long Extent(Space picture) =>
        FrameOf(picture).Bytes + (long)(CoarseShare * Grown(picture, axis => axis.CoarseLength).Bytes);

    private Space Grown(Space picture, Func<HazeAxis, long> lengthOf)
    {
        long[] shape = [.. picture.Shape];
        foreach (HazeAxis axis in AxesOf(picture))
            shape[axis.Index] = lengthOf(axis);
        return picture.WithShape(shape);
    }
}
