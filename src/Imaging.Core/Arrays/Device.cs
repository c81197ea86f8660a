using Imaging.Cpu;
using Imaging.Kernels;

namespace Imaging;

/// <summary>Where arrays live and kernels run. A device may be used from many threads at once.</summary>
public abstract partial class Device : IDisposable
{
    internal Device()
    {
    }

    /// <summary>The CPU, with all its cores. It always exists, and disposing it does nothing.</summary>
    public static Device Cpu { get; } = new CpuDevice(Environment.ProcessorCount, CpuDevice.WidestVectors);

    /// <summary>The name that the tool's <c>--device</c> takes, such as "cpu" or "opencl:0".</summary>
    public abstract string Name { get; }

    /// <summary>The bytes of memory that the device has.</summary>
    public abstract long Memory { get; }

    /// <summary>Whether the device's arrays are in host memory, where spans can reach them.</summary>
    public bool IsHost => this is CpuDevice;

    /// <summary>The relative error that this device's reductions may add to each term.</summary>
    internal virtual double ReductionEpsilon => ElementType.Float64.Epsilon;

    /// <summary>Whether it can hold and add double-precision numbers.</summary>
    internal virtual bool HasDouble => true;

    /// <summary>The most precise real type that it has.</summary>
    internal ElementType Widest => HasDouble ? ElementType.Float64 : ElementType.Float32;

    /// <summary>The bytes that a job can count on now.</summary>
    internal virtual long Room => Memory;

    /// <summary>The most bytes in one array.</summary>
    internal virtual long LargestArray => long.MaxValue;

    /// <summary>A CPU device with threads of its own. With one thread, all work runs on the caller's.</summary>
    public static Device CreateCpu(int threads) => new CpuDevice(threads, CpuDevice.WidestVectors);

    /// <summary>Gives back the device's threads or memory. A CPU device stays usable, on the caller's thread.</summary>
    public void Dispose()
    {
        Release();
        GC.SuppressFinalize(this);
    }

    /// <inheritdoc/>
    public override string ToString() => Name;

    /// <summary>What to tell a user whose work has moved to the CPU.</summary>
    internal static string FallbackWarning(Exception failure) => $"The CPU is used instead of the GPU. {failure.Message}";

    internal abstract void Release();

    /// <summary>Waits for queued work, and throws if any of it failed.</summary>
    internal virtual void Finish()
    {
    }

    /// <summary>Whether work on this device ended for a reason that need not stop it on the CPU.</summary>
    internal virtual bool IsOwnFailure(Exception failure) => false;

    /// <summary>Memory for an array, with any contents.</summary>
    internal abstract Storage Allocate(Space space);

    /// <summary>Copies between arrays of one size. One is on this device; the other is too, or is in host memory.</summary>
    internal abstract void Copy(NdArray source, NdArray target);

    /// <summary>Moves numbers between two of this device's arrays, as a map for each axis says.</summary>
    internal abstract void CopyBox(BoxMap map, NdArray source, NdArray target);

    /// <summary>Multiplies one of this device's arrays by a matrix.</summary>
    internal abstract void GatherSums(MatrixRows matrix, NdArray x, NdArray result);

    /// <summary>Multiplies each line of one of this device's arrays by a matrix.</summary>
    internal abstract void MultiplyLines(AxisRows rows, NdArray x, NdArray result, bool adds);

    internal abstract void Run<K>(in Grid grid, ReadOnlySpan<NdArray?> arrays, ReadOnlySpan<double> parameters)
        where K : struct, IGroupKernel;

    /// <summary>
    /// Runs a kernel that only reads, in double precision, and sums in an order that depends on the grid alone.
    /// </summary>
    internal abstract Totals Reduce<K>(in Grid grid, ReadOnlySpan<NdArray?> arrays, ReadOnlySpan<double> parameters)
        where K : struct, IGroupKernel;

    /// <summary>
    /// Runs two kernels in turn, once for each <see cref="Launch.MaxParameters"/> parameters. The first may read next
    /// neighbours of what the second writes, and the second previous neighbours of what the first writes. A device may visit
    /// the sites in any order that gives the same bits.
    /// </summary>
    internal virtual void Alternate<TFirst, TSecond>(in Grid grid, ReadOnlySpan<NdArray?> arrays, ReadOnlySpan<double> steps)
        where TFirst : struct, IGroupKernel
        where TSecond : struct, IKernel
    {
        for (; !steps.IsEmpty; steps = steps[Launch.MaxParameters..])
        {
            Run<TFirst>(grid, arrays, steps[..Launch.MaxParameters]);
            Run<Ungrouped<TSecond>>(grid.WithoutGroups(), arrays, steps[..Launch.MaxParameters]);
        }
    }

    /// <summary>Makes the passes of a Fourier or cosine transform ready to run in the precision of a real type.</summary>
    internal abstract LinePlan Plan(LinePass[] passes, ElementType type);

    /// <summary>Adds up shifted copies of one of this device's arrays in another.</summary>
    internal abstract void SumTaps(Taps taps, NdArray x, NdArray result);

    /// <summary>Keeps the collector from freeing arrays whose memory was in use up to here.</summary>
    private protected static void KeepAlive(ReadOnlySpan<NdArray?> arrays)
    {
        foreach (NdArray? array in arrays)
            GC.KeepAlive(array);
    }

    private protected InsufficientMemoryException TooLarge(Space space, Exception? cause = null) => new(
        Invariant($"An array of {space} needs {space.Bytes / 1e9:G3} GB, ")
            + Invariant($"which {Name} cannot give from the {Room / 1e9:G3} GB open to it."),
        cause);
}

/// <summary>A device's memory for one array and its views.</summary>
internal abstract class Storage
{
    public bool IsReleased { get; private set; }

    public void Release()
    {
        if (IsReleased)
            return;
        IsReleased = true;
        Free();
    }

    /// <summary>Releases memory over which no span can be left, so that it may be used again at once.</summary>
    public virtual void Recycle() => Release();

    protected abstract void Free();
}
