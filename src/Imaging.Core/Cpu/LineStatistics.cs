using System.Numerics;
using System.Numerics.Tensors;
using Imaging.Kernels;

namespace Imaging.Cpu;

/// <summary>Takes each line along an axis to one number. Only a small piece of the array is ever widened.</summary>
internal static class LineStatistics<T>
    where T : unmanaged, INumberBase<T>
{
    /// <summary>The neighbouring lines that are folded together, few enough to stay in the first cache.</summary>
    private const int Strip = 2048;

    /// <summary>
    /// Lines across the last axis are summed strictly in order. Checkpoints know a scan by the bits of its corrected
    /// data, so that order must not change.
    /// </summary>
    public static void Fold(CpuDevice device, FoldKind kind, AxisLines lines, NdArray source, NdArray target)
    {
        long strips = Blocks.Ceiling(lines.Inner, Strip);
        HostWork.For(device, lines.Outer * strips, piece =>
        {
            (long outer, long strip) = Math.DivRem(piece, strips);
            long start = (outer * lines.Count * lines.Inner) + (strip * Strip);
            int width = (int)Math.Min(Strip, lines.Inner - (strip * Strip));
            Span<T> results = target.AsSpan<T>((outer * lines.Inner) + (strip * Strip), width);
            if (lines.Inner == 1)
                results[0] = T.CreateTruncating(FoldLine(kind, source.AsSpan<T>(start, checked((int)lines.Count))));
            else
                FoldStrip(kind, lines, source, start, results);
        });
    }

    public static void Pick(CpuDevice device, long rank, AxisLines lines, NdArray source, NdArray target) =>
        HostWork.For(device, lines.Outer * lines.Inner, line =>
        {
            (long outer, long inner) = Math.DivRem(line, lines.Inner);
            using var values = new Pooled<double>(checked((int)lines.Count));
            Gather(source, (outer * lines.Count * lines.Inner) + inner, lines.Inner, values.Span);
            target.AsSpan<T>(line, 1)[0] = T.CreateTruncating(Quantile.AtRank(values.Span, (int)rank));
        });

    [MethodImpl(AggressiveOptimization)]
    private static unsafe void Gather(NdArray source, long start, long stride, Span<double> values)
    {
        T* first = (T*)HostStorage.AddressOf(source) + start;
        for (int i = 0; i < values.Length; i++)
            values[i] = double.CreateTruncating(first[i * stride]);
        GC.KeepAlive(source);
    }

    private static double FoldLine(FoldKind kind, ReadOnlySpan<T> line)
    {
        using var wide = new Pooled<double>(line.Length);
        TensorPrimitives.ConvertTruncating(line, wide.Span);
        return kind switch
        {
            FoldKind.Total => TensorPrimitives.Sum<double>(wide.Span),
            FoldKind.Largest => TensorPrimitives.Max<double>(wide.Span),
            _ => TensorPrimitives.Min<double>(wide.Span),
        };
    }

    private static void FoldStrip(FoldKind kind, AxisLines lines, NdArray source, long start, Span<T> results)
    {
        using Pooled<double> totals = new(results.Length), plane = new(results.Length);
        TensorPrimitives.ConvertTruncating<T, double>(source.AsSpan<T>(start, results.Length), totals.Span);
        for (long i = 1; i < lines.Count; i++)
        {
            TensorPrimitives.ConvertTruncating<T, double>(
                source.AsSpan<T>(start + (i * lines.Inner), results.Length), plane.Span);
            if (kind == FoldKind.Total)
                TensorPrimitives.Add<double>(totals.Span, plane.Span, totals.Span);
            else if (kind == FoldKind.Largest)
                TensorPrimitives.Max<double>(totals.Span, plane.Span, totals.Span);
            else
                TensorPrimitives.Min<double>(totals.Span, plane.Span, totals.Span);
        }

        TensorPrimitives.ConvertTruncating<double, T>(totals.Span, results);
    }
}
