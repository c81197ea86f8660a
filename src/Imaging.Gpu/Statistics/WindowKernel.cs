using System.Runtime.InteropServices;
using ILGPU;
using Imaging.Kernels;
using Grid = ILGPU.Grid;

namespace Imaging.Gpu;

/// <summary>The entry point for <see cref="WindowSums"/>. A thread takes one cell of one window.</summary>
internal static class WindowKernel<V, TFrom, TTo>
    where V : unmanaged, IOneLane<V, TFrom>, IOneLane<V, TTo>
    where TFrom : unmanaged
    where TTo : unmanaged
{
    public static void Launch(GpuDevice device, WindowSums windows, NdArray source, NdArray target)
    {
        long[] offsets = [.. windows.Taps, .. windows.Cells, .. windows.Corners];
        using NdArray table = NdArray.From(MemoryMarshal.Cast<long, float>((ReadOnlySpan<long>)offsets)).To(device);
        using NdArray weights = NdArray.Wrap(windows.Weights).To(target.Type).To(device);
        var frame = new WindowFrame<TFrom, TTo>(
            GpuStorage.ViewOf<TFrom>(source), GpuStorage.ViewOf<TTo>(target), GpuStorage.ViewOf<TTo>(weights),
            GpuStorage.ViewOf<long>(table), windows.Taps.Length, windows.Cells.Length, 0);
        foreach ((long first, KernelConfig config) in device.Limits.Cover(target.Length, frame.Taps))
            device.Launch(typeof(WindowKernel<V, TFrom, TTo>), nameof(Sum), config, frame with { First = first });
    }

    public static void Sum(WindowFrame<TFrom, TTo> frame)
    {
        long place = frame.First + (Grid.IdxX * Group.DimX) + Group.IdxX;
        if (place >= frame.Target.Length)
            return;

        long window = place / frame.Cells, cell = place - (window * frame.Cells);
        long start = frame.Offsets[frame.Taps + cell] + frame.Offsets[frame.Taps + frame.Cells + window];
        V sum = default;
        for (int t = 0; t < frame.Taps; t++)
            sum += Stored<V, TTo>.Read(frame.Weights[t]) * Stored<V, TFrom>.Read(frame.Source[start + frame.Offsets[t]]);
        frame.Target[place] = Stored<V, TTo>.Write(sum);
    }
}

/// <summary>
/// What a launch of <see cref="WindowKernel{V, TFrom, TTo}"/> works on. The offsets are the taps', cells' and corners'.
/// </summary>
internal readonly record struct WindowFrame<TFrom, TTo>(
    ArrayView<TFrom> Source,
    ArrayView<TTo> Target,
    ArrayView<TTo> Weights,
    ArrayView<long> Offsets,
    int Taps,
    int Cells,
    long First)
    where TFrom : unmanaged
    where TTo : unmanaged;
