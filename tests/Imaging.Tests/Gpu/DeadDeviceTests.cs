using System.Runtime.InteropServices;

namespace Imaging.Tests.Gpu;

/// <summary>
/// A kernel that times out, which only the PTX interpreter can arrange. CUDA then refuses every call on that device.
/// </summary>
public sealed class DeadDeviceTests
{
    private const double Huge = 1e15;
    private const string NoFaults = "Only the PTX interpreter injects faults.";

    private static readonly NdArray Picture = Noise.Gaussian(NdArray.Full(new Space(60, 200), 5), 1);
    private static readonly RestoreOptions Few = new() { Lambda = 1, Iterations = 5 };

    private readonly List<string> warnings = [];

    private delegate void FailNextContext(int launches);

    private static bool IsInterpreter => TestDevices.GpuAdapter.Info.Description == "PTX interpreter";

    [Fact]
    public void EveryCallNamesTheFaultAndClosingSucceeds()
    {
        GpuDevice gpu = OpenFailingAt(launch: 2);
        NdArray x = NdArray.Full(new Space(10).To(gpu), 1);
        NdArray[] spare = [.. Enumerable.Range(1, 100).Select(length => NdArray.Uninitialized(new Space(length).To(gpu)))];
        x.Fill(2);

        Action[] calls =
        [
            gpu.Synchronize, () => x.ToArray<float>(), () => x.Sum(),
            () => x.Sqrt(), () => NdArray.Uninitialized(new Space(999).To(gpu)),
        ];
        Assert.All(calls, call =>
            Assert.Contains("timed out", Assert.Throws<GpuException>(call).Message, StringComparison.Ordinal));

        // More buffers than the pool keeps, so it tries to free some, as it would for a finalizer.
        Array.ForEach(spare, array => array.Dispose());
        gpu.Dispose();
        Assert.Throws<ObjectDisposedException>(() => x.Sum());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(9)]
    public void AutoFinishesOnTheCpu(int launch)
    {
        using var selector = new DeviceSelector("auto", Device.Cpu, () => OpenFailingAt(launch));

        NdArray found = selector.Run(
            Picture.Space, Huge, device => Restore.Denoise(Picture.To(device), Few).Solution, warnings.Add);

        Check.SameBits(Restore.Denoise(Picture, Few).Solution, found);
        Assert.Contains("timed out", Assert.Single(warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void AutoNoticesAFaultInAJobsLastLaunch()
    {
        using var selector = new DeviceSelector("auto", Device.Cpu, () => OpenFailingAt(launch: 1));

        NdArray found = selector.Run(new Space(3), Huge, device => NdArray.Full(new Space(3).To(device), 7), warnings.Add);

        Assert.Equal([7f, 7, 7], found.ToArray<float>());
        Assert.Single(warnings);
    }

    [Theory]
    [InlineData(0.02)]
    [InlineData(0.7)]
    public void ATiledJobGoesOnOnTheCpu(double share)
    {
        RestoreOptions small = Few with { Memory = 200_000 };
        using GpuDevice sound = TestDevices.OpenGpu();
        (NdArray expected, _, _) = InTiles(small, new() { Device = sound });
        using GpuDevice failing = OpenFailingAt((int)Math.Ceiling(share * sound.Counters.Launches));

        (NdArray found, TiledJob job, RestoreSummary summary) = InTiles(small, new() { Device = failing, Fallback = Device.Cpu });

        Assert.InRange(job.Tiles, 2, 9);
        Assert.Same(Device.Cpu, job.Device);
        Assert.Single(summary.Warnings, warning => warning.Contains("CPU is used instead", StringComparison.Ordinal));
        Check.Close(expected, found, 1e-5 * expected.Norm());
    }

    /// <summary>Corrected counts differ between devices in their last bits, so a slab's checkpoint knows the raw ones.</summary>
    [Fact]
    public void AScansSlabsPassBetweenDevicesWithTheirCheckpoints()
    {
        Assert.SkipUnless(IsInterpreter, NoFaults);
        DirectoryInfo folder = Directory.CreateTempSubdirectory("imaging-slabs");
        (NdArray counts, Tomography.CtOptions given) = WholeJobTests.Scan();
        NdArray Run(string checkpoint, Device device)
        {
            var options =
                given with { Memory = 200_000, Checkpoint = new(Path.Join(folder.FullName, checkpoint)) { KeepFile = true } };
            TiledJob job = TiledJob.Reconstruct(
                ArraySource.From(counts), options, new() { Device = device, Fallback = Device.Cpu });
            var result = new NdArray(job.ResultSpace);
            job.Run(ArraySink.Into(result));
            return result;
        }

        using GpuDevice sound = TestDevices.OpenGpu(), reader = TestDevices.OpenGpu();
        NdArray expected = Run("cpu", Device.Cpu);
        Run("gpu", sound);
        Run("gpu", reader);
        using GpuDevice failing = OpenFailingAt((int)(0.8 * reader.Counters.Launches));

        Check.SameBits(expected, Run("cpu", sound));
        Check.Close(expected, Run("gpu", failing), 1e-5 * expected.Norm());
        folder.Delete(recursive: true);
    }

    [Fact]
    public void WithoutAFallbackATiledJobFails()
    {
        using GpuDevice failing = OpenFailingAt(launch: 3);

        Assert.Throws<GpuException>(() => InTiles(Few, new() { Device = failing }));
    }

    private static (NdArray Result, TiledJob Job, RestoreSummary Summary) InTiles(RestoreOptions options, TileOptions where)
    {
        var result = new NdArray(Picture.Space);
        TiledJob job = TiledJob.Denoise(ArraySource.From(Picture), options, where);
        return (result, job, job.Run(ArraySink.Into(result)));
    }

    private static GpuDevice OpenFailingAt(int launch)
    {
        Assert.SkipUnless(IsInterpreter, NoFaults);
        nint hook = NativeLibrary.GetExport(NativeLibrary.Load("libcuda.so.1"), "ptxInterpreterFailNextContext");
        Marshal.GetDelegateForFunctionPointer<FailNextContext>(hook)(launch);
        return TestDevices.OpenGpu();
    }
}
