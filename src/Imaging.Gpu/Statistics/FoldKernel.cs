using ILGPU;
using Imaging.Kernels;
using Grid = ILGPU.Grid;

namespace Imaging.Gpu;

/// <summary>The entry points that read numbers of one precision and write those of another.</summary>
internal static class FoldKernel<V, TFrom, TTo>
    where V : unmanaged, IOneLane<V, TFrom>, IOneLane<V, TTo>
    where TFrom : unmanaged
    where TTo : unmanaged
{
    /// <summary>
    /// Takes the lines from (outer, count, inner) to (outer, parts, inner). Part p has the numbers p, p + parts, ….
    /// </summary>
    public static void LaunchFold(GpuDevice device, FoldKind kind, AxisLines lines, long parts, NdArray source, NdArray target)
    {
        var frame = new FoldFrame<TFrom, TTo>(source, target)
        {
            Kind = (int)kind,
            SourceWidth = lines.Count * lines.Inner,
            TargetWidth = parts * lines.Inner,
        };
        foreach ((long first, KernelConfig config) in device.Limits.Cover(frame.Target.Length, lines.Count / parts))
            device.Launch(typeof(FoldKernel<V, TFrom, TTo>), nameof(Fold), config, frame with { First = first });
    }

    public static void LaunchConvert(GpuDevice device, NdArray source, NdArray target)
    {
        var frame = new FoldFrame<TFrom, TTo>(source, target);
        foreach ((long first, KernelConfig config) in device.Limits.Cover(frame.Target.Length, 1))
            device.Launch(typeof(FoldKernel<V, TFrom, TTo>), nameof(Convert), config, frame with { First = first });
    }

    public static void Convert(FoldFrame<TFrom, TTo> frame)
    {
        long place = frame.First + (Grid.IdxX * Group.DimX) + Group.IdxX;
        if (place < frame.Target.Length)
            frame.Target[place] = Stored<V, TTo>.Write(Stored<V, TFrom>.Read(frame.Source[place]));
    }

    /// <summary>Neighbouring threads read neighbouring numbers, whichever axis is folded.</summary>
    public static void Fold(FoldFrame<TFrom, TTo> frame)
    {
        long place = frame.First + (Grid.IdxX * Group.DimX) + Group.IdxX;
        if (place >= frame.Target.Length)
            return;

        long outer = place / frame.TargetWidth, start = outer * frame.SourceWidth;
        V sign = frame.Kind == (int)FoldKind.Least ? V.Of(-1) : V.Of(1);
        V largest = V.Of(double.NegativeInfinity), sizes = default;
        Sum<V> sum = default;
        for (long i = place - (outer * frame.TargetWidth); i < frame.SourceWidth; i += frame.TargetWidth)
        {
            V x = Stored<V, TFrom>.Read(frame.Source[start + i]);
            sum.Add(x);
            largest = V.Max(largest, sign * x);
            sizes += V.Abs(x);
        }

        // A maximum may drop a NaN. 0/(1 + Σ|x|) restores it, and is zero otherwise.
        V extreme = (sign * largest) + (default(V) / (V.Of(1) + sizes));
        frame.Target[place] = Stored<V, TTo>.Write(frame.Kind == (int)FoldKind.Total ? sum.Total : extreme);
    }
}

/// <summary>What a launch of <see cref="FoldKernel{V, TFrom, TTo}"/> works on, from a first result on.</summary>
internal struct FoldFrame<TFrom, TTo>(NdArray source, NdArray target)
    where TFrom : unmanaged
    where TTo : unmanaged
{
    public readonly ArrayView<TFrom> Source = GpuStorage.ViewOf<TFrom>(source);
    public readonly ArrayView<TTo> Target = GpuStorage.ViewOf<TTo>(target);

    /// <summary>The numbers that share one outer index.</summary>
    public long SourceWidth, TargetWidth;

    public long First;
    public int Kind;
}
