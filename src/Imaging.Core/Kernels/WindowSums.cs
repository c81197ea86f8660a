namespace Imaging.Kernels;

/// <summary>
/// A small filter, taken at the same places of some windows of a real array:
/// result[k, j] = Σₜ weights[t] · x[corners[k] + cells[j] + taps[t]]. It samples a large array without reading all of it.
/// </summary>
internal sealed record WindowSums(long[] Corners, long[] Cells, long[] Taps, double[] Weights)
{
    /// <summary>The samples themselves.</summary>
    public WindowSums(long[] corners, long[] cells)
        : this(corners, cells, [0], [1])
    {
    }

    /// <summary>The offsets of a box's elements, in order.</summary>
    /// <param name="runs">The box's length and stride along each axis, the fastest last.</param>
    public static long[] Box(params Run[] runs)
    {
        long[] offsets = [0];
        foreach (Run run in runs)
        {
            long[] coarser = offsets;
            offsets = new long[coarser.Length * run.Count];
            for (long i = 0; i < offsets.Length; i++)
                offsets[i] = coarser[i / run.Count] + (i % run.Count * run.Stride);
        }

        return offsets;
    }

    /// <summary>The sums, as (window, cell), on the array's device and in the widest type that it has.</summary>
    public NdArray Of(NdArray x)
    {
        var space = new Space([new Axis(Corners.Length), new Axis(Cells.Length)], x.Device.Widest, x.Device);
        NdArray result = NdArray.Uninitialized(space);
        x.Device.SumWindows(this, x, result);
        return result;
    }
}
