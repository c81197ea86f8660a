using System.Numerics;
using System.Runtime.Intrinsics;
using Imaging.Kernels;

namespace Imaging.Cpu;

/// <summary>Runs kernels as native SIMD code on a team of threads.</summary>
internal sealed unsafe partial class CpuDevice : Device
{
    private const int MaxThreads = 4096;

    private readonly Team team;
    private readonly int vectorBits;

    public CpuDevice(int threads, int vectorBits)
    {
        team = new Team(threads is >= 1 and <= MaxThreads
            ? threads
            : throw new ArgumentException($"The number of threads must be 1 to {MaxThreads}, not {threads}."));
        this.vectorBits = vectorBits;
    }

    ~CpuDevice() => team?.Stop();

    public static int WidestVectors => Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;

    /// <summary>Hears of every array that is made or disposed here.</summary>
    public MemoryMeter? Meter { get; init; }

    public override string Name => "cpu";

    public override long Memory => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>
    /// Runs every part once. The work stays on the caller's stack, where the collector keeps its spans up to date.
    /// </summary>
    public void Share<TWork>(int parts, TWork work)
        where TWork : struct, ISharedWork, allows ref struct
    {
        team.Run(parts, &RunPart, Unsafe.AsPointer(ref work));

        static void RunPart(void* state, int part) => Unsafe.AsRef<TWork>(state).Run(part);
    }

    internal override void Release()
    {
        if (this != Cpu)
            team.Stop();
    }

    internal override Storage Allocate(Space space)
    {
        if (space.Bytes > Math.Min(Memory, HostStorage.MaxBytes))
            throw TooLarge(space);
        try
        {
            return new HostStorage(space.Bytes, Meter);
        }
        catch (OutOfMemoryException)
        {
            // The collector may keep freed memory, which counts against a limit on the heap. This mode gives it back.
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }

        try
        {
            return new HostStorage(space.Bytes, Meter);
        }
        catch (OutOfMemoryException cause)
        {
            throw TooLarge(space, cause);
        }
    }

    internal override void Copy(NdArray source, NdArray target)
    {
        var copy =
            new Transfer { From = HostStorage.AddressOf(source), To = HostStorage.AddressOf(target), Bytes = source.Space.Bytes };
        if (Math.Abs(copy.To - copy.From) < copy.Bytes)
            Buffer.MemoryCopy(copy.From, copy.To, copy.Bytes, copy.Bytes);
        else
            Share((int)Blocks.Ceiling(copy.Bytes, Transfer.PartBytes), copy);
        KeepAlive([source, target]);
    }

    internal override void CopyBox(BoxMap map, NdArray source, NdArray target)
    {
        if (target.Type.IsDouble)
            BoxTiles<double>.Run(team, map, source, target);
        else
            BoxTiles<float>.Run(team, map, source, target);
        KeepAlive([source, target]);
    }

    internal override void GatherSums(MatrixRows matrix, NdArray x, NdArray result)
    {
        if (x.Type.IsDouble)
            RowSums<double>.Run(team, matrix, x, result);
        else
            RowSums<float>.Run(team, matrix, x, result);
        KeepAlive([matrix.Weights, matrix.Starts, matrix.Columns, x, result]);
    }

    internal override void MultiplyLines(AxisRows rows, NdArray x, NdArray result, bool adds)
    {
        if (x.Type.IsDouble)
            AxisSums<double>.Run(team, rows, x, result, adds);
        else
            AxisSums<float>.Run(team, rows, x, result, adds);
        KeepAlive([rows.Matrix.Weights, rows.Matrix.Starts, rows.Matrix.Columns, x, result]);
    }

    internal override void Run<K>(in Grid grid, ReadOnlySpan<NdArray?> arrays, ReadOnlySpan<double> parameters) =>
        RunBlocks(SweepOf<K>(arrays[0]!.Type, grid.Members > 1, reduce: false), grid, arrays, parameters, reduce: false);

    internal override Totals Reduce<K>(in Grid grid, ReadOnlySpan<NdArray?> arrays, ReadOnlySpan<double> parameters) =>
        RunBlocks(SweepOf<K>(arrays[0]!.Type, grid.Members > 1, reduce: true), grid, arrays, parameters, reduce: true);

    internal override void Alternate<TFirst, TSecond>(in Grid grid, ReadOnlySpan<NdArray?> arrays, ReadOnlySpan<double> steps)
    {
        long bytes = 0;
        foreach (NdArray? array in arrays)
            bytes += array?.Space.Bytes ?? 0;
        ElementType type = arrays[0]!.Type;
        fixed (double* parameters = steps)
        {
            var job = new Job(grid, arrays, parameters);
            if (!Wavefront.TryRun(
                team, &job, steps.Length / Launch.MaxParameters, bytes,
                SweepOf<TFirst>(type, grid.Members > 1, reduce: false), SweepOf<Ungrouped<TSecond>>(type, false, reduce: false)))
            {
                base.Alternate<TFirst, TSecond>(grid, arrays, steps);
            }
        }

        KeepAlive(arrays);
    }

    internal override LinePlan Plan(LinePass[] passes, ElementType type) =>
        type.IsDouble ? Plan<double>(passes) : Plan<float>(passes);

    internal override void SumTaps(Taps taps, NdArray x, NdArray result)
    {
        (x.Type.IsDouble ? TapLoop<double>() : TapLoop<float>())(team, taps, x, result);
        KeepAlive([taps.Weights, taps.Offsets, x, result]);
    }

    private delegate*<Team, Taps, NdArray, NdArray, void> TapLoop<T>()
        where T : unmanaged, INumberBase<T> => vectorBits switch
        {
            512 => &TapSums<Lanes512<T>, T>.Run,
            256 => &TapSums<Lanes256<T>, T>.Run,
            _ => &TapSums<Lanes128<T>, T>.Run,
        };

    // Lanes are lines, so wider vectors would only make the buffers of a few long lines overflow the cache sooner.
    private LinePlan Plan<T>(LinePass[] passes)
        where T : unmanaged, INumberBase<T> =>
        (passes.All(pass => pass.Outer * pass.Inner <= Vector128<T>.Count && pass.Program.Room > 4096) ? 128 : vectorBits) switch
        {
            512 => new CpuLinePlan<Lanes512<T>, T>(this, team, passes),
            256 => new CpuLinePlan<Lanes256<T>, T>(this, team, passes),
            _ => new CpuLinePlan<Lanes128<T>, T>(this, team, passes),
        };

    private static delegate*<Row*, long, long, void> SweepOf<K, TSingle, TDouble>(ElementType type, bool grouped, bool reduce)
        where K : struct, IGroupKernel
        where TSingle : struct, IVector<TSingle>
        where TDouble : struct, IVector<TDouble> =>
        type.IsDouble ? SweepOn<K, TDouble, double>(grouped)
        : reduce ? SweepOn<K, TDouble, float>(grouped)
        : SweepOn<K, TSingle, float>(grouped);

    private static delegate*<Row*, long, long, void> SweepOn<K, V, T>(bool grouped)
        where K : struct, IGroupKernel
        where V : struct, IVector<V>
        where T : unmanaged => grouped ? &Sweep<K, V, T>.InGroups : &Sweep<K, V, T>.Singly;

    private delegate*<Row*, long, long, void> SweepOf<K>(ElementType type, bool grouped, bool reduce)
        where K : struct, IGroupKernel => vectorBits switch
        {
            512 => SweepOf<K, Lanes512<float>, Lanes512<double>>(type, grouped, reduce),
            256 => SweepOf<K, Lanes256<float>, Lanes256<double>>(type, grouped, reduce),
            _ => SweepOf<K, Lanes128<float>, Lanes128<double>>(type, grouped, reduce),
        };

    private Totals RunBlocks(
        delegate*<Row*, long, long, void> sweep,
        in Grid grid,
        ReadOnlySpan<NdArray?> arrays,
        ReadOnlySpan<double> parameters,
        bool reduce)
    {
        double* padded = stackalloc double[Launch.MaxParameters];
        parameters.CopyTo(new Span<double>(padded, Launch.MaxParameters));
        var job = new Job(grid, arrays, padded);
        Totals totals = Blocks.Run(team, &job, sweep, reduce);
        KeepAlive(arrays);
        return totals;
    }

    private struct Transfer : ISharedWork
    {
        public const long PartBytes = 2 << 20;

        public byte* From;
        public byte* To;
        public long Bytes;

        public readonly void Run(int part)
        {
            long start = part * PartBytes, count = Math.Min(PartBytes, Bytes - start);
            Buffer.MemoryCopy(From + start, To + start, count, count);
        }
    }
}
