using System.Reflection;
using System.Text.RegularExpressions;
using Imaging.Gpu;
using Imaging.Kernels;

namespace Imaging.Tests.Gpu;

/// <summary>Faults of ILGPU that some drivers hide. Each test says where it fails without its cure.</summary>
public sealed partial class CompilerFaultTests
{
    public static TheoryData<string> EntriesWithBarriers => ["reduction", "matrix", "sweep", "transform"];

    /// <summary>
    /// A padded row has no source, and its count of zero was a divisor. Intel's runtime traps, and the interpreter reports it.
    /// </summary>
    [Fact]
    public void RowsOfZerosDivideByNothing()
    {
        NdArray x = NdArray.Wrap([1f, 2, 3, 4], 2, 2).To(TestDevices.Gpu);

        Assert.Equal([0, 0, 0, 0, 0, 1, 2, 0, 0, 3, 4, 0, 0, 0, 0, 0], (new Pad(x.Space, 1) * x).ToArray<float>());
    }

    /// <summary>
    /// Several warps share a row this long. The interpreter reports their race if a load is moved past a barrier.
    /// </summary>
    [Theory]
    [InlineData(256)]
    [InlineData(1500)]
    public void WarpsThatShareARowDoNotRace(int width)
    {
        TestDevices.SkipOnEmulator();
        float[] entries = [.. Enumerable.Range(0, 3 * width).Select(i => (float)(i / width) + 1)];
        NdArray counting = NdArray.Wrap([.. Enumerable.Range(1, width).Select(i => (float)i)]).To(TestDevices.Gpu);
        float sum = width * (width + 1) / 2;

        NdArray product = MatrixOperator.Dense(NdArray.Wrap(entries, 3, width).To(TestDevices.Gpu)) * counting;

        Assert.Equal([sum, 2 * sum, 3 * sum], product.ToArray<float>());
    }

    /// <summary>A driver on a CPU has no local memory to leave unordered, so only the source can show this.</summary>
    [Theory]
    [MemberData(nameof(EntriesWithBarriers))]
    public void EveryOpenCLBarrierOrdersLocalMemory(string kind)
    {
        MethodInfo entry = kind switch
        {
            "reduction" => typeof(GroupReduction<SingleLane>).GetMethod(nameof(GroupReduction<>.Finish))!,
            "matrix" => typeof(GatherSum<SingleLane, float>).GetMethod(nameof(GatherSum<,>.Run))!,
            "sweep" => typeof(SweepKernel<SingleLane, float>).GetMethod(nameof(SweepKernel<,>.Run))!,
            _ => typeof(LineKernel<SingleLane, float>).GetMethod(nameof(LineKernel<,>.InSharedMemory))!,
        };
        MatchCollection barriers = Barrier().Matches(KernelSource.OpenCL(entry));

        Assert.NotEmpty(barriers);
        Assert.All(barriers, barrier => Assert.Contains("CLK_LOCAL_MEM_FENCE", barrier.Value, StringComparison.Ordinal));
    }

    [Fact]
    public void AFloorIsOneInstructionOnCuda()
    {
        MethodInfo single = typeof(EntryPoints<Ungrouped<Pointwise<Floor>>, SingleLane, float>)
            .GetMethod(nameof(EntryPoints<,,>.Map))!;
        MethodInfo wide = typeof(EntryPoints<Ungrouped<Pointwise<Floor>>, DoubleLane, double>)
            .GetMethod(nameof(EntryPoints<,,>.Map))!;

        Assert.Contains("cvt.rmi.f32.f32", KernelSource.Ptx(single, 9, 0), StringComparison.Ordinal);
        Assert.Contains("cvt.rmi.f64.f64", KernelSource.Ptx(wide, 9, 0), StringComparison.Ordinal);
    }

    [Fact]
    public void AFloorHoldsBeyondTheIntegers()
    {
        double[] values = [-1.5, -1, -0.25, 0.75, 3e9 + 0.5, -3e9 - 0.5, 1e300];

        Assert.Equal(values.Select(Math.Floor), NdArray.Wrap(values).To(TestDevices.Gpu).Map<Floor>().ToArray<double>());
    }

    [GeneratedRegex(@"barrier ?\([^)]*\)")]
    private static partial Regex Barrier();

    internal readonly struct Floor : IPointwiseKernel
    {
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.Floor(x);
    }
}
