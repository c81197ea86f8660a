using ILGPU;
using Imaging.Kernels;
using Grid = ILGPU.Grid;

namespace Imaging.Gpu;

/// <summary>
/// The entry point for <see cref="Taps"/>. A thread takes one result, and neighbouring threads read neighbouring numbers.
/// </summary>
internal static class TapKernel<V, T>
    where V : unmanaged, IOneLane<V, T>
    where T : unmanaged
{
    public static void Launch(GpuDevice device, GroupLimits limits, Taps taps, NdArray x, NdArray result)
    {
        var frame = new TapFrame<T>(
            GpuStorage.ViewOf<T>(x), GpuStorage.ViewOf<T>(result), GpuStorage.ViewOf<T>(taps.Weights),
            GpuStorage.ViewOf<long>(taps.Offsets), taps.Count, x.Space.Scalars, 0);
        foreach ((long first, KernelConfig config) in limits.Cover(frame.Length, taps.Count))
            device.Launch(typeof(TapKernel<V, T>), nameof(Sum), config, frame with { First = first });
    }

    public static void Sum(TapFrame<T> frame)
    {
        long p = frame.First + (Grid.IdxX * Group.DimX) + Group.IdxX;
        V sum = default;
        for (int t = 0; t < frame.Count; t++)
        {
            long source = p + frame.Offsets[t];
            if (source >= 0 && source < frame.Length)
                sum = V.MultiplyAdd(V.Read(frame.Weights[t]), V.Read(frame.X[source]), sum);
        }

        if (p < frame.Length)
            frame.Result[p] = V.Write(sum);
    }
}

/// <summary>What a launch of <see cref="TapKernel{V, T}"/> works on, from a first result on.</summary>
internal readonly record struct TapFrame<T>(
    ArrayView<T> X, ArrayView<T> Result, ArrayView<T> Weights, ArrayView<long> Offsets, int Count, long Length, long First)
    where T : unmanaged;
