using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;

namespace Imaging.Gpu;

/// <summary>A device as users see it, ILGPU's handle on it, and what else its driver says.</summary>
internal sealed record Adapter(DeviceInfo Info, ILGPU.Runtime.Device? Handle)
{
    /// <summary>The device, the code that it takes and its driver's version, as they enter a stored kernel's key.</summary>
    public string Target { get; init; } = "";

    /// <summary>Where translated kernels are kept; null for nowhere.</summary>
    public string? KernelFolder { get; init; } = KernelStore.UsualFolder;

    /// <summary>The most bytes in one buffer.</summary>
    public long LargestBuffer { get; init; } = long.MaxValue;

    /// <summary>
    /// Whether the system may end a kernel that runs for about two seconds, as it does on a card that drives a display.
    /// </summary>
    public bool HasWatchdog { get; init; }

    /// <summary>The bytes that no process holds; null if the driver cannot say, as OpenCL's cannot.</summary>
    public static long? FreeMemory(Accelerator accelerator)
    {
        try
        {
            return (accelerator as CudaAccelerator)?.GetFreeMemory();
        }
        catch (EntryPointNotFoundException)
        {
            // A library that stands in for the driver may lack the call.
            return null;
        }
    }

    /// <summary>
    /// The free memory of a device that is not open, or else all of it. On CUDA this takes as long as opening it.
    /// </summary>
    public long Room()
    {
        if (Handle is not CudaDevice)
            return Info.Memory;
        try
        {
            using Accelerator accelerator = Handle.CreateAccelerator(Drivers.Context);
            return FreeMemory(accelerator) ?? Info.Memory;
        }
        catch (AcceleratorException)
        {
            // It is full, or another process has it to itself.
            return 0;
        }
    }
}
