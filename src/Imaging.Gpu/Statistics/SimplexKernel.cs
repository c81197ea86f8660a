using ILGPU;
using Imaging.Kernels;
using Grid = ILGPU.Grid;

namespace Imaging.Gpu;

/// <summary>The entry point that projects the lines along an axis on the simplex. A thread takes one line.</summary>
internal static class SimplexKernel<V, T>
    where V : unmanaged, IOneLane<V, T>
    where T : unmanaged
{
    // About how often a line is read.
    private const int Passes = 16;

    public static void Launch(GpuDevice device, AxisLines lines, double total, NdArray source, NdArray target)
    {
        var frame = new SimplexFrame<T>(lines, V.Write(V.Of(total)), source, target);
        foreach ((long first, KernelConfig config) in device.Limits.Cover(frame.Lines, Passes * lines.Count))
            device.Launch(typeof(SimplexKernel<V, T>), nameof(Project), config, frame with { First = first });
    }

    public static void Project(SimplexFrame<T> frame)
    {
        long place = frame.First + (Grid.IdxX * Group.DimX) + Group.IdxX;
        if (place >= frame.Lines)
            return;
        long outer = place / frame.Stride;
        var line = new Line(frame, place + (outer * (frame.Count - 1) * frame.Stride));
        SimplexLine.Project(ref line, V.Read(frame.Total));
    }

    private readonly struct Line(SimplexFrame<T> frame, long start) : ILaneLines<V>
    {
        public long Count => frame.Count;

        public V Load(long index) => V.Read(frame.Source[start + (index * frame.Stride)]);

        public void Store(long index, V value) => frame.Target[start + (index * frame.Stride)] = V.Write(value);

        public bool AnyLess(V a, V b) => V.IsLess(a, b);
    }
}

/// <summary>What a launch of <see cref="SimplexKernel{V, T}"/> works on, from a first line on.</summary>
internal struct SimplexFrame<T>(AxisLines lines, T total, NdArray source, NdArray target)
    where T : unmanaged
{
    public readonly ArrayView<T> Source = GpuStorage.ViewOf<T>(source);
    public readonly ArrayView<T> Target = GpuStorage.ViewOf<T>(target);
    public readonly long Lines = lines.Outer * lines.Inner, Count = lines.Count, Stride = lines.Inner;
    public readonly T Total = total;

    public long First;
}
