using Imaging.Mri;
using Imaging.Tomography;

namespace Imaging.Tests.Pipeline;

/// <summary>The map in every kind of job: with each method, in stacks and tiles, and after an interruption.</summary>
public sealed class ErrorJobTests : IDisposable
{
    private static readonly NdArray Scene = 50 + (100 * Phantom.Discs(8).Draw(new Space(32, 32)));
    private static readonly NdArray Wide = Noise.Gaussian(50 + (100 * Phantom.Discs(30).Draw(new Space(96, 600))), 5);
    private static readonly RestoreOptions Smoothing = new() { Lambda = 4, Sigma = 5, Uncertainty = true };

    private static readonly Dictionary<string, Func<(RestoreTask Task, NdArray Data)>> Jobs = Cases().ToDictionary();

    private readonly string folder = Directory.CreateTempSubdirectory("imaging-").FullName;

    public static TheoryData<string> Names => [.. Jobs.Keys];

    public void Dispose() => Directory.Delete(folder, recursive: true);

    [Fact]
    public void EveryMethodIsTried() =>
        Assert.Empty(Enum.GetValues<RestoreMethod>().Except(Jobs.Values.Select(make => make().Task.Method.Kind)));

    [Theory]
    [MemberData(nameof(Names))]
    public void TheResultAndTheDataStayAsTheyAreAndTheMapRepeats(string job)
    {
        (RestoreTask task, NdArray data) = Jobs[job]();
        NdArray given = data.Copy();
        RestoreTask asked = task.With(task.Options with { Uncertainty = true });

        Reconstruction plain = task.Run(data), first = asked.Run(data), second = asked.Run(data);

        Assert.Null(plain.Uncertainty);
        Check.SameBits(given, data);
        Check.SameBits(plain.Solution, first.Solution);
        Check.SameBits(first.Uncertainty!, second.Uncertainty!);
        Assert.Equal((plain.Verdict, plain.Lambda, plain.Iterations), (first.Verdict, first.Lambda, first.Iterations));
        Assert.Equal(plain.Solution.Space.To(plain.Solution.Type.Real), first.Uncertainty!.Space);
        Assert.True(first.Uncertainty.IsFinite() && first.Uncertainty.Min() >= 0 && first.Uncertainty.Mean() > 0);
    }

    /// <summary>A method that read the real data instead of the simulated would give the same picture for every scene.</summary>
    [Theory]
    [MemberData(nameof(Names))]
    public void ARetakeSolvesItsOwnData(string job)
    {
        (RestoreTask task, NdArray data) = Jobs[job]();
        Choices choices = task.Run(data).Choices;
        Observation real = task.Observe(data.Reshape(task.Data), Choices.None);
        Patch picture = real.Stack.Picture(0);
        Method method = task.MethodFor(choices);
        NdArray Solve(Observation seen) =>
            method.Solve(seen, picture, choices, method.StoppingFor(task.Options) with { MaxIterations = 30 }).Solution;

        NdArray once = Solve(real), same = Solve(real.Retaken(real.DataOf(picture).Copy()));
        NdArray twice = Solve(real.Retaken(2 * real.DataOf(picture)));

        Assert.InRange(once.Distance(same) / once.Norm(), 0, 1e-5);
        Assert.True(twice.Norm() > 1.6 * once.Norm());
    }

    [Fact]
    public void EachChannelAndTimePointHasItsOwnMap()
    {
        NdArray flat = NdArray.Full(new Space(48, 48).To(ElementType.Float64), 100);
        double[] sigmas = [2, 9, 2, 9];
        NdArray stack = Scenes.Stack([.. sigmas.Select((sigma, seed) => Noise.Gaussian(flat, sigma, seed))]);
        Space space = new Space(2, 2, 48, 48).To(ElementType.Float64).WithRoles(AxisRole.Batch, AxisRole.Batch, 0, 0);
        var options = new RestoreOptions { Method = RestoreMethod.Gaussian, Width = 0, TimeAxes = [0], Uncertainty = true };

        NdArray told = Restore.Denoise(stack.Reshape(space), options).Uncertainty!.Reshape(4, -1).Mean(1);

        Assert.All(sigmas.Index(), own => Assert.InRange(told[own.Index] / own.Item, 0.88, 1.12));
    }

    [Fact]
    public void TilesGiveAboutTheMapOfTheWhole()
    {
        var task = new DenoiseTask(Wide.Space, Smoothing);
        NdArray whole = task.Run(Wide).Uncertainty!;
        TiledJob job = Tiled.Plan(task, Wide, share: 2);
        NdArray result = new(job.ResultSpace), told = new(job.ResultSpace);

        Scenes.Refused("go together", () => job.Run(ArraySink.Into(result)));
        job.Run(ArraySink.Into(result), ArraySink.Into(told));

        Assert.True(job.Tiles > 1);
        Assert.InRange(told.Mean() / whole.Mean(), 0.9, 1.1);
        Assert.InRange(told.Distance(whole) / whole.Norm(), 0, 0.3);
    }

    [Theory]
    [InlineData(0.52)]
    [InlineData(0.8)]
    public void AnInterruptedJobEndsWithTheSameMap(double fraction)
    {
        NdArray stack = Noise.Gaussian(Scenes.Stack(Scene.To(ElementType.Float64), Scene.To(ElementType.Float64)), 5);
        RestoreOptions options = Smoothing with { Checkpoint = new(Path.Join(folder, "state")) { Every = TimeSpan.Zero } };
        using var stop = new CancellationTokenSource();
        List<int> heard = [];

        Reconstruction broken = Restore.Denoise(stack, options with { Cancellation = stop.Token, Progress = StopLate });
        Assert.Throws<InvalidDataException>(() => Restore.Denoise(stack, options with { Uncertainty = false }));
        Reconstruction resumed = Restore.Denoise(stack, options with { Progress = now => heard.Add(now.Picture) });

        Assert.Equal(StopReason.Cancelled, broken.Stop);
        Assert.Equal((true, false), (broken.Uncertainty![..1].IsFinite(), broken.Uncertainty[1..].IsFinite()));
        Assert.Equal(1, heard.Min());
        Check.SameBits(Restore.Denoise(stack, Smoothing).Uncertainty!, resumed.Uncertainty!);

        void StopLate(RestoreProgress now)
        {
            if (now.Fraction > fraction)
                stop.Cancel();
        }
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1, 40)]
    [InlineData(3, 2)]
    public void ATinyPictureWithoutNoiseHasNoError(int rows, int columns)
    {
        NdArray flat = NdArray.Full(new Space(rows, columns), 5);

        Assert.InRange(Restore.Denoise(flat, new() { Lambda = 1, Uncertainty = true }).Uncertainty!.Max(), 0, 1e-4);
    }

    [Fact]
    public void NoiseThatIsNotWhatItIsTakenForIsWarnedOf()
    {
        NdArray smeared = Noise.Gaussian(GaussianSmoothing.Of(100 * Noise.White(Wide.Space, seed: 1), 3), 0.05);
        IEnumerable<string> Warnings(NdArray data, double? sigma) => Restore
            .Denoise(data, Smoothing with { Sigma = new([sigma]), Iterations = 20 }).Warnings
            .Where(warning => warning.Contains("uncertainty", StringComparison.Ordinal));

        Assert.Empty(Warnings(Wide, 5));
        Assert.Contains("sigma of 12", Assert.Single(Warnings(Wide, 12)), StringComparison.Ordinal);
        Assert.Contains("JPEG", Assert.Single(Warnings(smeared, null)), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(140, true)]
    [InlineData(9000, false)]
    public void SaturationIsWarnedOfIfItIsReached(double level, bool warns)
    {
        NdArray data = Noise.Gaussian(Scene, 5).Clamp(0, level);

        Reconstruction result =
            Restore.Deconvolve(data, Psf.Disk(1), new() { Lambda = 1, Saturation = level, Uncertainty = true });

        Assert.Equal(warns, result.Warnings.Any(warning => warning.StartsWith("Saturated", StringComparison.Ordinal)));
    }

    [Fact]
    public void WhatCannotBeSimulatedIsRefusedWithoutPixels()
    {
        Space space = Scene.Space;

        Scenes.Refused("impulse", () => new DenoiseTask(space, new() { Noise = NoiseModel.Impulse, Uncertainty = true }));
        Scenes.Refused("time limit", () => new DenoiseTask(space, Smoothing with { TimeLimit = TimeSpan.FromHours(1) }));
        Scenes.Refused("Paganin", () => new CtTask(space, new() { Transmission = true, Paganin = 1, Uncertainty = true }));
        Scenes.Refused("trial centres", () => new CtTask(space, new() { TrialCenters = [15, 16], Uncertainty = true }));
        Scenes.Refused("sRGB", () =>
            new DeconvolveTask(space, Psf.Disk(1), new() { Noise = NoiseModel.Poisson, SrgbWhite = 255, Uncertainty = true }));
    }

    private static IEnumerable<(string, Func<(RestoreTask, NdArray)>)> Cases()
    {
        NdArray noisy = Noise.Gaussian(Scene, 5);
        Psf blur = Psf.Gaussian(1);
        foreach (RestoreMethod method in (RestoreMethod[])
        [
            RestoreMethod.Network, RestoreMethod.Bm3d, RestoreMethod.NonLocalMeans, RestoreMethod.Gaussian, RestoreMethod.Wavelet,
            RestoreMethod.TotalGeneralizedVariation,
        ])
        {
            yield return ($"denoise {method}", () => (new DenoiseTask(noisy.Space, new() { Method = method }), noisy));
        }

        foreach (RestoreMethod method in (RestoreMethod[])
        [
            RestoreMethod.PlugAndPlay, RestoreMethod.Hessian, RestoreMethod.Wiener, RestoreMethod.RichardsonLucy,
            RestoreMethod.Points,
        ])
        {
            yield return ($"deconvolve {method}", () =>
                (new DeconvolveTask(noisy.Space, blur, new() { Method = method }), noisy));
        }

        NdArray stack = Noise.Poisson(Specimens.Blurred(20 + (200 * Specimens.Cells(new(1), 4, 20, 20)), blur));
        var withNetwork = new DeconvolveOptions { Method = RestoreMethod.RichardsonLucyWithNetwork, Iterations = 7 };
        yield return ("deconvolve a stack", () => (new DeconvolveTask(stack.Space, blur, withNetwork), stack));

        NdArray holed = noisy.Copy(), counts = Noise.Poisson(Scene - 49.5);
        holed[9, 9] = double.NaN;
        NdArray colours = Noise.Gaussian(NdArray.Full(new Space(20, 24, 3).WithRoles(0, 0, AxisRole.Channel), 80), 5);
        NdArray frames = Noise.Gaussian(NdArray.Full(new Space(5, 20, 24).WithRoles(AxisRole.Batch, 0, 0), 80), 5);
        NdArray volume = Noise.Poisson(20 + (100 * Specimens.Cells(new Random(0), 8, 32, 32)));
        yield return ("colours", () => (new DenoiseTask(colours.Space, new()), colours));
        yield return ("across time", () => (new DenoiseTask(frames.Space, new() { TimeAxes = [0], AcrossTime = true }), frames));
        yield return ("a volume", () => (new DeconvolveTask(volume.Space, blur, new()), volume));
        yield return ("a bad sample", () => (new DeconvolveTask(holed.Space, blur, new()), holed));
        yield return ("bare counts", () =>
            (new DenoiseTask(counts.Space, new() { Noise = NoiseModel.Poisson, Lambda = 1 }), counts));
        yield return ("inpaint", () => (new InpaintTask(holed.Space, new() { Lambda = 0, NonNegative = true }), holed));
        yield return ("upscale", () => (DeconvolveTask.Upscaling(noisy.Space, 3, null, new() { Lambda = 1 }), noisy));
        foreach ((string, Func<(RestoreTask, NdArray)>) scan in Scans())
            yield return scan;
    }

    private static IEnumerable<(string, Func<(RestoreTask, NdArray)>)> Scans()
    {
        var geometry = new ScanGeometry { Angles = ScanGeometry.EvenAngles(30, 0, 180), Center = 15.5 };
        NdArray sinogram = Noise.Gaussian(Phantom.Discs(8).Project(new Projector(Scene.Space, geometry, 32)), 0.1);
        foreach (RestoreMethod method in (RestoreMethod[])[RestoreMethod.Sirt, RestoreMethod.Cgls])
        {
            yield return ($"ct {method}", () =>
                (new CtTask(sinogram.Space, new() { Method = method, Geometry = geometry }), sinogram));
        }

        NdArray rows = Masks.Spread(sinogram.Reshape(30, 1, 32), new Space(30, 3, 32), "It");
        NdArray raw = Noise.Poisson(1000 * (-0.1 * rows).Exp());
        ScanGeometry cone = geometry with { Beam = Beam.Cone, SourceToAxis = 400, SourceToDetector = 800 };
        yield return ("ct of counts", () => (new CtTask(raw.Space, new() { Transmission = true, Geometry = geometry }), raw));
        yield return ("ct of a cone", () => (new CtTask(rows.Space, new() { Geometry = cone }), rows));

        NdArray maps = Specimens.CoilMaps(32), path = Sampling.Radial(32, 40);
        NdArray pictures = maps * Masks.Spread(Scene.Reshape(1, 32, 32), maps.Space, "It");
        NdArray grid = Noise.Gaussian(KSpace.Transform(maps.Space) * pictures, 1);
        NdArray spokes = Noise.Gaussian(new NonuniformFourier(maps.Space, path) * pictures, 1);
        foreach (RestoreMethod method in (RestoreMethod[])[RestoreMethod.ZeroFilled, RestoreMethod.Sense])
        {
            yield return ($"mri {method}", () => (new MriTask(grid.Space, new() { Method = method }), grid));
            yield return ($"mri {method} on spokes", () =>
                (new MriTask(spokes.Space, new() { Method = method, Trajectory = path, Maps = maps }), spokes));
        }
    }
}
