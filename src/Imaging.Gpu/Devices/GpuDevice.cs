using System.Reflection;
using System.Runtime.InteropServices;
using ILGPU.Runtime;
using Imaging.Gpu;
using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// A CUDA or OpenCL device. Move arrays to it with <see cref="NdArray.To(Device)"/>, and all work on them runs there. Work is
/// queued, and the host waits only when it reads a value. Disposing the device ends all its arrays.
/// </summary>
public sealed partial class GpuDevice : Device
{
    /// <summary>It leaves 32-bit indices room for the last, partly idle groups.</summary>
    internal const long UsualLaunchLimit = 1L << 30;

    private readonly Lock gate = new();
    private readonly Accelerator accelerator;
    private readonly BufferPool pool;
    private readonly KernelCache kernels;
    private readonly GpuQueue queue;
    private readonly long largestBuffer;
    private bool disposed;

    /// <param name="adapter">What to open.</param>
    /// <param name="launchLimit">The most threads in one launch.</param>
    /// <param name="termLimit">The most terms in one launch; by default, what the device's watchdog allows.</param>
    internal GpuDevice(Adapter adapter, long launchLimit = UsualLaunchLimit, long? termLimit = null)
    {
        Info = adapter.Info;
        largestBuffer = adapter.LargestBuffer;
        try
        {
            accelerator = adapter.Handle!.CreateAccelerator(Drivers.Context);
        }
        catch (Exception failure) when (failure is AcceleratorException or NotSupportedException)
        {
            throw Failed(failure);
        }

        int threads = (int)Math.Min(Gpu.Tiling.MostThreads, 1u << int.Log2(accelerator.MaxNumThreadsPerGroup));
        termLimit ??= adapter.HasWatchdog ? GroupLimits.WatchedTerms : GroupLimits.UnwatchedTerms;
        pool = new BufferPool(accelerator, Info.Memory);
        kernels = new KernelCache(accelerator, new KernelStore(adapter.KernelFolder, adapter.Target));
        queue = new GpuQueue(
            accelerator, kernels, new(threads, accelerator.MaxSharedMemoryPerGroup, launchLimit, termLimit.Value));
    }

    /// <summary>What the driver says of it.</summary>
    public DeviceInfo Info { get; }

    /// <inheritdoc/>
    public override string Name => Info.Name;

    /// <inheritdoc/>
    public override long Memory => Info.Memory;

    /// <summary>Its launches, transfers and waits so far.</summary>
    public GpuCounters Counters => Read(() => queue.Counters);

    /// <summary>
    /// The time that it has spent on translating kernels for its driver, or on reading earlier translations from the disk.
    /// </summary>
    public TimeSpan TranslationTime => Read(() => kernels.TranslationTime);

    internal override bool HasDouble => Info.HasDouble;

    /// <summary>Its memory, less what other processes hold now.</summary>
    internal override long Room
    {
        get
        {
            long? free = null;
            Send(0, (_, _) => free = Adapter.FreeMemory(accelerator));
            return Math.Min(Memory, free + pool.Bytes ?? Memory);
        }
    }

    internal override long LargestArray => largestBuffer - GpuStorage.PageBytes;

    internal override double ReductionEpsilon => Info.HasDouble ? base.ReductionEpsilon : 4 * ElementType.Float32.Epsilon;

    internal AcceleratorType AcceleratorType => accelerator.AcceleratorType;

    internal long Allocations => pool.Allocations;

    /// <summary>The entry points that it has compiled.</summary>
    internal MethodInfo[] Compiled => Read(() => kernels.Methods.ToArray());

    /// <summary>How many of those it has had to translate.</summary>
    internal int Translations => Read(() => kernels.Translations);

    internal long Reductions => Read(() => queue.Reductions);

    internal GroupLimits Limits => queue.Limits;

    /// <summary>Every CUDA and OpenCL device, with the reason why any cannot be used.</summary>
    public static IReadOnlyList<DeviceInfo> List() => [.. Drivers.Adapters.Select(adapter => adapter.Info)];

    /// <summary>Opens a device, or throws an <see cref="ArgumentException"/> that says why it cannot be had.</summary>
    /// <param name="name">"cuda", "opencl", or either with ":N". By default, the best real GPU.</param>
    public static GpuDevice Open(string? name = null)
    {
        IReadOnlyList<Adapter> adapters = Drivers.Adapters;
        Adapter AdapterOf(DeviceInfo info) => adapters.First(adapter => adapter.Info == info);
        DeviceInfo chosen = DeviceNames.Find([.. adapters.Select(adapter => adapter.Info)], name, info => AdapterOf(info).Room());
        return new GpuDevice(AdapterOf(chosen));
    }

    /// <summary>Waits until all queued work is done, as a timing must.</summary>
    public void Synchronize() => Send(0, static (queue, _) => queue.Wait());

    internal override void Finish() => Synchronize();

    internal override bool IsOwnFailure(Exception failure) =>
        failure is GpuException or InsufficientMemoryException or NotSupportedException;

    internal override void Release()
    {
        lock (gate)
        {
            if (disposed)
                return;
            disposed = true;
            pool.Close();
            if (!Succeeds(accelerator.Dispose) && !Succeeds(() => IlgpuInternals.Dispose(accelerator, disposing: false)))
                GCHandle.Alloc(this);
        }

        // After a kernel has failed, CUDA refuses every call, and ILGPU stops freeing at the first refusal. The second
        // way goes on to the end. What even that cannot free must never be collected, since its finalizers would throw.
        static bool Succeeds(Action free)
        {
            try
            {
                free();
                return true;
            }
            catch (AcceleratorException)
            {
                return false;
            }
        }
    }

    internal override Storage Allocate(Space space)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        if (space.Type.IsDouble && !Info.HasDouble)
        {
            throw new NotSupportedException(
                $"{Name} ({Info.Description}) has no double precision. Use single precision, or the CPU.");
        }
        if (space.Bytes > LargestArray)
        {
            throw new InsufficientMemoryException(
                Invariant($"An array of {space} needs {space.Bytes / 1e9:G3} GB, ")
                + Invariant($"but the driver of {Name} allows {LargestArray / 1e9:G3} GB in one."));
        }

        if (pool.TryTake(GpuStorage.BytesFor(space)) is { } buffer)
            return new GpuStorage(pool, buffer);

        // A device that has failed refuses memory too. Then this throws, with the real cause.
        Synchronize();

        // Arrays that nobody disposed may be holding the memory.
        GC.Collect();
        GC.WaitForPendingFinalizers();
        pool.Trim();
        return new GpuStorage(pool, pool.TryTake(GpuStorage.BytesFor(space)) ?? throw TooLarge(space));
    }

    internal override void Copy(NdArray source, NdArray target)
    {
        // Drivers refuse or garble a copy between overlapping ranges.
        using NdArray? between = source.Overlaps(target) ? source.Copy() : null;
        Send((From: between ?? source, To: target), static (queue, copy) => queue.Copy(copy.From, copy.To));
        KeepAlive([source, target]);
    }

    internal override void CopyBox(BoxMap map, NdArray source, NdArray target)
    {
        Send((map, source, target), target.Type.IsDouble
            ? static (queue, box) => queue.CopyBox<DoubleLane, double>(box.map, box.source, box.target)
            : static (queue, box) => queue.CopyBox<SingleLane, float>(box.map, box.source, box.target));
        KeepAlive([source, target]);
    }

    internal override void GatherSums(MatrixRows matrix, NdArray x, NdArray result)
    {
        Send((matrix, x, result), x.Type.IsDouble
            ? static (queue, product) => queue.GatherSums<DoubleLane, double>(product.matrix, product.x, product.result)
            : static (queue, product) => queue.GatherSums<SingleLane, float>(product.matrix, product.x, product.result));
        KeepAlive([matrix.Weights, matrix.Starts, matrix.Columns, x, result]);
    }

    internal override void MultiplyLines(AxisRows rows, NdArray x, NdArray result, bool adds)
    {
        if (x.Type.IsDouble)
            AxisKernel<DoubleLane, double>.Launch(this, queue.Limits, rows, x, result, adds);
        else
            AxisKernel<SingleLane, float>.Launch(this, queue.Limits, rows, x, result, adds);
        KeepAlive([rows.Matrix.Weights, rows.Matrix.Starts, rows.Matrix.Columns, x, result]);
    }

    internal override void Run<K>(in Grid grid, ReadOnlySpan<NdArray?> arrays, ReadOnlySpan<double> parameters) =>
        Execute<K>(grid, arrays, parameters, reduce: false);

    internal override Totals Reduce<K>(in Grid grid, ReadOnlySpan<NdArray?> arrays, ReadOnlySpan<double> parameters) =>
        Execute<K>(grid, arrays, parameters, reduce: true);

    internal override LinePlan Plan(LinePass[] passes, ElementType type) => type.IsDouble
        ? new GpuLinePlan<DoubleLane, double>(this, passes, type)
        : new GpuLinePlan<SingleLane, float>(this, passes, type);

    internal override void SumTaps(Taps taps, NdArray x, NdArray result)
    {
        if (x.Type.IsDouble)
            TapKernel<DoubleLane, double>.Launch(this, queue.Limits, taps, x, result);
        else
            TapKernel<SingleLane, float>.Launch(this, queue.Limits, taps, x, result);
        KeepAlive([taps.Weights, taps.Offsets, x, result]);
    }

    /// <summary>Queues a public static method that takes one argument and arranges its own groups.</summary>
    internal void Launch<TFrame>(Type type, string name, ILGPU.KernelConfig config, TFrame frame)
        where TFrame : struct =>
        Send((type, name, config, frame), static (queue, call) => queue.Launch(call.type, call.name, call.config, call.frame));

    private Totals Execute<K>(in Grid grid, ReadOnlySpan<NdArray?> arrays, ReadOnlySpan<double> parameters, bool reduce)
        where K : struct, IGroupKernel
    {
        using Lock.Scope turn = gate.EnterScope();
        ObjectDisposedException.ThrowIf(disposed, this);
        try
        {
            bool isDouble = arrays[0]!.Type.IsDouble;
            if (reduce)
            {
                return isDouble ? queue.Reduce<K, DoubleLane, double>(grid, arrays, parameters)
                    : Info.HasDouble ? queue.Reduce<K, DoubleLane, float>(grid, arrays, parameters)
                    : queue.Reduce<K, SingleLane, float>(grid, arrays, parameters);
            }

            if (isDouble)
                queue.Run<K, DoubleLane, double>(grid, arrays, parameters);
            else
                queue.Run<K, SingleLane, float>(grid, arrays, parameters);
            return default;
        }
        catch (AcceleratorException failure)
        {
            throw Failed(failure);
        }
        finally
        {
            KeepAlive(arrays);
        }
    }

    private void Send<T>(T argument, Action<GpuQueue, T> work)
    {
        using Lock.Scope turn = gate.EnterScope();
        ObjectDisposedException.ThrowIf(disposed, this);
        try
        {
            work(queue, argument);
        }
        catch (AcceleratorException failure)
        {
            throw Failed(failure);
        }
    }

    private T Read<T>(Func<T> value)
    {
        lock (gate)
            return value();
    }

    private GpuException Failed(Exception cause) => new($"{Name} ({Info.Description}) failed: {cause.Message}", cause);
}
