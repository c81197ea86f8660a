namespace Imaging.Tests;

public sealed class DenoiserTests
{
    private static readonly NdArray Ramp = NdArray.Wrap<double>([10, 20, 30, 50], 2, 2);

    [Fact]
    public void AWeightedProxDenoisesAtTheRootOfWeightTimesStep()
    {
        Functional prior = 8 * Denoiser.From((x, sigma) => x + sigma);

        Check.Close([14, 24, 34, 54], prior.Prox(Ramp, 2), 0);
        Assert.Equal(new FunctionalTraits { HasValue = false, HasProx = true }, prior.Traits);
        Assert.Throws<NotSupportedException>(() => prior.Value(Ramp));
    }

    [Fact]
    public void AFunctionMayOverwriteItsArgument()
    {
        Check.Close([5, 10, 15, 25], Denoiser.From((x, _) => x.SetScaled(0.5, x)).Denoise(Ramp, 1), 0);
        Check.Close([10, 20, 30, 50], Ramp, 0);
    }

    [Fact]
    public void AStatedRangeMapsTheValuesAndTheNoiseLevel()
    {
        (NdArray Values, double Sigma) seen = default;
        Denoiser spy = Denoiser.From((x, sigma) => (seen = (x, sigma)).Values + 0.5);

        Check.Close([20, 30, 40, 60], spy.WithRange(-1, 1).Denoise(Ramp, 4), 1e-13);
        Check.Close([-1, -0.5, 0, 1], seen.Values!, 1e-15);
        Assert.Equal(0.2, seen.Sigma, 1e-15);

        Check.Close([20, 30, 40, 60], spy.WithRange(0, 1, 20, 40).Denoise(Ramp, 4), 1e-13);
        Check.Close([-0.5, 0, 0.5, 1.5], seen.Values!, 1e-15);
        Assert.Equal(0.2, seen.Sigma, 1e-15);
    }

    [Fact]
    public void BadInputAndBadResultsAreRefusedByName()
    {
        Denoiser same = Denoiser.From((x, _) => x);

        Check.Refused(() => same.Denoise(Ramp, -1), "noise level", "-1");
        Check.Refused(() => same.Denoise(Ramp, double.NaN), "noise level");
        Check.Refused(() => same.Denoise(Ramp / 0, 1), "noisy array", "infinite");
        Check.Refused(() => same.WithRange(1, 1), "denoiser's range");
        Check.Refused(() => same.WithRange(0, 1, 0, double.PositiveInfinity), "data's range");
        Check.Refused(() => Denoiser.From((x, _) => x.Reshape(4)).Prox(Ramp, 1), "denoising function", "2×2");
        Check.Refused(() => Denoiser.From((x, _) => x.To(ElementType.Float32)).Prox(Ramp, 1), "denoising function", "float32");
        Check.Refused(() => Denoiser.From((x, _) => (x - 25).Sqrt()).Prox(Ramp, 1), "denoising function", "NaN");
        Check.Refused(() => Denoiser.From((_, _) => null!).Prox(Ramp, 1), "denoising function", "null");
    }

    [Fact]
    public void OverflowPassesThroughAProxForTheSolverToSee() =>
        Assert.False(Denoiser.From((_, _) => Ramp).Prox(Ramp / 0, 1).IsFinite());
}
