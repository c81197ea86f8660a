using ILGPU;
using Imaging.Kernels;
using Grid = ILGPU.Grid;

namespace Imaging.Gpu;

/// <summary>
/// Finds the number at a rank without sorting: it is the largest that has no more than that many below it, and bisection
/// finds its bits from the top down. ILGPU.Algorithms sorts only whole arrays, and cannot take many short lines at once.
/// </summary>
internal static class RankSearch
{
    /// <summary>Gives each line a thread.</summary>
    public static void InEachLine(GpuDevice device, long rank, AxisLines lines, NdArray source, NdArray target)
    {
        var frame = new RankFrame(new(source), new(target), lines.Count, lines.Inner, rank, 0);
        foreach ((long first, KernelConfig config) in device.Limits.Cover(frame.Target.Length, frame.Source.Bits * lines.Count))
            device.Launch(typeof(RankSearch), nameof(Search), config, frame with { First = first });
    }

    /// <summary>Counts by reductions, which keep the whole device busy on one long line.</summary>
    public static double InWhole(NdArray x, long rank)
    {
        long KeyOf(double value) => x.Type.IsDouble
            ? Ordered(BitConverter.DoubleToInt64Bits(value))
            : Ordered((long)BitConverter.SingleToInt32Bits((float)value) << 32) >> 32;
        double ValueOf(long key) => x.Type.IsDouble
            ? BitConverter.Int64BitsToDouble(Ordered(key))
            : BitConverter.Int32BitsToSingle((int)(Ordered(key << 32) >> 32));

        long low = KeyOf(double.NegativeInfinity), high = KeyOf(double.PositiveInfinity);
        while (low < high)
        {
            long middle = (long)(((Int128)low + high + 1) >> 1);
            if (x.Count<RealKernels.Below>(ValueOf(middle)) <= rank)
                low = middle;
            else
                high = middle - 1;
        }

        return ValueOf(low);
    }

    public static void Search(RankFrame frame)
    {
        long line = frame.First + (Grid.IdxX * Group.DimX) + Group.IdxX;
        if (line >= frame.Target.Length)
            return;

        long start = line + (line / frame.Inner * (frame.Count - 1) * frame.Inner), found = long.MinValue;
        for (int bit = 0; bit < frame.Source.Bits; bit++)
        {
            long tried = found ^ (1L << (63 - bit)), below = 0;
            for (long i = 0; i < frame.Count; i++)
                below += Ordered(frame.Source.Read(start + (i * frame.Inner))) < tried ? 1L : 0L;
            found = below <= frame.Rank ? tried : found;
        }

        frame.Target.Write(line, Ordered(found));
    }

    /// <summary>Turns a number's bits into an integer that sorts as the number does, and back.</summary>
    private static long Ordered(long bits) => bits < 0 ? bits ^ long.MaxValue : bits;
}

/// <summary>What a launch of <see cref="RankSearch"/> works on, from a first line on.</summary>
internal readonly record struct RankFrame(Words Source, Words Target, long Count, long Inner, long Rank, long First);
