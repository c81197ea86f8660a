using Imaging.Tomography;

namespace Imaging.Tests;

/// <summary>The choices that are made with nothing given, judged with the truth at hand.</summary>
public sealed class AutomaticTests
{
    private static readonly NdArray Truth = 50 + (100 * Phantom.Discs(30).Draw(new Space(96, 96)));
    private static readonly Psf Blur = Psf.Gaussian(1.2);

    public static TheoryData<string> Awkward => ["constant", "clean", "noise", "tiny"];

    [Theory]
    [InlineData(WeightRule.Sure, 0.3)]
    [InlineData(WeightRule.Gcv, 0.3)]
    [InlineData(WeightRule.Whiteness, 1)]
    [InlineData(WeightRule.HeldOut, 1)]
    [InlineData(WeightRule.Discrepancy, 2.5)]
    public void EachRuleComesNearTheBestWeightFromAPoorStart(WeightRule rule, double loss)
    {
        var a = new Convolution(Truth.Space, Blur, Boundary.Periodic);
        var fit = new SquaredL2Loss(Noise.Gaussian(a * Truth, 4), a);
        double Quality(double weight) => Metrics.Psnr(Truth, (fit + (weight * new TotalVariation())).Minimize().Solution);

        WeightChoice choice = fit.ChooseWeight(new TotalVariation(), new() { Rule = rule, First = 30 });

        Assert.Equal(rule, choice.Rule);
        Check.AtMost(Enumerable.Range(0, 7).Max(k => Quality(0.3 * Math.Pow(1.5, k))) - Quality(choice.Weight), loss, choice);
    }

    [Fact]
    public void TheChosenWeightRepeatsTheResultAndFollowsTheScale()
    {
        NdArray y = Noise.Gaussian(Degrade.Blur(Truth, Blur), 4);
        var tv = new DeconvolveOptions { Method = RestoreMethod.TotalVariation };

        Reconstruction first = Restore.Deconvolve(y, Blur, tv);

        Check.SameBits(first.Solution, Restore.Deconvolve(y, Blur, tv with { Lambda = first.Lambda!.Value }).Solution);
        Check.Close(first.Lambda!.Value, 1024 * Restore.Deconvolve(y / 1024, Blur, tv).Lambda!.Value, 1e-3 * first.Lambda.Value);
    }

    [Fact]
    public void AModelThatCannotFitIsNamedAndGetsAnotherRule()
    {
        Reconstruction result = Restore.Deconvolve(
            Noise.Gaussian(Truth, 0.2), Psf.Gaussian(3), new() { Method = RestoreMethod.TotalVariation, NonNegative = true });

        Assert.Equal(WeightRule.Guess, result.Search!.Rule);
        Assert.Contains(result.Warnings, warning => warning.Contains("does not fit", StringComparison.Ordinal));
    }

    [Fact]
    public void TheDefaultsBeatTheDataByFar()
    {
        NdArray noisy = Noise.Gaussian(Truth, 10);
        NdArray counts = Noise.Poisson(Truth, 2);
        NdArray blurred = Noise.Gaussian(Degrade.Blur(Truth, Blur), 1);
        NdArray coarse = Degrade.Blur(Truth, null, factor: 2), known = new Setting(Truth.Space).Array().Clamp(0, 1);
        (Reconstruction Result, RestoreMethod Method, NdArray Before)[] runs =
        [
            (Restore.Denoise(noisy), RestoreMethod.Network, noisy),
            (Restore.Denoise(counts, new() { Noise = NoiseModel.Poisson }), RestoreMethod.Network, counts),
            (Restore.Denoise(noisy, new() { Method = RestoreMethod.Wavelet }), RestoreMethod.Wavelet, noisy),
            (Restore.Deconvolve(blurred, Blur), RestoreMethod.PlugAndPlay, blurred),
            (Restore.Upscale(coarse, 2), RestoreMethod.PlugAndPlay, new Resampling(Truth.Space, 2).Enlarge(coarse)),
            (Restore.Inpaint(Truth, new() { Known = known }), RestoreMethod.PlugAndPlay, Degrade.Erase(Truth, known)),
        ];

        Assert.All(runs, run =>
        {
            Assert.Equal(run.Method, run.Result.Method);
            Check.AtMost(run.Result.Solution.Distance(Truth), 0.55 * run.Before.Distance(Truth));
        });
    }

    [Theory]
    [MemberData(nameof(Awkward))]
    public void AnAwkwardPictureGivesAFiniteResultNearItsOwnRange(string kind)
    {
        NdArray flat = NdArray.Full(new Space(64, 64), 7);
        NdArray y = kind switch
        {
            "constant" => flat,
            "clean" => Truth,
            "noise" => Noise.Gaussian(flat, 1),
            _ => Noise.Gaussian(flat[..3, ..3], 1),
        };
        foreach (RestoreMethod? method in new RestoreMethod?[] { null, RestoreMethod.TotalVariation })
        {
            NdArray[] results = [Restore.Denoise(y, new() { Method = method }).Solution,
                Restore.Deconvolve(y, Psf.Gaussian(0.4), new() { Method = method }).Solution];

            Assert.All(results, x => Check.AtMost((x - y).Abs().Max(), y.Max() - y.Min() + 1e-3, method));
            Assert.All(kind == "noise" ? results : [], x => Check.AtMost(x.Distance(flat), 0.3 * y.Distance(flat), method));
        }
    }

    [Fact]
    public void NestaTakesTheBallThatHoldsTheNoise()
    {
        NdArray y = Noise.Gaussian(Truth[..40, ..40], 3), known = new Setting(y.Space).Mask();

        Reconstruction result =
            Restore.Inpaint(y, new() { Known = known, Sigma = 3, Solver = SolverKind.Nesta, Tolerance = 1e-2 });

        Check.Close(3 * Math.Sqrt(known.Sum() + (2 * Math.Sqrt(2 * known.Sum()))), ((result.Solution - y) * known).Norm(), 0.01);
    }

    [Fact]
    public void TextureDoesNotRaiseTheNoiseLevelAndCorrelationDoesNotLowerIt()
    {
        NdArray textured = Scenes.Of(256, 256, (i, j) => j < 170 ? 20 * Math.Sin(0.013 * ((i * i) + (j * j))) : 0);
        NdArray none = new(textured.Space);
        NdArray y = Noise.Gaussian(textured, 2), grain = Degrade.Blur(Noise.Gaussian(none, 1), Psf.Gaussian(0.8));
        grain *= 256 / grain.Norm();

        Assert.InRange(Noise.Estimate(y), 1.9, 2.2);
        Assert.All([NoiseEstimator.Mad, NoiseEstimator.Iqr], plain =>
            Check.Close(2, Noise.Estimate(Noise.Gaussian(none, 2), plain), 0.05));
        Assert.True(Noise.Estimate(y, NoiseEstimator.Mad) > 2.6 && Noise.Estimate(grain, NoiseEstimator.Mad) < 0.25);
        Assert.InRange(Noise.Estimate(grain), 1.5, 2 * Math.Sqrt(Math.PI) * 0.8); // The level of its lowest frequencies.
        Assert.Contains(
            Restore.Denoise(y.Clamp(-15, 99)).Warnings, warning => warning.Contains("clipped", StringComparison.Ordinal));
    }

    [Fact]
    public void ACamerasGainAndReadNoiseAreFound()
    {
        (double gain, double read) =
            Noise.EstimateCamera(Noise.Gaussian(Noise.Poisson(Scenes.Of(256, 256, (_, j) => 0.02 * j * j), 2.5), 8));

        Check.Close(2.5, gain, 0.2);
        Check.Close(8, read, 1);
    }
}
