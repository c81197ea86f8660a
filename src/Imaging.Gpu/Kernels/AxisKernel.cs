using ILGPU;
using Imaging.Kernels;
using Grid = ILGPU.Grid;

namespace Imaging.Gpu;

/// <summary>The entry point for <see cref="AxisRows"/>. A thread takes one real number of the result.</summary>
internal static class AxisKernel<V, T>
    where V : unmanaged, IOneLane<V, T>
    where T : unmanaged
{
    public static void Launch(GpuDevice device, GroupLimits limits, AxisRows rows, NdArray x, NdArray result, bool adds)
    {
        var frame = new AxisFrame<T>(rows, x, result, adds);
        foreach ((long first, KernelConfig config) in limits.Cover(frame.Length, rows.Matrix.Width + 1))
            device.Launch(typeof(AxisKernel<V, T>), nameof(Sum), config, frame with { First = first });
    }

    public static void Sum(AxisFrame<T> frame)
    {
        long p = frame.First + (Grid.IdxX * Group.DimX) + Group.IdxX;
        if (p >= frame.Length)
            return;
        long row = p / frame.Run, outer = row / frame.Targets, target = row - (outer * frame.Targets);
        long line = (outer * frame.Sources * frame.Run) + (p - (row * frame.Run));
        V sum = V.Of(0);
        if (frame.Adds == 1)
            sum = V.Read(frame.Result[p]);
        for (int entry = frame.Starts[target], end = frame.Starts[target + 1]; entry < end; entry++)
            sum = V.MultiplyAdd(V.Read(frame.Weights[entry]), V.Read(frame.X[line + (frame.Columns[entry] * frame.Run)]), sum);
        frame.Result[p] = V.Write(sum);
    }
}

/// <summary>What a launch of <see cref="AxisKernel{V, T}"/> works on, from a first result on.</summary>
internal struct AxisFrame<T>(AxisRows rows, NdArray x, NdArray result, bool adds)
    where T : unmanaged
{
    public readonly ArrayView<int> Starts = GpuStorage.ViewOf<int>(rows.Matrix.Starts!);
    public readonly ArrayView<int> Columns = GpuStorage.ViewOf<int>(rows.Matrix.Columns!);
    public readonly ArrayView<T> Weights = GpuStorage.ViewOf<T>(rows.Matrix.Weights), X = GpuStorage.ViewOf<T>(x);
    public readonly ArrayView<T> Result = GpuStorage.ViewOf<T>(result);
    public readonly long Targets = rows.Matrix.Rows, Sources = rows.Sources, Run = rows.Run, Length = result.Space.Scalars;
    public readonly int Adds = adds ? 1 : 0;

    public long First;
}
