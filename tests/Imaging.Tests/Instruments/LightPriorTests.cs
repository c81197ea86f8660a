namespace Imaging.Tests;

public sealed class LightPriorTests
{
    private const RestoreMethod WithNetwork = RestoreMethod.RichardsonLucyWithNetwork;

    private static readonly Psf Blur = Psf.Gaussian(1.4);
    private static readonly Sensor Camera = new(2, 100, 3);
    private static readonly DeconvolveOptions Known = new() { Gain = 2, Offset = 100, ReadNoise = 3 };

    [Theory]
    [InlineData(15)]
    [InlineData(400)]
    public void TheDefaultBeatsTheBestStopOfThePlainIterationAndKeepsTheLight(double peak)
    {
        (NdArray truth, NdArray y) = Stack(peak, 20, 80, 80);

        Reconstruction result = Restore.Deconvolve(y, Blur);

        NdArray plain = new[] { 2, 3, 4, 6, 9, 13, 20, 30 }
            .Select(steps => Restore.Deconvolve(y, Blur, Known with { Iterations = steps }).Solution).MinBy(truth.Distance)!;
        Assert.Equal((WithNetwork, StopReason.Finished), (result.Method, result.Stop));
        Assert.InRange(Specimens.Gain(truth, result.Solution, plain), 1, 10);
        Assert.InRange((result.Solution.Mean() - Camera.Offset) / (truth.Mean() - Camera.Offset), 0.95, 1.05);
    }

    /// <summary>Crowded spots on a glow look like the grain that the plain iteration makes of noise.</summary>
    [Fact]
    public void StructureThatTheDataShowsIsNotTakenForNoise()
    {
        NdArray spots = Specimens.Blurred(Noise.Bernoulli(new Space(16, 48, 48), 0.02, seed: 3), Psf.Gaussian(1));
        NdArray light = (spots * (2000 / spots.Max())) + 400;
        NdArray truth = (Camera.Gain * light) + Camera.Offset;
        NdArray y = Specimens.Expose(Specimens.Blurred(light, Blur), Camera, seed: 1);

        Reconstruction result = Restore.Deconvolve(y, Blur, Known with { Method = WithNetwork });

        NdArray plain = Restore.Deconvolve(y, Blur, Known with { Method = RestoreMethod.RichardsonLucy }).Solution;
        Assert.InRange(Specimens.Gain(truth, result.Solution, plain), -1, 10);
        Assert.InRange(result.Verdict!.Residual!.Value, 0.8, 1.1);
    }

    [Fact]
    public void ItsChoicesRepeatItsResultAndNamingItMakesTheSame()
    {
        NdArray y = Stack(100, 12, 48, 48).Data;

        Reconstruction first = Restore.Deconvolve(y, Blur);

        Assert.Equal(WithNetwork, first.Method);
        Check.SameBits(first.Solution, Restore.Deconvolve(y, Blur, (DeconvolveOptions)first.Tuned).Solution);
        Check.SameBits(first.Solution, Restore.Deconvolve(y, Blur, new() { Method = WithNetwork }).Solution);
    }

    [Fact]
    public void WithoutRoomForTheNetworkTheDefaultIsThePlainIterationAndSaysSo()
    {
        NdArray y = Stack(100, 12, 48, 48).Data;
        var options = new DeconvolveOptions { Memory = 16 << 20 };

        RestoreSummary whole = Restore.Deconvolve(y, Blur, options);
        RestoreSummary tiled = TiledJob.Deconvolve(ArraySource.From(y), Blur, options).Run(ArraySink.Into(y.Like()));

        Assert.All([whole, tiled], result => Assert.Equal(RestoreMethod.RichardsonLucy, result.Method));
        Assert.All([whole, tiled], result => Assert.Single(result.Warnings, warning => warning.Contains("too little memory")));
    }

    [Fact]
    public void GivenStepsAreThoseOfThePlainIteration() => Assert.Equal(
        RestoreMethod.RichardsonLucy, Restore.Deconvolve(Stack(100, 12, 48, 48).Data, Blur, new() { Iterations = 5 }).Method);

    /// <summary>The network sees a logarithm, and the floor is in the data's units.</summary>
    [Fact]
    public void TheUnitsOfTheCountsDoNotMatter()
    {
        NdArray y = Stack(100, 8, 24, 24).Data;
        DeconvolveOptions options = Known with { Method = WithNetwork, Iterations = 9 };
        DeconvolveOptions smaller = options with { Gain = 2 / 64.0, Offset = 100 / 64.0, ReadNoise = 3 / 64.0 };

        NdArray scaled = Restore.Deconvolve(y / 64, Blur, smaller).Solution;

        Check.Close(Restore.Deconvolve(y, Blur, options).Solution, 64 * scaled, 1e-5 * y.Norm());
    }

    [Theory]
    [InlineData(1, new[] { 1 })]
    [InlineData(4, new[] { 2, 4 })]
    [InlineData(7, new[] { 3, 5, 7 })]
    [InlineData(40, new[] { 20, 30, 40 })]
    public void ThePassesEndWithTheLastStep(int steps, int[] expected)
    {
        var prior = new LightPrior(steps, floor: 1);

        Assert.Equal(expected, Enumerable.Range(1, steps + 9).Where(prior.IsDue));
    }

    [Fact]
    public void TheFirstPassComesWhereThePlainIterationHadBestStop()
    {
        for (int best = 1; best < 40; best++)
        {
            var prior = new LightPrior(LightPrior.StepsFor(best), floor: 1);
            Assert.Equal(best, Enumerable.Range(1, 99).First(prior.IsDue));
        }
    }

    [Fact]
    public void ItRefusesAPictureAndALimit()
    {
        var options = new DeconvolveOptions { Method = WithNetwork };

        Check.Refused(() => new DeconvolveTask(new Space(64, 64), Blur, options), "needs a stack");
        Check.Refused(() => new DeconvolveTask(new Space(8, 64, 64), Blur, options with { Tolerance = 1e-3 }), "schedule");
    }

    private static (NdArray Truth, NdArray Data) Stack(double peak, params long[] shape)
    {
        NdArray scene = Specimens.Cells(new(4), shape), image = Specimens.Blurred(scene, Blur);
        double scale = peak / image.Max();
        return ((Camera.Gain * scale * scene) + Camera.Offset, Specimens.Expose(scale * image, Camera, seed: 2));
    }
}
