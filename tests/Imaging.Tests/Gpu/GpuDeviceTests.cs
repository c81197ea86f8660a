using ILGPU.Runtime;

namespace Imaging.Tests.Gpu;

public sealed class GpuDeviceTests
{
    private static Functional Denoising(NdArray y) => new SquaredL2Loss(y) + (0.2 * new TotalVariation());

    private static Space Sized(Device device, params long[] shape) =>
        (device.IsEmulator() ? new Space(3, 5) : new Space(shape)).To(device);

    /// <summary>With no driver, ILGPU would give its own CPU accelerator without a word. CI sets IMAGING_TEST_GPU.</summary>
    [Fact]
    public void TheTestsRunOnTheDeviceThatWasAskedFor()
    {
        GpuDevice gpu = TestDevices.Gpu;
        TestContext.Current.SendDiagnosticMessage($"The GPU tests run on {gpu.Name}: {gpu.Info.Description}.");

        Assert.Equal(gpu.IsEmulator(), gpu.AcceleratorType == AcceleratorType.CPU);
        Assert.StartsWith(
            Environment.GetEnvironmentVariable("IMAGING_TEST_GPU") ?? "",
            gpu.AcceleratorType.ToString(),
            StringComparison.OrdinalIgnoreCase);
    }

    [Fact]
    public void AFusedStepIsTwoLaunchesAndAMeasurementReadsOnlyScalars()
    {
        using GpuDevice gpu = TestDevices.OpenGpu();
        NdArray y = new Setting(Sized(gpu, 40, 300)).Array();
        using PrimalDual fused = new(Denoising(y)), plain = new(Denoising(y) + new L1Norm());
        plain.Step();
        long allocations = gpu.Allocations;

        Assert.Equal(new GpuCounters { Launches = 2 * 7 }, Cost(() => fused.Advance(7)));
        Assert.Equal(
            new GpuCounters { Launches = 6, Synchronizations = 3, BytesToHost = 3 * 7 * sizeof(double) },
            Cost(() => fused.Measure()));

        // For each of two dual terms: C (none for the identity), a sum, a prox, Cᴴ and a sum. Then a prox and the extrapolation.
        Assert.Equal(new GpuCounters { Launches = 5 + 3 + 2 }, Cost(plain.Step));
        Assert.Equal(allocations, gpu.Allocations);
        Assert.Equal(new GpuCounters { BytesToHost = y.Space.Bytes, Synchronizations = 1 }, Cost(() => y.ToArray<float>()));

        GpuCounters Cost(Action work)
        {
            GpuCounters before = gpu.Counters;
            work();
            return gpu.Counters - before;
        }
    }

    [Fact]
    public void AnAdmmStepStaysOnTheDeviceAndAnAdaptationReadsOneSumForEachSplit()
    {
        using GpuDevice gpu = TestDevices.OpenGpu();
        var blur = new Convolution(Sized(gpu, 20, 30), NdArray.Wrap([0.25f, 0.5f, 0.25f]).To(gpu), Boundary.Valid);
        using var solver = new Admm(new SquaredL2Loss(new Setting(blur.Range).Array(), blur) + (0.1 * new TotalVariation()));
        solver.Step();

        GpuCounters start = gpu.Counters;
        solver.Advance(3);
        GpuCounters steps = gpu.Counters - start;
        solver.Advance(6);
        GpuCounters adapted = gpu.Counters - start;

        // Four transforms of two axes, four products and sums of spectra, the prior's force, and an update for each split.
        // At the end, one crop takes the solution from a padded frame.
        Assert.InRange(steps.Launches, 1, (3 * ((4 * 2) + 4 + 3)) + 1);
        Assert.Equal(new GpuCounters { Launches = steps.Launches }, steps);
        Assert.Equal((0, 2 * 7 * sizeof(double), 2), (adapted.BytesToDevice, adapted.BytesToHost, adapted.Synchronizations));
    }

    [Fact]
    public void WorkBeyondOneLaunchIsSplit()
    {
        using GpuDevice gpu = TestDevices.OpenGpu(launchLimit: TestDevices.Gpu.IsEmulator() ? 4 : 500);
        foreach (Space space in new[] { Sized(gpu, 9, 256), Sized(gpu, 3, 1100) })
        {
            NdArray y = new Setting(space).Array();
            using PrimalDual split = new(Denoising(y)), whole = new(Denoising(y.To(Device.Cpu)));
            long before = gpu.Counters.Launches;
            split.Advance(3);
            whole.Advance(3);

            Assert.True(gpu.Counters.Launches - before >= 4 * 2 * 3);
            Check.Close(whole.Current, split.Current, 1e-5);
            Check.Close(whole.Measure().Objective, split.Measure().Objective, 1e-4);
        }
    }

    [Theory]
    [InlineData(1, 5_000_000_000)]
    [InlineData(70_000, 70_000)]
    [InlineData(3_000_000_000, 3)]
    public void TilesCoverHugeGridsWithinTheHardwaresLimits(long rows, long columns)
    {
        var tiling = new Imaging.Gpu.Tiling(rows, columns, 256, 1L << 30);
        Imaging.Gpu.Tile[] tiles = [.. Enumerable.Range(0, (int)tiling.Count).Select(index => tiling[index])];

        Assert.Equal(rows * columns, tiles.Sum(tile => (long)tile.Rows * tile.Columns));
        Assert.Equal((rows, columns), (tiles[^1].FirstRow + tiles[^1].Rows, tiles[^1].FirstColumn + tiles[^1].Columns));
        Assert.All(tiles, tile => Assert.InRange((long)tile.Rows * tile.Columns, 1, 1L << 30));
        Assert.All(tiles, tile => Assert.InRange(tiling.Cover(tile, new(1, 1)).GridDim.Y, 1, 65_535));
    }

    [Fact]
    public void WithoutFloat64SumsAreCompensatedAndDoublesAreRefused()
    {
        using GpuDevice gpu = TestDevices.OpenGpu(info => info with { HasDouble = false });
        var s = new Setting(Sized(gpu, 100_001));
        double[] values = [.. Enumerable.Range(0, (int)s.Space.Length).Select(i => i % 3 == 0 ? 1e8 : i % 3 == 1 ? 0.375 : -1e8)];
        Result result = Denoising(new Setting(Sized(gpu, 30, 40)).Array()).Minimize();
        Result expected = Denoising(new Setting(Sized(gpu, 30, 40)).Reference.Array()).Minimize(new() { Tolerance = 1e-7 });

        // Plain float32 sums would lose every 0.375.
        Check.Close(values.Sum(), Setting.From(values, s.Space).Sum(), 1e-3);
        Assert.Equal(StopReason.Converged, result.Stop);
        Assert.InRange(result.Objective / expected.Objective, 1 - 1e-6, 1 + result.Gap!.Value + 1e-6);
        Assert.Contains(
            "double precision",
            Assert.Throws<NotSupportedException>(() => new NdArray(s.Space.To(ElementType.Float64))).Message,
            StringComparison.Ordinal);
        Assert.All(gpu.Compiled, method =>
            Assert.DoesNotContain("double", KernelSource.OpenCL(method), StringComparison.Ordinal));
    }

    [Fact]
    public void BuffersArePooledAndForgottenOnesAreCollected()
    {
        using GpuDevice gpu = TestDevices.OpenGpu(info => info with { Memory = 4 << 20 });
        Space quarter = new Space(1 << 18).To(gpu);

        for (int i = 0; i < 10; i++)
            NdArray.Uninitialized(quarter).Dispose();
        Assert.Equal(1, gpu.Allocations);
        Forget(quarter, 20);
        NdArray[] held = [.. Enumerable.Range(0, 4).Select(_ => NdArray.Uninitialized(quarter))];

        Assert.Throws<InsufficientMemoryException>(() => NdArray.Uninitialized(quarter));
        GC.KeepAlive(held);

        static void Forget(Space space, int count)
        {
            for (int i = 0; i < count; i++)
                _ = NdArray.Uninitialized(space);
        }
    }

    [Fact]
    public void AKernelThatCannotCompileIsNamedAndSpoilsNothing()
    {
        Assert.SkipWhen(TestDevices.Gpu.IsEmulator(), "The emulator runs any .NET code.");
        NdArray x = new Setting(Sized(TestDevices.Gpu, 5)).Array();

        Assert.Contains(nameof(Throwing), Assert.Throws<GpuException>(() => x.Map<Throwing>()).Message, StringComparison.Ordinal);
        Check.Close(x.Scalars().Select(value => Math.Sqrt(value * value)), (x * x).Sqrt(), 1e-6);
    }

    [Fact]
    public void ArraysEndWithTheirDevice()
    {
        GpuDevice gpu = TestDevices.OpenGpu();
        NdArray x = NdArray.Wrap([1f, 2f]).To(gpu);

        Assert.Throws<InvalidOperationException>(() => x.AsSpan<float>().Length);
        gpu.Dispose();

        Assert.Throws<ObjectDisposedException>(() => x.Sum());
        x.Dispose();
    }

    [Fact]
    public void TheSelfTestPassesInBothPrecisions()
    {
        TestDevices.SkipOnEmulator();
        DeviceCheck[] lines = [.. DeviceCheck.Run(TestDevices.Gpu, side: 64)];

        string[] primitives = ["TV", "pad", "FFT", "matrix", "wavelet", "network", "projector", "axis", "noise", "sort"];
        foreach (string primitive in primitives)
        {
            IEnumerable<DeviceCheck> named = lines.Where(line => line.Name.Contains(primitive, StringComparison.Ordinal));
            Assert.Equal([false, true], named.Select(line => line.Type.IsDouble).Distinct());
        }

        Assert.All(lines, line => Assert.True(line.Passed, $"{line}"));
    }

    private readonly struct Throwing : Imaging.Kernels.IPointwiseKernel
    {
        static V Imaging.Kernels.IPointwiseKernel.Apply<V>(V x, V t) => throw new InvalidOperationException();
    }
}
