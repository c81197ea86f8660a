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

    /// <summary>What a GPU's driver and its compiler take in host memory, as measured with PoCL and Intel's runtime.</summary>
    private const long DriverBytes = 320 << 20;

    /// <summary>The heap that translating kernels takes.</summary>
    private const long TranslatorBytes = 128 << 20;

    private readonly bool isGiven;
    private readonly long total;
    private bool usesGpu;
    private long heapLimit;

    /// <summary>What a denoiser holds on the heap, and what it holds outside.</summary>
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
    public long Arrays => usesGpu ? GpuShare : ArraysIn(Heap) - reserved;

    public bool HasRoomForGpu => !isGiven || GpuShare > 0;

    /// <summary>
    /// A device that shares the host's memory holds its arrays outside the heap, so each gets half of what is left.
    /// </summary>
    private long GpuShare => (total - Overhead - reservedOutside - DriverBytes - TranslatorBytes) / 2;

    private long Heap => usesGpu ? TranslatorBytes + GpuShare : total - Overhead - reservedOutside;

    public static InsufficientMemoryException Refusal(long needed, long limit, string cure) =>
        new($"It needs about {needed >> 20} MiB for its arrays, but may use {Math.Max(0, limit) >> 20} MiB. {cure}")
        {
            Data = { [RestoreOptions.NeededBytes] = needed },
        };

    /// <summary>Sets aside what a task's denoiser holds besides its arrays.</summary>
    public void Reserve(long bytes, bool isOnHeap)
    {
        reserved = isOnHeap ? bytes : 0;
        reservedOutside = isOnHeap ? 0 : bytes;
        LimitHeap();
    }

    public bool Holds(long bytes) => bytes <= Arrays;

    public void Require(long bytes, string cure)
    {
        if (!Holds(bytes))
            throw Refusal(bytes, Arrays, cure);
    }

    public void RequireRoomForGpu()
    {
        if (!HasRoomForGpu)
        {
            string least = Size(Overhead + DriverBytes + TranslatorBytes + LeastHeap);
            throw new ArgumentException($"--memory must be at least {least} with a GPU, whose driver takes most of that.");
        }
    }

    /// <summary>The bytes that a job's arrays may take on a device; null for all that it has.</summary>
    /// <param name="device">The device.</param>
    /// <param name="hostBytes">What the host would hold of the job in one piece.</param>
    public long? ArraysOn(Device device, long hostBytes)
    {
        if (device.IsHost)
            return Arrays;
        if (isGiven && !usesGpu)
        {
            usesGpu = true;
            LimitHeap();
        }

        return HasOwnMemory(device) && Holds(hostBytes) ? null : Arrays;
    }

    /// <summary>A refusal of the library's, with the <c>--memory</c> that would do.</summary>
    public InsufficientMemoryException Explained(InsufficientMemoryException refusal)
    {
        if (refusal.Data[RestoreOptions.NeededBytes] is not long needed || Holds(needed))
            return refusal;
        double enough = usesGpu
            ? (2.0 * needed) + Overhead + DriverBytes + TranslatorBytes
            : ((needed + reserved + SmallObjects) * 16.0 / 15) + Overhead;
        enough += reservedOutside;
        string cure = isGiven ? $"--memory {Size(enough)} would do." : $"That takes a machine with {Size(enough)}.";
        return new($"{refusal.Message} {cure}", refusal);
    }

    private static long ArraysIn(long heap) => heap - (heap / 16) - SmallObjects;

    private static string Size(double bytes) => $"{Math.Ceiling(bytes / (1 << 20))}M";

    // Apart, so that a run on the CPU never loads the GPU's assemblies.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool HasOwnMemory(Device device) => device is GpuDevice { Info: { IsGpu: true, IsIntegrated: false } };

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
