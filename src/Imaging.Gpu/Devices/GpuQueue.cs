using System.Runtime.InteropServices;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.OpenCL;
using Imaging.Kernels;
using Grid = Imaging.Kernels.Grid;

namespace Imaging.Gpu;

/// <summary>Sends launches and copies to one accelerator, in order, and counts them. Callers take turns.</summary>
internal sealed class GpuQueue(Accelerator accelerator, KernelCache kernels, GroupLimits limits)
{
    private const int CopyBytes = 1 << 30;

    // The sites that each thread of a reduction takes.
    private const int Repeat = 16;

    // A kernel on a grid costs about this many terms at each site.
    private const int SiteTerms = 8;

    private readonly int threads = limits.Threads;
    private MemoryBuffer1D<byte, Stride1D.Dense>? partials;

    /// <summary>The kernels that are known to have run.</summary>
    private int confirmed;

    public GpuCounters Counters { get; private set; }

    /// <summary>How many of the copies to the host were the sums of a reduction.</summary>
    public long Reductions { get; private set; }

    public GroupLimits Limits => limits;

    private AcceleratorStream Stream => accelerator.DefaultStream;

    public void Launch<TFrame>(Type type, string name, KernelConfig config, TFrame frame)
        where TFrame : struct
    {
        kernels.Get<Action<AcceleratorStream, KernelConfig, TFrame>>(type, name)(Stream, config, frame);
        Launched();
    }

    public void Run<K, V, T>(in Grid grid, ReadOnlySpan<NdArray?> arrays, ReadOnlySpan<double> parameters)
        where K : struct, IGroupKernel
        where V : unmanaged, IOneLane<V, T>
        where T : unmanaged
    {
        (RowLayout rows, Tiling tiling) = Divide(grid);
        for (long tile = 0; tile < tiling.Count; tile++)
        {
            var frame = new Frame<V, T>(grid, rows, tiling[tile], arrays, parameters);
            string entry = grid.Members > 1 ? nameof(EntryPoints<,,>.MapGroups)
                : grid.Axes == 2 && tiling.Fills(frame.Tile) ? nameof(EntryPoints<,,>.MapPlane)
                : nameof(EntryPoints<,,>.Map);
            Launch(typeof(EntryPoints<K, V, T>), entry, tiling.Cover(frame.Tile, new Index2D(1, 1)), frame);
        }
    }

    public Totals Reduce<K, V, T>(in Grid grid, ReadOnlySpan<NdArray?> arrays, ReadOnlySpan<double> parameters)
        where K : struct, IGroupKernel
        where V : unmanaged, IOneLane<V, T>
        where T : unmanaged
    {
        var launch = kernels.Get<Action<AcceleratorStream, KernelConfig, Frame<V, T>, Index2D, ArrayView<Sums<V>>>>(
            typeof(EntryPoints<K, V, T>), nameof(EntryPoints<,,>.Reduce));
        (RowLayout rows, Tiling tiling) = Divide(grid);
        Totals totals = Totals.None;
        for (long tile = 0; tile < tiling.Count; tile++)
        {
            var frame = new Frame<V, T>(grid, rows, tiling[tile], arrays, parameters);
            int across = Math.Clamp(frame.Tile.Columns / tiling.Group.X, 1, Repeat);
            var repeat = new Index2D(across, Math.Clamp(frame.Tile.Rows / tiling.Group.Y, 1, Repeat / across));
            KernelConfig config = tiling.Cover(frame.Tile, repeat);
            int groups = config.GridDim.Size;
            ArrayView<byte> room = Partials((long)groups * Interop.SizeOf<Sums<V>>());
            launch(Stream, config, frame, repeat, room.Cast<Sums<V>>());
            Launched();
            Launch(
                typeof(GroupReduction<V>), nameof(GroupReduction<>.Finish), new KernelConfig(1, threads), room.Cast<Sums<V>>());

            Reductions++;
            Sums<V> sums = default;
            Download(room, MemoryMarshal.AsBytes(new Span<Sums<V>>(ref sums)));
            totals += new Totals(Total(sums.First), Total(sums.Second), Total(sums.Third), sums.Largest.ToDouble());
        }

        return totals;

        // The error of an infinite sum is NaN.
        static double Total(Sum<V> sum) =>
            sum.Value.ToDouble() + (double.IsFinite(sum.Value.ToDouble()) ? sum.Error.ToDouble() : 0);
    }

    public void CopyBox<V, T>(BoxMap map, NdArray source, NdArray target)
        where V : unmanaged, IOneLane<V, T>
        where T : unmanaged
    {
        var launch = kernels.Get<Action<AcceleratorStream, KernelConfig, BoxFrame, Tile, ArrayView<T>, ArrayView<T>>>(
            typeof(BoxCopy<V, T>), nameof(BoxCopy<,>.Run));
        var tiling = new Tiling(map.Rows, map.Axes[^1].Targets * map.Cell, threads, limits.ThreadsFor(map.Terms));
        for (long tile = 0; tile < tiling.Count; tile++)
        {
            KernelConfig config = tiling.Cover(tiling[tile], new Index2D(BoxCopy<V, T>.Repeat, 1));
            launch(Stream, config, new BoxFrame(map), tiling[tile], GpuStorage.ViewOf<T>(source), GpuStorage.ViewOf<T>(target));
            Launched();
        }
    }

    public void GatherSums<V, T>(MatrixRows matrix, NdArray x, NdArray result)
        where V : unmanaged, IOneLane<V, T>
        where T : unmanaged
    {
        var frame = new MatrixFrame<T>(matrix, x, result, threads);
        foreach ((long first, KernelConfig config) in limits.Cover(matrix.Rows << frame.Sharing, matrix.Width >> frame.Sharing))
            Launch(typeof(GatherSum<V, T>), nameof(GatherSum<,>.Run), config, frame with { FirstRow = first >> frame.Sharing });
    }

    public void Copy(NdArray source, NdArray target)
    {
        if (!source.Device.IsHost && !target.Device.IsHost)
        {
            GpuStorage.ViewOf<byte>(source).CopyTo(Stream, GpuStorage.ViewOf<byte>(target));
            return;
        }

        for (long start = 0; start < source.Space.Bytes; start += CopyBytes)
        {
            int count = (int)Math.Min(CopyBytes, source.Space.Bytes - start);
            if (target.Device.IsHost)
                Download(GpuStorage.ViewOf<byte>(source).SubView(start), target.AsSpan<byte>(start, count));
            else
                Upload(source.AsSpan<byte>(start, count), GpuStorage.ViewOf<byte>(target).SubView(start));
        }
    }

    public void Wait()
    {
        Stream.Synchronize();
        Counters = Counters with { Synchronizations = Counters.Synchronizations + 1 };
    }

    private void Launched()
    {
        Counters = Counters with { Launches = Counters.Launches + 1 };
        if (confirmed == kernels.Count)
            return;
        if (Stream is CLStream stream && !OpenCLEvents.Ran(stream))
        {
            throw new GpuException(
                $"The driver of {accelerator.Name} did not run a kernel. If it is PoCL, it needs the linker ld on the PATH.");
        }

        confirmed = kernels.Count;
    }

    // Host arrays are pinned and sums are on the stack, so neither moves before the wait ends.
    private void Upload(Span<byte> source, ArrayView<byte> target)
    {
        target.SubView(0, source.Length).CopyFromCPUUnsafeAsync(Stream, ref source[0], source.Length);
        Counters = Counters with { BytesToDevice = Counters.BytesToDevice + source.Length };
        Wait();
    }

    private void Download(ArrayView<byte> source, Span<byte> target)
    {
        source.SubView(0, target.Length).CopyToCPUUnsafeAsync(Stream, ref target[0], target.Length);
        Counters = Counters with { BytesToHost = Counters.BytesToHost + target.Length };
        Wait();
    }

    private (RowLayout Rows, Tiling Tiling) Divide(in Grid grid)
    {
        var rows = new RowLayout(grid);
        return (rows, new(rows.Count, rows.Length / grid.Adjacent, threads, limits.ThreadsFor(SiteTerms * grid.Members)));
    }

    private ArrayView<byte> Partials(long bytes)
    {
        if (partials is null || partials.Length < bytes)
        {
            partials?.Dispose();
            partials = null;
            partials = accelerator.Allocate1D<byte>(Math.Max(2 * bytes, 1 << 16));
        }

        return partials.View.BaseView.SubView(0, bytes);
    }
}
