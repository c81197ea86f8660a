namespace Imaging;

/// <summary>Cuts an array into regions that meet without a gap, each so small that the work on it fits in some memory.</summary>
internal static class RegionWalk
{
    // With fewer samples, the time would go into handling the regions.
    private const long LeastLength = 1 << 12;

    // Cutting rows makes reads and writes short, so the last axis is cut only when it is this much the better choice.
    private const double RowPenalty = 8;

    /// <summary>The regions in row-major order, or a refusal at once if even the smallest would not fit.</summary>
    /// <param name="space">The whole.</param>
    /// <param name="overlap">For each axis, the further samples that the work on a region must read.</param>
    /// <param name="bytes">What the work on a region of some shape takes.</param>
    /// <param name="memory">What it may take.</param>
    public static IEnumerable<Patch> Of(Space space, long[] overlap, Func<long[], long> bytes, long memory)
    {
        long[] shape = [.. space.Shape];
        while (bytes(shape) > memory)
        {
            int axis = AxisToCut(shape, overlap)
                ?? throw MemoryRefusal.Of(bytes(shape), memory, "That is for its smallest regions.");
            shape[axis] = (shape[axis] + 1) / 2;
        }

        return Walk(space, shape);
    }

    public static long Count(IEnumerable<long> shape) => shape.Aggregate(1L, (count, length) => count * length);

    private static int? AxisToCut(long[] shape, long[] overlap)
    {
        int[] open = [.. Enumerable.Range(0, shape.Length).Where(a => shape[a] > Math.Max(1, overlap[a]))];
        if (open.Length == 0 || Count(shape) <= LeastLength)
            return null;
        if (overlap[open[0]] == 0)
            return open[0];

        // The axis that is longest beside its overlap loses least by a cut.
        int[] overlapping = [.. open.Where(a => overlap[a] > 0)];
        return overlapping.MaxBy(a => shape[a] / (overlap[a] * (a == overlapping[^1] ? RowPenalty : 1)));
    }

    private static IEnumerable<Patch> Walk(Space space, long[] shape)
    {
        var start = new long[space.Rank];
        for (int axis = 0; axis >= 0;)
        {
            yield return new Patch([.. start], [.. shape.Select((length, a) => Math.Min(length, space.Shape[a] - start[a]))]);
            for (axis = space.Rank - 1; axis >= 0 && (start[axis] += shape[axis]) >= space.Shape[axis]; axis--)
                start[axis] = 0;
        }
    }
}
