using Imaging.Mri;
using Imaging.Tomography;

namespace Imaging.Tests.Gpu;

/// <summary>
/// Every one-call reconstruction, with nothing tuned, gives the CPU's result and keeps its arrays on the device.
/// </summary>
public sealed class WholeJobTests
{
    /// <summary>The bytes in which a reduction's sums reach the host.</summary>
    private const int ReductionBytes = 7 * sizeof(double);

    private const int Coils = 4, Calibration = 12;

    /// <summary>
    /// It has over half the samples of the volume, as a measured PSF may, so a copy of it from the device would show.
    /// </summary>
    private static readonly Psf Blur = Psf.Gaussian(1);

    private static readonly Dictionary<string, Func<Device, NdArray>> Jobs = new()
    {
        ["denoise"] = device => Restore.Denoise(Noisy(Scene(48, 56)).To(device)).Solution,
        ["denoise, with a weight to find"] = device =>
            Restore.Denoise(Noisy(Scene(48, 56)).To(device), new() { Method = RestoreMethod.TotalVariation }).Solution,
        ["deconvolve"] = device => Restore.Deconvolve(Blurred(Scene(20, 24)).To(device), Blur).Solution,
        ["deconvolve a volume"] = device => Restore.Deconvolve(Blurred(Scene(9, 11, 13)).To(device), Blur).Solution,
        ["inpaint"] = device => Restore.Inpaint(WithAHole(Noisy(Scene(20, 24))).To(device)).Solution,
        ["upscale"] = device => Restore.Upscale(Noisy(Scene(10, 12)).To(device), 2).Solution,
        ["ct"] = device => Ct.Reconstruct(Scan().Counts.To(device), Scan().Options).Solution,
        ["mri"] = device => Mr.Reconstruct(Measured().To(device)).Solution,
        ["retrieve a phase"] = RetrievePhase,
        ["denoise in tiles"] = device => InTiles(TiledJob.Denoise(
            ArraySource.From(Noisy(Scene(56, 300))),
            new() { Method = RestoreMethod.TotalVariation, MendsBadSamples = false, Memory = 250_000 },
            new() { Device = device })),
        ["solve"] = device => Solve(device, method: null),
        ["solve with a denoiser"] = device => Solve(device, RestoreMethod.PlugAndPlay),
        ["inpaint in tiles"] = device => InTiles(
            WithAHole(Noisy(Scene(14, 500))), device, space => new InpaintTask(space, new() { Lambda = 0.05, Iterations = 20 })),
        ["upscale in tiles"] = device => InTiles(
            Noisy(Scene(10, 400)), device,
            space => DeconvolveTask.Upscaling(space, 2, psf: null, new() { Lambda = 0.05, Iterations = 20 })),
        ["ct in slabs"] = device => InTiles(TiledJob.Reconstruct(
            ArraySource.From(Scan().Counts), Scan().Options with { Memory = 200_000 }, new() { Device = device })),
    };

    /// <summary>The jobs run in turn and share a device, so that a driver builds each kernel once.</summary>
    private static GpuDevice? counted;

    public static TheoryData<string> Names => [.. Jobs.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void AgreesWithTheCpuAndStaysOnTheDevice(string job)
    {
        TestDevices.SkipOnEmulator();
        GpuDevice gpu = counted ??= TestDevices.OpenGpu();
        (long bytes, long reductions) = (gpu.Counters.BytesToHost, gpu.Reductions);
        NdArray expected = Jobs[job](Device.Cpu), found = Jobs[job](gpu).OnHost();
        long arrayBytes = gpu.Counters.BytesToHost - bytes - (ReductionBytes * (gpu.Reductions - reductions));

        Check.Close(expected, found, 2e-4 * expected.Norm(), job);

        // One more picture would make it twice the result. MRI's maps are found on the host, from the middle of k-space.
        long allowed = (3 * found.Space.Bytes / 2) + (job == "mri" ? Coils * Calibration * 24 * found.Type.Bytes : 0);

        // A sensor's estimate brings four numbers for each block, and draws one block for every sixteen samples.
        allowed += job is "denoise" or "denoise, with a weight to find" ? found.Length / 16 * 4 * sizeof(double) : 0;
        Assert.InRange(arrayBytes, found.Space.Bytes, allowed);
    }

    [Theory]
    [InlineData("denoise")]
    [InlineData("a stack")]
    [InlineData("stars")]
    public void AGpuFindsTheSensorAndChoosesAsTheCpuDoes(string job)
    {
        TestDevices.SkipOnEmulator();
        GpuDevice gpu = counted ??= TestDevices.OpenGpu();
        NdArray scene = job == "stars" ? Specimens.Stars(new(2), 64) + 0.002 : Specimens.Cells(new(1), 4, 40, 48);
        NdArray image = new Convolution(scene.Space, Blur) * scene;
        NdArray y = Specimens.Expose(300 * image / image.Max(), new(2, 100, 3), seed: 1);
        y[[.. y.Shape.Select(length => length / 2)]] = 60000;

        Reconstruction expected = Run(y), found = Run(y.To(gpu));

        Assert.Equal((expected.Method, expected.Iterations, 1), (found.Method, found.Iterations, found.Verdict!.BadSamples));
        Check.Close(expected.Solution, found.Solution.OnHost(), 1e-3 * (expected.Solution - 100).Norm(), job);
        Check.Close(expected.Verdict!.Residual!.Value, found.Verdict.Residual!.Value, 1e-2);

        Reconstruction Run(NdArray data) => job == "denoise" ? Restore.Denoise(data) : Restore.Deconvolve(data, Blur);
    }

    /// <summary>A bright box on a ramp.</summary>
    private static NdArray Scene(params long[] shape)
    {
        var space = new Space(shape);
        NdArray scene = NdArray.Wrap(
            [.. Enumerable.Range(0, (int)space.Length).Select(i => 1 + ((float)(i % shape[^1]) / shape[^1]))], shape);
        scene.SetSlice([.. shape.Select(n => n / 4)], NdArray.Full(new Space([.. shape.Select(n => n / 3)]), 3));
        return scene;
    }

    private static NdArray Noisy(NdArray clean) => Noise.Gaussian(clean, 0.05, seed: 3);

    private static NdArray Blurred(NdArray clean) => Noisy(new Convolution(clean.Space, Blur) * clean);

    private static NdArray Solve(Device device, RestoreMethod? method)
    {
        NdArray y = Blurred(Scene(20, 24)).To(device);
        return Restore.Solve(y, new Convolution(y.Space, Blur, Boundary.Periodic), new() { Method = method }).Solution;
    }

    private static NdArray WithAHole(NdArray picture)
    {
        picture[8..11, 3..9] = NdArray.Full(new Space(3, 6), double.NaN);
        return picture;
    }

    /// <summary>Raw counts with flats, darks, a dead pixel and an axis that is off the middle.</summary>
    internal static (NdArray Counts, CtOptions Options) Scan()
    {
        var volume = new NdArray(new Space(12, 32, 32));
        volume[.., 9..20, 12..22] = NdArray.Full(new Space(12, 11, 10), 0.05);
        var a = new Projector(volume.Space, new() { Angles = ScanGeometry.EvenAngles(30), Center = 16.25 });
        NdArray counts = Noise.Gaussian((1000 * (-(a * volume)).Exp()) + 20, 2);
        NdArray flats = Noise.Gaussian(NdArray.Full(new Space(4, 12, 32), 1020), 2, seed: 1);
        flats[.., 5..6, 7..8] = NdArray.Full(new Space(4, 1, 1), 21);
        return (counts, new() { Flats = flats, Darks = Noise.Gaussian(NdArray.Full(new Space(3, 12, 32), 20), 1, seed: 2) });
    }

    /// <summary>Every other line of k-space, and all those in its middle.</summary>
    private static NdArray Measured()
    {
        const int Side = 48;
        var space = new Space(Coils, Side, Side)
            .WithRoles(AxisRole.Batch, AxisRole.Space, AxisRole.Space)
            .To(ElementType.Complex128);
        var values = new System.Numerics.Complex[space.Length];
        for (int i = 0; i < values.Length; i++)
        {
            (int coil, double y, double x) = (i / (Side * Side), (i / Side % Side) - (Side / 2.0), (i % Side) - (Side / 2.0));
            double shape = double.Hypot(x, y) > 18 ? 0 : Math.Abs(x - 3) + Math.Abs(y) < 8 ? 2 : 1;
            double toward = ((x * double.CosPi(coil / 2.0)) + (y * double.SinPi(coil / 2.0))) / Side;
            values[i] = shape * System.Numerics.Complex.FromPolarCoordinates(1 + toward, toward);
        }

        NdArray kspace = Noisy(KSpace.Transform(space) * NdArray.Wrap(values.AsMemory(), space)).To(ElementType.Complex64);
        static bool IsSkipped(int line) => line % 2 == 1 && Math.Abs(line - (Side / 2)) >= Calibration / 2;
        foreach (int line in Enumerable.Range(0, Side).Where(IsSkipped))
            kspace.SetSlice([0, line, 0], new NdArray(new Space(Coils, 1, Side).To(kspace.Type)));
        return kspace;
    }

    /// <summary>The magnitudes leave a common phase open, so the moduli are compared.</summary>
    private static NdArray RetrievePhase(Device device)
    {
        NdArray masks = new Setting(new Space(6, 12, 12).To(ElementType.Complex64)).Array().To(device);
        LinearOperator model = Optics.PhaseRetrieval.CodedDiffraction(masks);
        NdArray magnitudes = (model * Scene(12, 12).To(masks.Type).To(device)).Abs();
        return Optics.PhaseRetrieval.ByGradients(magnitudes, model, new() { Tolerance = 1e-5 }).Solution.Abs();
    }

    private static NdArray InTiles(NdArray data, Device device, Func<Space, RestoreTask> taskFor)
    {
        RestoreTask task = taskFor(data.Space);
        RestoreTask limited = task.With(task.Options with { Memory = 3 * task.Bytes / 4 });
        return InTiles(new TiledJob(limited, ArraySource.From(data), new() { Device = device }));
    }

    private static NdArray InTiles(TiledJob job)
    {
        var result = new NdArray(job.ResultSpace);
        job.Run(ArraySink.Into(result));
        Assert.True(job.Tiles > 1);
        return result;
    }
}
