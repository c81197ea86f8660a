using System.Runtime.InteropServices;
using System.Runtime.Loader;
using ILGPU;
using ILGPU.Backends.OpenCL;
using ILGPU.Backends.PTX;
using ILGPU.Runtime.CPU;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace Imaging.Gpu;

/// <summary>Starts ILGPU, once for the process, and finds the devices.</summary>
internal static class Drivers
{
    /// <summary>CL_DEVICE_HOST_UNIFIED_MEMORY, for which ILGPU has no name.</summary>
    private const CLDeviceInfoType SharesHostMemory = (CLDeviceInfoType)0x1035;

    private static readonly Lazy<Context> Started = new(Start);

    private delegate CudaError CudaInit(int flags);

    public static Context Context => Started.Value;

    /// <summary>Every CUDA and OpenCL device, usable or not, or a line for each kind that has none.</summary>
    public static IReadOnlyList<Adapter> Adapters
    {
        get
        {
            Adapter[] cuda = [.. Context.Devices.OfType<CudaDevice>().Select(Describe)];
            Adapter[] openCL = [.. Context.Devices.OfType<CLDevice>().Select(Describe)];
            return
            [
                .. cuda.Length > 0 ? cuda : [Missing("cuda", WhyNoCuda())],
                .. openCL.Length > 0 ? openCL : [Missing("opencl", "No OpenCL driver with a device was found.")],
            ];
        }
    }

    /// <summary>
    /// ILGPU's own CPU accelerator. It checks bounds and barriers, but is far too slow for anything except tests.
    /// </summary>
    public static Adapter Emulator
    {
        get
        {
            var info = new DeviceInfo("emulator", "ILGPU's CPU accelerator") { Memory = 1L << 30, HasDouble = true };
            return new(info, Context.GetCPUDevice(0)) { KernelFolder = null };
        }
    }

    private static Context Start()
    {
        // ILGPU asks for the unversioned library names, which only development packages provide.
        AssemblyLoadContext.GetLoadContext(typeof(Context).Assembly)!.ResolvingUnmanagedDll += (_, name) =>
            name is "OpenCL" or "cuda" && NativeLibrary.TryLoad($"lib{name}.so.1", out nint library) ? library : 0;
        CompilerRepairs.FenceLocalMemory();

        // Less optimisation miscompiles. The filters let every device in, so that an unusable one can be explained.
        return Context.Create(builder => builder
            .CPU(new CPUDevice(numThreadsPerWarp: 2, numWarpsPerMultiprocessor: 1, numMultiprocessors: 1))
            .Cuda(_ => true)
            .OpenCL(_ => true)
            .EnableAlgorithms()
            .WithHardwareFloor()
            .Inlining(InliningMode.Aggressive)
            .Optimize(OptimizationLevel.O2));
    }

    private static Adapter Missing(string kind, string problem) => new(new DeviceInfo(kind, "") { Problem = problem }, null);

    /// <summary>ILGPU drops the error of a driver that does not start, so this asks the driver again.</summary>
    private static string WhyNoCuda()
    {
        string name = OperatingSystem.IsWindows() ? "nvcuda.dll" : "libcuda.so.1";
        if (!NativeLibrary.TryLoad(name, out nint library) || !NativeLibrary.TryGetExport(library, "cuInit", out nint init))
            return "No NVIDIA driver was found.";
        CudaError error = Marshal.GetDelegateForFunctionPointer<CudaInit>(init)(0);
        return error is CudaError.CUDA_SUCCESS or CudaError.CUDA_ERROR_NO_DEVICE
            ? "The NVIDIA driver offers no CUDA device. Check CUDA_VISIBLE_DEVICES."
            : $"The NVIDIA driver is installed, but fails to start with CUDA error {(int)error}. Check it with nvidia-smi.";
    }

    private static Adapter Describe(CudaDevice device, int index)
    {
        bool Has(DeviceAttributeKind attribute) => CudaAPI.CurrentAPI.GetDeviceAttribute(attribute, device.DeviceId) != 0;
        var info = new DeviceInfo($"cuda:{index}", device.Name)
        {
            Memory = device.MemorySize,
            IsGpu = true,
            IsIntegrated = Has(DeviceAttributeKind.CU_DEVICE_ATTRIBUTE_INTEGRATED),
            HasDouble = true,
            Problem = device.InstructionSet is { } set && PTXCodeGenerator.SupportedInstructionSets.Contains(set)
                ? null
                : $"Its driver, {device.DriverVersion}, takes no version of PTX that ILGPU writes. Update the driver.",
        };
        return new(info, device)
        {
            Target = $"{device.Name}, {device.Architecture}, PTX {device.InstructionSet}, CUDA {device.DriverVersion}",
            HasWatchdog = Has(DeviceAttributeKind.CU_DEVICE_ATTRIBUTE_KERNEL_EXEC_TIMEOUT),
        };
    }

    private static Adapter Describe(CLDevice device, int index)
    {
        var info = new DeviceInfo($"opencl:{index}", $"{device.Name.Trim()} ({device.PlatformName.Trim()})")
        {
            Memory = device.MemorySize,
            IsGpu = device.DeviceType.HasFlag(CLDeviceType.CL_DEVICE_TYPE_GPU),
            IsIntegrated = device.GetDeviceInfo(SharesHostMemory, out int shares) == CLError.CL_SUCCESS && shares != 0,
            HasDouble = device.Capabilities.Float64,
            Problem = device.CLStdVersion >= CLBackend.MinimumVersion && device.Capabilities.GenericAddressSpace
                ? null
                : $"Its driver ({device.DeviceVersion}) lacks the generic address space of OpenCL 2.0, which the kernels need.",
        };
        string driver = CLAPI.CurrentAPI.GetDeviceInfo(device.DeviceId, CLDeviceInfoType.CL_DRIVER_VERSION);
        return new(info, device)
        {
            Target = $"{info.Description}, {device.CLStdVersion}, driver {driver}",
            LargestBuffer = device.GetDeviceInfo<long>(CLDeviceInfoType.CL_DEVICE_MAX_MEM_ALLOC_SIZE),

            // OpenCL does not say whether there is one.
            HasWatchdog = info.IsGpu,
        };
    }
}
