namespace Imaging.Tests;

/// <summary>Defaults that test themselves choose nearly as well as the truth would.</summary>
public sealed class HeldOutTests : IDisposable
{
    private static readonly Sensor Camera = new(2, 100, 3);

    private readonly string folder = Directory.CreateTempSubdirectory("imaging-").FullName;

    public void Dispose() => Directory.Delete(folder, recursive: true);

    [Theory]
    [InlineData(0, 4, 0)]
    [InlineData(1, 0, 0.3)]
    [InlineData(3, 0, 11)]
    [InlineData(2, 3, 0.5)]
    [InlineData(2, 3, 400)]
    public void TheTwoCopiesHaveTheMeanAndUncorrelatedNoise(double gain, double readNoise, double photons)
    {
        var sensor = new Sensor(gain, 20, readNoise);
        NdArray y = Specimens.Expose(NdArray.Full(new Space(500, 500), photons), sensor, seed: 0);
        double mean = 20 + (gain * photons), variance = (gain * gain * photons) + (readNoise * readNoise);

        (NdArray kept, NdArray held) = DataSplit.Of(y, sensor, isCorrelated: false, seed: 0);

        Check.Close(mean, kept.Mean(), 0.02 * Math.Sqrt(variance));
        Check.Close(mean, held.Mean(), 0.03 * Math.Sqrt(variance));
        Check.Close(variance / 0.8, Math.Pow(Observation.Contrast(kept), 2), 0.03 * variance);
        Check.Close(0, (kept - mean).Dot(held - mean) / y.Length, 0.03 * variance);
    }

    [Theory]
    [InlineData(20)]
    [InlineData(1000)]
    public void RichardsonLucyStopsNearItsBestStep(double peak)
    {
        Psf blur = Psf.Gaussian(1.5, 1.2, 1.2);
        (NdArray truth, NdArray y) = Observe(Specimens.Cells(new(1), 20, 80, 80), blur, peak);

        Reconstruction result = Restore.Deconvolve(y, blur, new() { Method = RestoreMethod.RichardsonLucy });

        var known = new DeconvolveOptions { Gain = 2, Offset = 100, ReadNoise = 3 };
        int[] steps = [3, 5, 8, 12, 18, 27, 40, 60];
        NdArray best =
            steps.Select(n => Restore.Deconvolve(y, blur, known with { Iterations = n }).Solution).MinBy(truth.Distance)!;
        Assert.InRange(Specimens.Gain(truth, result.Solution, best), -0.6, 1);
        Assert.Equal(StopReason.Finished, result.Stop);
        Assert.Contains("held-out", result.Verdict!.Text);
        Check.Close(1, result.Verdict.Residual!.Value, 0.08);
    }

    [Fact]
    public void ASmallSpecimenOnAnEmptyFieldIsSharpenedWithoutAWarning()
    {
        NdArray scene = Specimens.LoneCells(new(1), side: 64), image = Specimens.Blurred(scene, Psf.Gaussian(1.5));
        double scale = 100 / image.Max();
        NdArray y = Specimens.Expose(scale * image, new(2, 100, 3), seed: 1);

        Reconstruction result = Restore.Deconvolve(y, Psf.Gaussian(1.5));

        Assert.InRange(Specimens.Gain((2 * scale * scene) + 100, result.Solution, y), 2, 99);
        Assert.Empty(result.Warnings);
    }

    /// <summary>Every sample of such a stack lies near an edge, where a miss must not be magnified.</summary>
    [Theory]
    [InlineData(433)]
    [InlineData(655)]
    [InlineData(699)]
    public void AStackNoDeeperThanItsPsfIsStillSharpened(int seed)
    {
        var drawn = new RandomMeasurement(seed);

        Reconstruction result = Restore.Deconvolve(drawn.Data, drawn.Psf!);

        Assert.Equal(RestoreMethod.RichardsonLucyWithNetwork, result.Method);
        Assert.InRange(Specimens.Gain(drawn.Truth, result.Solution, drawn.Data), 1, 99);
    }

    /// <summary>Its bright parts are few, but much of it lies below what would be its sky.</summary>
    [Fact]
    public void APhotographThatOnlyLooksSparseKeepsItsPrior()
    {
        var drawn = new RandomMeasurement(240);

        Reconstruction result = Restore.Deconvolve(drawn.Data, drawn.Psf!);

        Assert.InRange(Specimens.Gain(drawn.Truth, result.Solution, drawn.Data), 1, 99);
    }

    /// <summary>The trials see only the middle of this PSF, through which their steps are longer.</summary>
    [Fact]
    public void AWidefieldStackStopsNearItsBestStep()
    {
        var space = new Space([new Axis(16, Spacing: 0.25), new Axis(200, Spacing: 0.1), new Axis(200, Spacing: 0.1)]);
        Psf blur = Psf.Parse("widefield:na=1.4,index=1.515,wavelength=520,size=31,41,41");
        (NdArray truth, NdArray y) = Observe(Specimens.Cells(new(1), 16, 200, 200).Reshape(space), blur, peak: 100);

        Reconstruction result = Restore.Deconvolve(y, blur, new() { Method = RestoreMethod.RichardsonLucy });

        var known = new DeconvolveOptions { Gain = 2, Offset = 100, ReadNoise = 3 };
        int[] steps = [10, 15, 22, 33, 50];
        NdArray best =
            steps.Select(n => Restore.Deconvolve(y, blur, known with { Iterations = n }).Solution).MinBy(truth.Distance)!;
        Assert.InRange(Specimens.Gain(truth, result.Solution, best), -0.6, 1);
    }

    [Fact]
    public void StarsTakeTheMethodThatKeepsPoints()
    {
        (NdArray truth, NdArray y) = Observe(Specimens.Stars(new(2), 128) + 0.002, Psf.Gaussian(1.6), peak: 3000);

        Reconstruction result = Restore.Deconvolve(y, Psf.Gaussian(1.6));

        NdArray usual = Restore.Deconvolve(y, Psf.Gaussian(1.6), new() { Method = RestoreMethod.PlugAndPlay }).Solution;
        Assert.Equal(RestoreMethod.Points, result.Method);
        Assert.InRange(Specimens.Gain(truth, result.Solution, usual), 3, 99);
        Check.SameBits(result.Solution, Restore.Deconvolve(y, Psf.Gaussian(1.6), (DeconvolveOptions)result.Tuned).Solution);
    }

    [Fact]
    public void APhotographKeepsTheNetworkAndLeadsTheFilterAsTheTruthShows()
    {
        NdArray truth = 255 * Specimens.Photograph(new(1), 256), y = Noise.Gaussian(truth, 20);

        Reconstruction result = Restore.Denoise(y);

        double lead = (Math.Pow(truth.Distance(Specimens.BestFilter(truth, y)), 2) - Math.Pow(truth.Distance(result.Solution), 2))
            / (y.Length * 400);
        Assert.Equal(RestoreMethod.Network, result.Method);
        Check.Close(lead, result.Verdict!.GainOverLinear!.Value, 0.03);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(30)]
    public void DimCountsBeatEveryFilterAndKeepTheirLight(double peak)
    {
        NdArray image = Specimens.Blurred(Specimens.Cells(new(3), 16, 96, 96), Psf.Gaussian(1));
        NdArray photons = peak * image / image.Max(), y = Specimens.Expose(photons, new(1, 0, 0), seed: 1);

        NdArray x = Restore.Denoise(y).Solution;

        Assert.InRange(Specimens.Gain(photons, x, Specimens.BestFilter(photons, y)), -0.3, 99);
        Check.Close(y.Sum(), x.Sum(), 0.03 * y.Sum());
    }

    [Fact]
    public void ACancelledTestIsNotSavedAsTheChoice()
    {
        (_, NdArray y) = Observe(Specimens.Cells(new(4), 12, 48, 48), Psf.Gaussian(1), peak: 200);
        var saved = new DeconvolveOptions { Checkpoint = new(Path.Join(folder, "state")) };
        Restore.Deconvolve(y, Psf.Gaussian(1), saved with { Cancellation = new(canceled: true) });

        Reconstruction resumed = Restore.Deconvolve(y, Psf.Gaussian(1), saved);

        Assert.True(resumed.Resumed);
        Check.SameBits(Restore.Deconvolve(y, Psf.Gaussian(1)).Solution, resumed.Solution);
    }

    [Fact]
    public void ARivalThatWonGoesOnFromItsCheckpoint()
    {
        (_, NdArray y) = Observe(Specimens.Stars(new(2), 96) + 0.002, Psf.Gaussian(1.6), peak: 3000);
        using var stop = new CancellationTokenSource();
        var saved = new DeconvolveOptions { Checkpoint = new(Path.Join(folder, "state")) };
        Restore.Deconvolve(y, Psf.Gaussian(1.6), saved with { Cancellation = stop.Token, Progress = _ => stop.Cancel() });

        Reconstruction resumed =
            Restore.Deconvolve(y, Psf.Gaussian(1.6), saved), unbroken = Restore.Deconvolve(y, Psf.Gaussian(1.6));

        Assert.True(resumed is { Resumed: true, Method: RestoreMethod.Points });
        Check.SameBits(unbroken.Solution, resumed.Solution);
        Assert.Equal(unbroken.Verdict, resumed.Verdict);
    }

    [Fact]
    public void TimePointsInformEachOtherOnlyWhenAsked()
    {
        NdArray scene = 20 * Specimens.Cells(new(5), 80, 100);
        NdArray photons = Scenes.Stack([.. Enumerable.Range(0, 8).Select(t => scene[.., t..(t + 80)].To(ElementType.Float64))]);
        NdArray truth = (2 * photons) + 100, y = Specimens.Expose(photons, Camera, seed: 2);

        Reconstruction apart = Restore.Denoise(y, new() { TimeAxes = [0] });
        Reconstruction joined = Restore.Denoise(y, new() { TimeAxes = [0], AcrossTime = true });

        Assert.InRange(Specimens.Gain(truth, joined.Solution, apart.Solution), 2, 99);
        Assert.Equal(y.Space, joined.Solution.Space);
        Assert.Empty(joined.Notes);
        Check.SameBits(joined.Solution, Restore.Denoise(y, joined.Tuned).Solution);
        Scenes.Refused("no time axis", () => Restore.Denoise(scene, new() { AcrossTime = true }));
    }

    private static (NdArray Truth, NdArray Data) Observe(NdArray scene, Psf blur, double peak)
    {
        NdArray image = Specimens.Blurred(scene, blur);
        double scale = peak / image.Max();
        return ((Camera.Gain * scale * scene) + Camera.Offset, Specimens.Expose(scale * image, Camera, seed: 7));
    }
}
