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

    internal abstract void Release();

    /// <summary>Memory for an array, with any contents.</summary>
    internal abstract Storage Allocate(Space space);

    /// <summary>Copies between arrays of one size. One is on this device; the other is too, or is in host memory.</summary>
    internal abstract void Copy(NdArray source, NdArray target);

    /// <summary>Moves numbers between two of this device's arrays, as a map for each axis says.</summary>
    internal abstract void CopyBox(BoxMap map, NdArray source, NdArray target);

    /// <summary>Multiplies one of this device's arrays by a matrix.</summary>
    internal abstract void GatherSums(MatrixRows matrix, NdArray x, NdArray result);

    internal abstract void Run<K>(in Grid grid, ReadOnlySpan<NdArray?> arrays, ReadOnlySpan<double> parameters)
        where K : struct, IGroupKernel;

    /// <summary>Runs a kernel that only reads, in double precision, and sums in an order that depends on the grid alone.</summary>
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
        Invariant($"An array of {space} needs {space.Bytes / 1e9:G3} GB, which {Name} cannot give from its {Memory / 1e9:G3} GB."),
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
