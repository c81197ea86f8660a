using System.Numerics;
using System.Numerics.Tensors;
using Imaging.Kernels;

namespace Imaging.Cpu;

internal sealed partial class CpuDevice
{
    internal override void Convert(NdArray source, NdArray target)
    {
        const int Chunk = 1 << 24;
        for (long start = 0; start < source.Space.Scalars; start += Chunk)
        {
            int count = (int)Math.Min(Chunk, source.Space.Scalars - start);
            if (target.Type.IsDouble)
                TensorPrimitives.ConvertTruncating(source.AsSpan<float>(start, count), target.AsSpan<double>(start, count));
            else
                TensorPrimitives.ConvertTruncating(source.AsSpan<double>(start, count), target.AsSpan<float>(start, count));
        }
    }

    internal override void Fold(FoldKind kind, AxisLines lines, NdArray source, NdArray target)
    {
        if (source.Type.IsDouble)
            LineStatistics<double>.Fold(this, kind, lines, source, target);
        else
            LineStatistics<float>.Fold(this, kind, lines, source, target);
    }

    internal override void Pick(long rank, AxisLines lines, NdArray source, NdArray target)
    {
        if (source.Type.IsDouble)
            LineStatistics<double>.Pick(this, rank, lines, source, target);
        else
            LineStatistics<float>.Pick(this, rank, lines, source, target);
    }

    internal override void ProjectOnSimplex(AxisLines lines, double total, NdArray source, NdArray target)
    {
        if (source.Type.IsDouble)
            ProjectOnSimplex<double>(lines, total, source, target);
        else
            ProjectOnSimplex<float>(lines, total, source, target);
        KeepAlive([source, target]);
    }

    internal override unsafe void SumWindows(WindowSums windows, NdArray source, NdArray target)
    {
        (nint from, nint to) = ((nint)HostStorage.AddressOf(source), (nint)HostStorage.AddressOf(target));
        HostWork.For(this, windows.Corners.Length, window =>
        {
            double* sums = (double*)to + (window * windows.Cells.Length);
            if (source.Type.IsDouble)
                SumWindow(windows, (double*)from + windows.Corners[window], sums);
            else
                SumWindow(windows, (float*)from + windows.Corners[window], sums);
        });
        KeepAlive([source, target]);
    }

    private void ProjectOnSimplex<T>(AxisLines lines, double total, NdArray source, NdArray target)
        where T : unmanaged, INumberBase<T>
    {
        // Lanes are lines, so a wide vector would be mostly empty if there are few.
        int bits = lines.Outer * lines.Inner < Lanes512<T>.Count ? 128 : vectorBits;
        if (bits == 512)
            SimplexTiles<Lanes512<T>, T>.Run(this, lines, total, source, target);
        else if (bits == 256)
            SimplexTiles<Lanes256<T>, T>.Run(this, lines, total, source, target);
        else
            SimplexTiles<Lanes128<T>, T>.Run(this, lines, total, source, target);
    }

    // Scattered loads set the pace here, and vector instructions make no fewer of them.
    [MethodImpl(AggressiveOptimization)]
    private static unsafe void SumWindow<T>(WindowSums windows, T* corner, double* sums)
        where T : unmanaged, INumberBase<T>
    {
        long[] cells = windows.Cells;
        new Span<double>(sums, cells.Length).Clear();
        for (int t = 0; t < windows.Taps.Length; t++)
        {
            T* shifted = corner + windows.Taps[t];
            double weight = windows.Weights[t];
            for (int cell = 0; cell < cells.Length; cell++)
                sums[cell] += weight * double.CreateTruncating(shifted[cells[cell]]);
        }
    }
}
