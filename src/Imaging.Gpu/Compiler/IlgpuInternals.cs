using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using ILGPU;
using ILGPU.Backends;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.PTX;
using ILGPU.IR.Transformations;
using ILGPU.Runtime;

namespace Imaging.Gpu;

/// <summary>Every member of ILGPU that we use although it is not public. They are why its version is pinned exactly.</summary>
internal static class IlgpuInternals
{
    [UnsafeAccessor(UnsafeAccessorKind.Constructor)]
    public static extern PTXCompiledKernel NewPtxKernel(
        Context context, EntryPoint entryPoint, CompiledKernel.KernelInfo? info, string ptx);

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "get_KernelTransformers")]
    public static extern ImmutableArray<Transformer> PassesOf(Backend backend);

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "<Mode>k__BackingField")]
    public static extern ref CodePlacementMode ModeOf(CodePlacement pass);

    /// <summary>The flags that an OpenCL barrier is written with: first those for global memory, then those for local.</summary>
    [UnsafeAccessor(UnsafeAccessorKind.StaticField, Name = "MemoryFenceFlags")]
    public static extern ref string[] FenceFlags(
        [UnsafeAccessorType("ILGPU.Backends.OpenCL.CLInstructions, ILGPU")] object? type);

    /// <summary>Frees an accelerator as its finalizer would, which ignores the driver's errors.</summary>
    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "Dispose")]
    public static extern void Dispose(Accelerator accelerator, bool disposing);
}
