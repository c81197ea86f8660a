using System.Runtime.CompilerServices;

namespace Imaging.Cli;

/// <summary>
/// How <c>--memory</c>, or else the machine's memory, is divided. The heap is held to its share, so that garbage cannot carry the
/// process past the limit.
/// </summary>
internal sealed class MemoryBudget
{
    /// <summary>What the runtime, the compiled code and the files' buffers take besides the heap.</summary>
    private const long Overhead = 112 << 20;

    /// <summary>The heap's share for what is not an array, besides a sixteenth for the gaps between arrays.</summary>
    private const long SmallObjects = 16 << 20;

    private const long LeastHeap = 32 << 20;

    /// <summary>What an OpenCL driver takes once it has compiled a job's kernels, as measured with PoCL and Intel's.</summary>
    private const long OpenCLBytes = 512 << 20;

    private const long DriverStep = 64 << 20;

    /// <summary>The heap that translating kernels takes.</summary>
    private const long TranslatorBytes = 128 << 20;

    private readonly bool isGiven;
    private readonly long total;
    private long heapLimit;

    /// <summary>What the driver of the GPU in use takes; null until one is used.</summary>
    private long? driverBytes;

    /// <summary>What a task holds besides its arrays, on the heap and outside it.</summary>
    private long reserved, reservedOutside;

    /// <param name="arguments">The command line.</param>
    /// <param name="sharers">The processes that share the machine.</param>
    public MemoryBudget(Arguments arguments, int sharers)
    {
        double? given = ScaleSettings.MemoryOf(arguments);
        if (given < Overhead + LeastHeap)
        {
            throw new ArgumentException(
                $"--memory must be at least {Size(Overhead + LeastHeap)}, since the program itself takes most of that.");
        }

        isGiven = given is not null;
        total = (long)Math.Min(given ?? (Device.Cpu.Memory / sharers), Device.Cpu.Memory);
        LimitHeap();
    }

    /// <summary>Whether the tool is the whole process, and so may limit its heap.</summary>
    public static bool OwnsProcess { get; set; }

    /// <summary>The bytes that arrays may take in host memory.</summary>
    public long Arrays => driverBytes is { } driver ? GpuShare(driver) : ArraysIn(Heap) - reserved;

    private long Heap => driverBytes is { } driver
        ? TranslatorBytes + reserved + GpuShare(driver)
        : total - Overhead - reservedOutside;

    /// <summary>Adds the option to a library's refusal, where it is not known yet how much would do.</summary>
    public static T NamingOption<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (InsufficientMemoryException failure)
        {
            throw new InsufficientMemoryException($"{failure.Message} Allow more with --memory.", failure);
        }
    }

    /// <summary>Sets aside what a task holds besides its arrays.</summary>
    /// <param name="bytes">Its <see cref="RestoreTask.FixedBytes"/>.</param>
    /// <param name="outside">Those of them that are not on the heap.</param>
    public void Reserve(long bytes, long outside)
    {
        reserved = bytes - outside;
        reservedOutside = outside;
        LimitHeap();
    }

    public bool Holds(long bytes) => bytes <= Arrays;

    public void Require(long bytes, string cure)
    {
        if (!Holds(bytes))
            throw Explained(MemoryRefusal.Of(bytes, Arrays, cure));
    }

    /// <summary>Whether a GPU of some name would leave room for arrays. For "auto", whether any kind would.</summary>
    public bool HasRoomFor(string device) => !isGiven || GpuShare(LeastDriverBytes(device)) >= LeastHeap / 2;

    public void RequireRoomFor(string device)
    {
        if (HasRoomFor(device))
            return;
        string least = Size(BesidesArrays(LeastDriverBytes(device)) + LeastHeap);
        throw new InsufficientMemoryException($"--memory must be at least {least} with a GPU, whose driver takes most of that.");
    }

    /// <summary>The bytes that a job's arrays may take on a device. The first GPU takes its driver's share from all.</summary>
    public long ArraysOn(Device device)
    {
        if (device.IsHost || !isGiven || driverBytes is not null)
            return Arrays;
        RequireRoomFor(device.Name);

        // CUDA's driver takes its memory when it starts, so that can be seen. It is rounded so that runs plan alike.
        long outsideHeap = Environment.WorkingSet - GC.GetTotalMemory(forceFullCollection: false);
        long seen = OwnsProcess ? (outsideHeap - Overhead + DriverStep - 1) / DriverStep * DriverStep : 0;
        driverBytes = Math.Max(LeastDriverBytes(device.Name), seen);
        LimitHeap();
        return Arrays;
    }

    /// <summary>Whether a job in one piece is bounded by a card's own memory, and not by this budget.</summary>
    /// <param name="device">Where it is solved.</param>
    /// <param name="hostBytes">What the host would hold of it.</param>
    public bool LeavesToCard(Device device, long hostBytes) => !device.IsHost && HasOwnMemory(device) && Holds(hostBytes);

    /// <summary>Does some work, and adds to its refusal the <c>--memory</c> that would do.</summary>
    /// <param name="work">Its refusal stays as it is unless more of this budget would help.</param>
    /// <param name="withheld">The bytes that the tool has kept back from it, such as a writer's.</param>
    public T Explaining<T>(Func<T> work, long withheld = 0)
    {
        try
        {
            return work();
        }
        catch (InsufficientMemoryException refusal)
        {
            throw Explained(refusal, withheld);
        }
    }

    private InsufficientMemoryException Explained(InsufficientMemoryException refusal, long withheld = 0)
    {
        if (MemoryRefusal.NeededBytes(refusal) + withheld is not { } needed || Holds(needed))
            return refusal;
        double enough = driverBytes is { } driver
            ? (2.0 * needed) + BesidesArrays(driver)
            : ((needed + reserved + SmallObjects) * 16.0 / 15) + Overhead + reservedOutside;
        string cure = isGiven ? $"--memory {Size(enough)} would do." : $"That takes a machine with {Size(enough)}.";
        return new($"{refusal.Message} {cure}", refusal);
    }

    private static long ArraysIn(long heap) => heap - (heap / 16) - SmallObjects;

    private static long LeastDriverBytes(string device) =>
        device.StartsWith("opencl", StringComparison.OrdinalIgnoreCase) ? OpenCLBytes : 0;

    private static string Size(double bytes) => $"{Math.Ceiling(bytes / (1 << 20))}M";

    // Apart, so that a run on the CPU never loads the GPU's assemblies.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool HasOwnMemory(Device device) => device is GpuDevice { Info: { IsGpu: true, IsIntegrated: false } };

    private long BesidesArrays(long driver) => Overhead + reserved + reservedOutside + driver + TranslatorBytes;

    /// <summary>
    /// A device that shares the host's memory holds its arrays outside the heap, so each gets half of the rest.
    /// </summary>
    private long GpuShare(long driver) => (total - BesidesArrays(driver)) / 2;

    /// <summary>
    /// The runtime refuses a limit below what it holds. A job with so little room is about to be refused anyway.
    /// </summary>
    private void LimitHeap()
    {
        if (!isGiven || !OwnsProcess || Heap == heapLimit)
            return;
        try
        {
            AppContext.SetData("GCHeapHardLimit", (ulong)Math.Max(Heap, LeastHeap));
            GC.RefreshMemoryLimit();
            heapLimit = Heap;
        }
        catch (InvalidOperationException)
        {
            AppContext.SetData("GCHeapHardLimit", (ulong)heapLimit);
        }
    }
}
