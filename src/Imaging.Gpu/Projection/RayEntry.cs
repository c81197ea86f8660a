using ILGPU;
using Imaging.Kernels;
using Grid = ILGPU.Grid;

namespace Imaging.Gpu;

/// <summary>
/// The entry point for a ray kernel. A thread takes one result, and neighbouring threads read neighbouring numbers.
/// </summary>
internal static class RayEntry<K, V, T, C>
    where K : struct, IRayKernel
    where V : unmanaged, IOneLane<V, T>
    where T : unmanaged
    where C : struct, IWholes<V>
{
    public static void Launch(
        GpuDevice device, GroupLimits limits, in RayLaunch launch, NdArray table, NdArray source, NdArray target)
    {
        var frame = new RayFrame<T>(
            GpuStorage.ViewOf<T>(table), GpuStorage.ViewOf<T>(source), GpuStorage.ViewOf<T>(target), launch, 0);
        long sites = (long)launch.Slabs * launch.Lines * launch.Lanes;
        foreach ((long first, KernelConfig config) in limits.Cover(sites, launch.Terms))
        {
            device.Launch(typeof(RayEntry<K, V, T, C>), nameof(Trace), config, frame with { First = first });
        }
    }

    public static void Trace(RayFrame<T> frame)
    {
        RayLaunch launch = frame.Launch;
        long index = frame.First + (Grid.IdxX * Group.DimX) + Group.IdxX;
        long lines = index / launch.Lanes;
        long slab = lines / launch.Lines;
        if (slab >= launch.Slabs)
            return;
        int line = (int)(lines - (slab * launch.Lines)), lane = (int)(index - (lines * launch.Lanes));
        var at = new Site(frame.Table, frame.Source, (int)slab, line, lane);
        long place = launch.Target.At((int)slab, line) + lane;
        frame.Target[place] = V.Write(K.Apply(ref at, launch, V.Read(frame.Target[place]), 0, launch.Terms));
    }

    internal struct Site(ArrayView<T> table, ArrayView<T> source, int slab, int line, int lane) : IRaySite<V>
    {
        private long cursor;

        public readonly int Slab => slab;

        public readonly int Line => line;

        public readonly V Lane => C.From(lane);

        public readonly bool Touches(int first, int end) => lane >= first && lane < end;

        public readonly V Of(int whole) => C.From(whole);

        public readonly int Whole(V value) => C.To(value);

        public readonly V Number(long index) => V.Read(table[index]);

        public readonly V Load(long line) => V.Read(source[line + lane]);

        public void Seek(long line, V place) => cursor = line + C.To(place);

        public readonly V Read(int tap) => V.Read(source[cursor + tap]);
    }
}

/// <summary>What a launch of <see cref="RayEntry{K, V, T, C}"/> works on, from a first result on.</summary>
internal readonly record struct RayFrame<T>(
    ArrayView<T> Table, ArrayView<T> Source, ArrayView<T> Target, RayLaunch Launch, long First)
    where T : unmanaged;

/// <summary>Converts between integers and a lane without passing through float64, which the device may lack.</summary>
internal interface IWholes<V>
{
    static abstract V From(int whole);

    static abstract int To(V value);
}

internal readonly struct SingleWholes : IWholes<SingleLane>
{
    public static SingleLane From(int whole) => new(whole);

    public static int To(SingleLane value) => (int)value.Value;
}

internal readonly struct DoubleWholes : IWholes<DoubleLane>
{
    public static DoubleLane From(int whole) => new(whole);

    public static int To(DoubleLane value) => (int)value.Value;
}
