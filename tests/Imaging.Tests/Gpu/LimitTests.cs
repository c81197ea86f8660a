using Imaging.Gpu;
using Imaging.Tomography;

namespace Imaging.Tests.Gpu;

/// <summary>What drivers and systems allow: the length of a launch, and the size of a buffer.</summary>
public sealed class LimitTests
{
    private static readonly Dictionary<string, (Space Space, Func<NdArray, NdArray> Work)> LongLoops = new()
    {
        ["projector"] = (new(40, 40), x => new Projector(x.Space, new() { Angles = ScanGeometry.EvenAngles(30) }) * x),
        ["network"] = (new(16, 24), x => new NetworkDenoiser().Denoise(x, 0.5)),
        ["taps"] = (new(40, 40), x => new Convolution(x.Space, Psf.Disk(1)) * x),
        ["matrix"] = (new(40, 64), x => MatrixOperator.Dense(x) * x.Slice([0, 0], [1, 64]).Reshape(64)),
        ["wavelet"] = (new(40, 40), x => new WaveletTransform(x.Space) * x),
        ["transform"] = (new(90, 128), x => new CosineTransform(x.Space) * x),
        ["sum"] = (new(8, 1500), x => new Sum(x.Space, 0) * x),
        ["fold"] = (new(8, 1500), x => x.Max(0)),
        ["median"] = (new(8, 600), x => x.AtRank(0, 3)),
        ["scan"] = (new(1500), x => new Mask(x.Space, x.Clamp(0, 1)) * x),
    };

    /// <summary>The cases run in turn and share these, so that a driver builds each kernel once.</summary>
    private static (GpuDevice Free, GpuDevice Watched)? pair;

    public static TheoryData<string> Names => [.. LongLoops.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void LongLoopsAreSplitForAWatchdog(string name)
    {
        TestDevices.SkipOnEmulator();
        (Space space, Func<NdArray, NdArray> work) = LongLoops[name];
        NdArray x = new Setting(space).Array(), expected = work(x);
        (GpuDevice free, GpuDevice watched) = pair ??=
            (TestDevices.OpenGpu(), TestDevices.Track(new(TestDevices.GpuAdapter, termLimit: 1024)));
        long earlierLead = watched.Counters.Launches - free.Counters.Launches;

        NdArray whole = work(x.To(free)), split = work(x.To(watched));

        Assert.True(watched.Counters.Launches - free.Counters.Launches > earlierLead);
        Check.SameBits(whole, split);
        Check.Close(expected, split, 1e-4 * expected.Norm());
    }

    /// <summary>Two seconds, on a card that sums 10⁹ terms in one.</summary>
    [Fact]
    public void AWatchedLaunchEndsInTime()
    {
        using var gpu = new GpuDevice(TestDevices.GpuAdapter with { HasWatchdog = true });
        const long Pieces = 3_000_000_000, Terms = 2000;
        long covered = 0;
        foreach ((long first, ILGPU.KernelConfig config) in gpu.Limits.Cover(Pieces, Terms))
        {
            Assert.Equal(covered, first);
            Assert.InRange(config.Size * Terms, 1, 2e9);
            covered += config.Size;
        }

        Assert.InRange(covered - Pieces, 0, gpu.Limits.Threads);
    }

    [Fact]
    public void AnArrayBeyondTheDriversLargestBufferIsRefusedByName()
    {
        using var gpu = new GpuDevice(TestDevices.GpuAdapter with { LargestBuffer = 1 << 20 });

        NdArray.Uninitialized(new Space(1 << 17).To(gpu)).Dispose();
        string message =
            Assert.Throws<InsufficientMemoryException>(() => NdArray.Uninitialized(new Space(1 << 19).To(gpu))).Message;

        Assert.Contains("in one", message, StringComparison.Ordinal);
    }

    [Fact]
    public void OpenCLIsAskedForItsLargestBuffer()
    {
        Adapter adapter = TestDevices.GpuAdapter;
        Assert.SkipUnless(adapter.Info.Name.StartsWith("opencl", StringComparison.Ordinal), "Only OpenCL has such a limit.");

        // The specification promises at least 32 MiB.
        Assert.InRange(adapter.LargestBuffer, 32 << 20, adapter.Info.Memory);
    }

    [Fact]
    public void TilesKeepWithinTheLargestBuffer()
    {
        TestDevices.SkipOnEmulator();
        using GpuDevice gpu = TestDevices.Track(new(TestDevices.GpuAdapter with { LargestBuffer = 100_000 }));
        NdArray y = new Setting(new Space(60, 400)).Array(), result = y.Like();
        RestoreOptions options = new() { Lambda = 0.1, Iterations = 3 };

        Assert.Throws<InsufficientMemoryException>(() => Restore.Denoise(y.To(gpu), options));
        TiledJob job = TiledJob.Denoise(ArraySource.From(y), options, new() { Device = gpu });
        job.Run(ArraySink.Into(result));

        // Three steps reach less far than a tile's halo.
        Check.Close(Restore.Denoise(y, options).Solution, result, 1e-4 * y.Norm());
    }
}
