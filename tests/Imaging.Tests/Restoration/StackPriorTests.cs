namespace Imaging.Tests;

/// <summary>Priors with an automatic weight on sparse stacks of counts, judged with the truth at hand.</summary>
public sealed class StackPriorTests
{
    private static readonly Space Volume = new(12, 32, 32);
    private static readonly Psf Blur = Psf.Gaussian(1.2, 1, 1);
    private static readonly DeconvolveOptions Counts =
        new() { Method = RestoreMethod.TotalVariation, Noise = NoiseModel.Poisson };

    [Theory]
    [InlineData(RestoreMethod.TotalVariation, NoiseModel.Poisson, 10, 0)]
    [InlineData(RestoreMethod.TotalVariation, NoiseModel.Poisson, 1000, 50)]
    [InlineData(RestoreMethod.TotalVariation, NoiseModel.Poisson, 100_000, 0)]
    [InlineData(RestoreMethod.Hessian, NoiseModel.Poisson, 30, 0)]
    [InlineData(RestoreMethod.TotalVariation, NoiseModel.Gaussian, 100, 2)]
    [InlineData(RestoreMethod.Hessian, NoiseModel.Gaussian, 1000, 2)]
    [InlineData(RestoreMethod.Wiener, NoiseModel.Gaussian, 1000, 2)]
    public void TheResultIsWellAboveTheInputAfterFewSteps(RestoreMethod method, NoiseModel noise, double photons, double dark)
    {
        (NdArray truth, NdArray mean) = Spots(photons);
        NdArray y = Noise.Poisson(mean + dark);
        var options = new DeconvolveOptions { Method = method, Noise = noise, Background = dark };

        Reconstruction result = Restore.Deconvolve(y, Blur, noise == NoiseModel.Poisson ? options with { Gain = 1 } : options);

        Assert.InRange(Metrics.Psnr(truth, result.Solution) - Metrics.Psnr(truth, y - dark), 2, 99);
        Assert.Equal(method == RestoreMethod.Wiener ? StopReason.Converged : StopReason.Finished, result.Stop);
        Assert.InRange(result.Iterations, 1, 600);
        Assert.DoesNotContain(result.Warnings, SaysMisfit);
    }

    [Fact]
    public void TheChosenWeightRepeatsTheResultAndIgnoresTheUnit()
    {
        NdArray y = Noise.Poisson(Spots(50).Mean);

        Reconstruction first = Restore.Deconvolve(y, Blur, Counts with { Gain = 1 });
        Reconstruction scaled = Restore.Deconvolve(y / 1024, Blur, Counts with { Gain = 1.0 / 1024 });

        Check.SameBits(first.Solution, Restore.Deconvolve(y, Blur, Counts with { Lambda = first.Lambda!.Value }).Solution);
        Scenes.Near(first.Solution, 1024 * scaled.Solution, 0.01 * y.Max());
    }

    /// <summary>These rules need the residual of counts whose predicted means stray below zero.</summary>
    [Theory]
    [InlineData(WeightRule.Gcv)]
    [InlineData(WeightRule.Discrepancy)]
    public void NamedRulesFindAFiniteWeight(WeightRule rule)
    {
        NdArray y = Noise.Poisson(Spots(10).Mean);

        Reconstruction result = Restore.Deconvolve(y, Blur, Counts with { Gain = 1, LambdaRule = rule });

        Assert.Equal(rule, result.Search!.Rule);
        Assert.InRange(result.Lambda!.Value, double.Epsilon, double.MaxValue);
    }

    [Fact]
    public void APictureOfSparseCountsGetsAFiniteWeightToo()
    {
        NdArray points = 60 * Noise.Bernoulli(new Space(64, 64), 0.005, 1);
        NdArray y = Noise.Poisson(Degrade.Blur(points, Psf.Gaussian(1.5)).Clamp(0, double.PositiveInfinity));

        Reconstruction result = Restore.Deconvolve(y, Psf.Gaussian(1.5), Counts with { Gain = 1, MaxIterations = 50 });

        Assert.InRange(result.Lambda!.Value, double.Epsilon, double.MaxValue);
        Assert.DoesNotContain(result.Warnings, SaysMisfit);
    }

    [Fact]
    public void APsfThatIsFarTooWideIsStillNamed()
    {
        NdArray y = Noise.Poisson(Spots(1000).Mean);

        Reconstruction result = Restore.Deconvolve(y, Psf.Gaussian(2.5), Counts with { Gain = 1, NonNegative = true });

        Assert.Contains(result.Warnings, SaysMisfit);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(7)]
    public void AnEvenStackStaysAsItIs(double level)
    {
        NdArray y = NdArray.Full(Volume, level);

        Reconstruction result = Restore.Deconvolve(y, Blur, Counts with { Lambda = 0.01 });

        Scenes.Near(y, result.Solution, 1e-3);
        Assert.Equal(StopReason.Finished, result.Stop);
    }

    [Fact]
    public void DenoisingAtAFewPhotonsComesNearTheBestWeight()
    {
        NdArray mean = Spots(6).Mean + 0.1;
        NdArray y = Noise.Poisson(mean);
        var options = new RestoreOptions { Method = RestoreMethod.TotalVariation, Noise = NoiseModel.Poisson };
        double Quality(RestoreOptions given) => Metrics.Psnr(mean, Restore.Denoise(y, given).Solution);

        double best = Enumerable.Range(0, 6).Max(k => Quality(options with { Lambda = 0.15 * Math.Pow(1.5, k) }));

        Assert.InRange(best - Quality(options with { Gain = 1 }), -1, 0.7);
    }

    private static bool SaysMisfit(string warning) => warning.Contains("does not fit", StringComparison.Ordinal);

    /// <summary>Small bodies in the dark, and their image, whose brightest sample expects some photons.</summary>
    private static (NdArray Truth, NdArray Mean) Spots(double photons)
    {
        NdArray truth = Degrade.Blur(Noise.Bernoulli(Volume, 0.002, 5), Psf.Gaussian(0.9)).Clamp(0, double.PositiveInfinity);
        NdArray mean = Degrade.Blur(truth, Blur).Clamp(0, double.PositiveInfinity);
        double scale = photons / mean.Max();
        return (scale * truth, scale * mean);
    }
}
