using System.Reflection;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.OpenCL;
using ILGPU.Backends.PTX;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;
using Imaging.Gpu;

namespace Imaging.Tests.Gpu;

/// <summary>What ILGPU makes of an entry point, for hardware that need not be present.</summary>
internal static class KernelSource
{
    public static string OpenCL(MethodInfo method)
    {
        using Lock.Scope turn = KernelCache.Compiler.EnterScope();
        using var backend = new CLBackend(
            Drivers.Context, new CLCapabilityContext(false, false, true, false, false), CLDeviceVendor.Other, CLCVersion.CL20);
        CompilerRepairs.KeepLoadsInPlace(backend);
        return ((CLCompiledKernel)backend.Compile(
            EntryPointDescription.FromExplicitlyGroupedKernel(method), KernelSpecialization.Empty)).Source;
    }

    public static string Ptx(MethodInfo method, int major, int minor)
    {
        using Lock.Scope turn = KernelCache.Compiler.EnterScope();
        using var backend = new PTXBackend(
            Drivers.Context, new CudaArchitecture(major, minor), new CudaInstructionSet(8, 8), nvvmAPI: null!);
        CompilerRepairs.KeepLoadsInPlace(backend);
        return ((PTXCompiledKernel)backend.Compile(
            EntryPointDescription.FromExplicitlyGroupedKernel(method), KernelSpecialization.Empty)).PTXAssembly;
    }
}
