using ILGPU;
using ILGPU.Backends;
using ILGPU.Backends.PTX;
using ILGPU.IR;
using ILGPU.IR.Intrinsics;
using ILGPU.IR.Transformations;
using ILGPU.IR.Values;

namespace Imaging.Gpu;

/// <summary>
/// Mends faults of ILGPU 1.5.3 in the compiler itself, so that no kernel needs to avoid them, ours or ILGPU.Algorithms'.
/// </summary>
internal static class CompilerRepairs
{
    /// <summary>ILGPU's OpenCL barriers order only global memory, but groups exchange their values in local memory.</summary>
    public static void FenceLocalMemory() => IlgpuInternals.FenceFlags(null)[0] = "CLK_GLOBAL_MEM_FENCE | CLK_LOCAL_MEM_FENCE";

    /// <summary>
    /// ILGPU.Algorithms replaces CUDA's rounding conversion with a floor in software. This puts the instruction back.
    /// </summary>
    public static Context.Builder WithHardwareFloor(this Context.Builder builder)
    {
        var floor = new PTXIntrinsic(typeof(CompilerRepairs), nameof(WriteFloor), IntrinsicImplementationMode.GenerateCode);
        builder.GetIntrinsicManager().RegisterUnaryArithmetic(UnaryArithmeticKind.FloorF, BasicValueType.Float32, floor);
        builder.GetIntrinsicManager().RegisterUnaryArithmetic(UnaryArithmeticKind.FloorF, BasicValueType.Float64, floor);
        return builder;
    }

    /// <summary>
    /// ILGPU's last pass moves each load down to its first use. It overlooks the last barrier or store on the way, so a thread
    /// may read what another has overwritten by then. In its other mode the pass leaves loads where they were written.
    /// </summary>
    public static void KeepLoadsInPlace(Backend backend)
    {
        var passes = IlgpuInternals.PassesOf(backend).SelectMany(transformer => transformer.Transformations);
        foreach (CodePlacement pass in passes.OfType<CodePlacement>())
            IlgpuInternals.ModeOf(pass) = CodePlacementMode.Default;
    }

    /// <summary>A <see cref="PTXIntrinsic.Handler"/>, which ILGPU finds by name.</summary>
    public static void WriteFloor(PTXBackend backend, PTXCodeGenerator generator, Value value)
    {
        var floor = (UnaryArithmeticValue)value;
        string instruction = PTXInstructions.GetArithmeticOperation(
            floor.Kind, floor.ArithmeticBasicValueType, backend.Capabilities, fastMath: false);
        var argument = generator.LoadPrimitive(floor.Value);
        var result = generator.AllocateHardware(floor);
        using var command = generator.BeginCommand(instruction);
        command.AppendArgument(result);
        command.AppendArgument(argument);
    }
}
