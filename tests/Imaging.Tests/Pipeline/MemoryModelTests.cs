using System.Diagnostics;
using Imaging.Mri;
using Imaging.Tomography;

namespace Imaging.Tests.Pipeline;

/// <summary>
/// These weigh the whole heap many times, which is slow and inexact beside other tests. So they run in a process of their own.
/// </summary>
public sealed class MemoryModelTests
{
    private static readonly Space Picture = new(290, 340), Volume = new(34, 50, 60), Scan = new(100, 3, 140);
    private static readonly Space Large = new(600, 700);
    private static readonly Space Coils = new Space(6, 110, 120).To(ElementType.Complex64);

    private static readonly RestoreMethod[] Priors =
    [
        RestoreMethod.TotalVariation, RestoreMethod.TotalGeneralizedVariation, RestoreMethod.Wavelet, RestoreMethod.PlugAndPlay,
    ];

    private static readonly Dictionary<string, Func<RestoreTask>> Tasks = Cases().ToDictionary();

    private static readonly Cpu.CpuDevice Weighed =
        new(threads: 1, Cpu.CpuDevice.WidestVectors) { Meter = new() { Made = Weigh } };

    private static long before, peak;

    public static TheoryData<string> Names => [.. Tasks.Keys];

    [Fact]
    public void EveryMethodIsMeasured() =>
        Assert.Empty(Enum.GetValues<RestoreMethod>().Except(Tasks.Values.Select(make => make().Method.Kind)));

    [Fact]
    public async Task EveryEstimateHoldsInAProcessOfItsOwn()
    {
        string program = Path.Join(AppContext.BaseDirectory, typeof(MemoryModelTests).Assembly.GetName().Name);
        string method = $"{typeof(MemoryModelTests).FullName}.{nameof(TheEstimateCoversThePeakWithoutMuchToSpare)}";
        var start = new ProcessStartInfo(program, ["-explicit", "only", "-noColor", "-method", method]);
        start.RedirectStandardOutput = true;
        start.Environment["IMAGING_TEST_GPU"] = "none";

        using Process run = Process.Start(start)!;
        string output = await run.StandardOutput.ReadToEndAsync(TestContext.Current.CancellationToken);
        await run.WaitForExitAsync(TestContext.Current.CancellationToken);

        Assert.True(output.Contains($"Total: {Tasks.Count}, Errors: 0, Failed: 0, Skipped: 0, Not Run: 0"), output);
    }

    /// <summary>The estimate comes from a miniature, and the peak from the collector, which knows nothing of it.</summary>
    [Theory(Explicit = true)]
    [MemberData(nameof(Names))]
    public void TheEstimateCoversThePeakWithoutMuchToSpare(string name)
    {
        RestoreTask task = Tasks[name]();
        double estimate = new MemoryModel(task).BytesFor(task.Data);

        Run(task);

        // Scratch that does not grow with the data is left to the process. The noise estimate and a small search have the most.
        bool measuresNoise = task.Method.Searches(task) || task.Method.DenoiserOf(task.Options) is not null
            || task.Method.Refines || task.Treatment != Treatment.None;
        long leftOut = measuresNoise ? 4 << 20 : 1 << 19;
        Assert.InRange(estimate, peak - leftOut, 2.0 * peak);
    }

    private static void Run(RestoreTask task)
    {
        // The networks' weights are no part of a job's arrays.
        peak = long.MaxValue;
        foreach (Space space in (Space[])[new(8, 8), new(4, 16, 16), Colours(8, 8)])
            new NetworkDenoiser().Denoise(new NdArray(space.To(Weighed)), sigma: 1);
        before = GC.GetTotalMemory(forceFullCollection: true);
        peak = 0;
        NdArray data = Miniatures.Values(task.Data.To(Weighed));
        task.Run(data);
        GC.KeepAlive(data);
    }

    /// <summary>Notes what is alive just after a large array has been made, if that may be a new peak.</summary>
    private static void Weigh(long bytes)
    {
        if (bytes < 1 << 14 || GC.GetTotalMemory(forceFullCollection: false) - before <= 1.02 * peak)
            return;
        GC.Collect();
        peak = Math.Max(peak, GC.GetTotalMemory(forceFullCollection: false) - before);
    }

    private static IEnumerable<(string, Func<RestoreTask>)> Cases()
    {
        static T Brief<T>(RestoreMethod method)
            where T : RestoreOptions, new() => new() { Method = method, Lambda = 0.3, Iterations = 2 };
        Psf disk = Psf.Disk(6);
        foreach (RestoreMethod method in Priors)
        {
            yield return ($"deconvolve {method}", () => new DeconvolveTask(Picture, disk, Brief<DeconvolveOptions>(method)));
            yield return ($"inpaint {method}", () =>
                new InpaintTask(Picture, Brief<InpaintOptions>(method) with { Known = Holes() }));
            yield return ($"ct {method}", () => new CtTask(Scan, Brief<CtOptions>(method)));
            yield return ($"mri {method}", () =>
                new MriTask(Coils, Brief<MriOptions>(method) with { Maps = NdArray.Full(Coils, 1) }));
        }

        foreach (RestoreMethod method in Priors[..3])
            yield return ($"denoise {method}", () => new DenoiseTask(Large, Brief<RestoreOptions>(method)));
        foreach (RestoreMethod method in (RestoreMethod[])
        [
            RestoreMethod.Network, RestoreMethod.Bm3d, RestoreMethod.NonLocalMeans,
        ])
        {
            yield return ($"denoise {method}", () => new DenoiseTask(Large, new() { Method = method, Sigma = 1 }));
        }
        foreach (RestoreMethod method in (RestoreMethod[])[RestoreMethod.Hessian, RestoreMethod.Wiener])
            yield return ($"deconvolve {method}", () => new DeconvolveTask(Picture, disk, Brief<DeconvolveOptions>(method)));
        foreach (RestoreMethod method in (RestoreMethod[])[RestoreMethod.Sirt, RestoreMethod.Cgls])
            yield return ($"ct {method}", () => new CtTask(Scan, new() { Method = method, Iterations = 2 }));

        DeconvolveOptions tv = Brief<DeconvolveOptions>(RestoreMethod.TotalVariation);
        var cone = new ScanGeometry { Beam = Beam.Cone, SourceToAxis = 400, SourceToDetector = 800, Center = 31.5 };
        yield return ("denoise a volume", () => new DenoiseTask(new(40, 130, 140), new() { Sigma = 1 }));
        yield return ("denoise a volume by tv", () =>
            new DenoiseTask(Volume, Brief<RestoreOptions>(RestoreMethod.TotalVariation)));
        yield return ("mri with a search", () =>
            new MriTask(Coils, new() { Maps = NdArray.Full(Coils, 1), Sigma = 9, Iterations = 2 }));
        yield return ("deconvolve a volume", () => new DeconvolveTask(Volume, Psf.Gaussian(2), new() { Iterations = 3 }));
        yield return ("deconvolve a volume with the network", () => new DeconvolveTask(
            new(40, 130, 140), Psf.Gaussian(2), new() { Method = RestoreMethod.RichardsonLucyWithNetwork, Iterations = 3 }));
        yield return ("deconvolve a haze", () => new DeconvolveTask(
            new Space(20, 90, 80).WithSpacing(0.3, 0.13, 0.13),
            Psf.Parse("widefield:na=1.45,index=1.512,wavelength=461"),
            new() { Iterations = 3, Haze = HazeModel.Coarse }));
        yield return ("deconvolve a haze by tv", () =>
            new DeconvolveTask(Picture, Operators.HazyConvolutionTests.Glare, tv with { Haze = HazeModel.Coarse }));
        yield return ("denoise colours", () => new DenoiseTask(Colours(400, 500), new() { Sigma = 1 }));
        yield return ("deconvolve points", () =>
            new DeconvolveTask(Large, disk, new() { Method = RestoreMethod.Points, Iterations = 3 }));
        yield return ("denoise across time", () => new DenoiseTask(
            new Space(24, 160, 200).WithRoles(AxisRole.Batch, 0, 0),
            new() { TimeAxes = [0], AcrossTime = true, Gain = 1, Offset = 0, ReadNoise = 1, Width = 8 }));
        yield return ("denoise by a filter", () => new DenoiseTask(Large, new() { Method = RestoreMethod.Gaussian, Width = 2 }));
        yield return ("deconvolve a volume by tv", () => new DeconvolveTask(Volume, Psf.Gaussian(2), tv));
        Psf grid = Psf.Grid(PsfGrids.Gaussians(3, 3, 13, widest: 2));
        yield return ("deconvolve with a grid by tv", () => new DeconvolveTask(Picture, grid, tv));
        yield return ("deconvolve a volume with a grid", () => new DeconvolveTask(Volume, grid, new() { Iterations = 3 }));
        yield return ("deconvolve a stack", () =>
            new DeconvolveTask(new Space(5, 200, 180).WithRoles(AxisRole.Batch, 0, 0), disk, tv));
        yield return ("deconvolve counts", () =>
            new DeconvolveTask(Picture, disk, tv with { Noise = NoiseModel.Poisson, NonNegative = true }));
        yield return ("deconvolve sRGB", () => new DeconvolveTask(Picture, disk, tv with { SrgbWhite = 255, Saturation = 17 }));
        yield return ("upscale", () => DeconvolveTask.Upscaling(new(100, 110), 3, null, tv));
        yield return ("ct fbp", () => new CtTask(new(200, 2, 280), new()));
        yield return ("ct of raw counts", () => new CtTask(new(90, 30, 96), new() { Transmission = true, Paganin = 1 }));
        yield return ("ct of a cone", () => new CtTask(new(60, 40, 64), new() { Geometry = cone }));
        yield return ("mri zero-filled", () => new MriTask(Coils, new() { Method = RestoreMethod.ZeroFilled }));
        yield return ("mri with its own maps", () => new MriTask(Coils, Brief<MriOptions>(RestoreMethod.Sense)));
        yield return ("an operator", () => new OperatorTask(Picture, Opaque(), Brief<RestoreOptions>(Priors[0])));

        foreach (RestoreMethod method in (RestoreMethod[])[RestoreMethod.Gaussian, RestoreMethod.Network])
        {
            yield return ($"uncertainty of {method}", () =>
                new DenoiseTask(Large, new() { Method = method, Sigma = 1, Width = 2, Uncertainty = true }));
        }

        yield return ("uncertainty of a blur", () => new DeconvolveTask(Picture, disk, tv with { Uncertainty = true }));
        yield return ("uncertainty of a volume", () =>
            new DeconvolveTask(Volume, Psf.Gaussian(2), new() { Iterations = 3, Uncertainty = true }));
        yield return ("uncertainty of holes", () =>
            new InpaintTask(Picture, Brief<InpaintOptions>(Priors[0]) with { Known = Holes(), Uncertainty = true }));
        yield return ("uncertainty of a scan", () => new CtTask(new(200, 2, 280), new() { Uncertainty = true }));
        yield return ("uncertainty of k-space", () =>
            new MriTask(Coils, new() { Method = RestoreMethod.ZeroFilled, Uncertainty = true }));
    }

    private static LinearOperator Opaque() =>
        LinearOperator.From(Picture.To(Weighed), Picture.To(Weighed), x => 2 * x, y => 2 * y);

    private static Space Colours(long height, long width) => new Space(height, width, 3).WithRoles(0, 0, AxisRole.Channel);

    private static NdArray Holes() => Noise.Bernoulli(Picture, 0.7, seed: 1);
}
