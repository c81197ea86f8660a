namespace Imaging.Tests;

public sealed class CorrelatedNoiseTests
{
    /// <summary>The wider grain is what a camera's own smoothing leaves, and shows only at the coarsest scale.</summary>
    [Theory]
    [InlineData(0.8)]
    [InlineData(1.7)]
    public void ItIsFoundAndRemoved(double grain)
    {
        (NdArray clean, NdArray y) = Picture(grain);

        Reconstruction result = Restore.Denoise(y);

        Assert.True(result.IsCorrelated);
        Assert.Equal((RestoreMethod.Network, null), (result.Method, result.Width));
        Assert.InRange(Specimens.Gain(clean, result.Solution, y), 3, 99);
        Check.SameBits(result.Solution, Restore.Denoise(y, result.Tuned).Solution);
    }

    /// <summary>The weights of a blur sum to 1, so white noise keeps its level at coarse scales.</summary>
    [Fact]
    public void APhotographComesOutBetterThanIfItWereWhite()
    {
        NdArray clean = Specimens.Blurred(Specimens.Photograph(new(1), 192), Psf.Gaussian(0.7));
        NdArray y = clean + Specimens.Blurred(Noise.Gaussian(new NdArray(clean.Space), 0.06), Psf.Gaussian(0.8));

        NdArray result = Restore.Denoise(y, new() { Sigma = 0.06, Correlated = true }).Solution;

        Assert.InRange(Specimens.Gain(clean, result, Restore.Denoise(y, new() { Sigma = 0.06 }).Solution), 0.1, 99);
    }

    [Fact]
    public void ASmallGainDoesNotHideIt()
    {
        var space = new Space(256, 256);
        NdArray clean = Masks.Along(space, 1, column => 20 + ((int)column / 64 * 70));
        NdArray y = Noise.Poisson(clean, gain: 0.03, seed: 1)
            + Specimens.Blurred(Noise.Gaussian(new NdArray(space), 45), Psf.Gaussian(1));

        Reconstruction result = Restore.Denoise(y);

        Assert.True(Sensor.Measure(y)[0].Sensor.Gain > 0);
        Assert.True(result.IsCorrelated);
        Assert.InRange(Specimens.Gain(clean, result.Solution, y), 5, 99);
    }

    [Fact]
    public void TheCallerMaySayThatItIsNot() =>
        Assert.False(Restore.Denoise(Picture(0.8).Data, new() { Correlated = false }).IsCorrelated);

    [Fact]
    public void WhiteNoiseThatIsSaidToBeCorrelatedIsWarnedOf()
    {
        NdArray y = Noise.Gaussian(new NdArray(new Space(128, 128)), 1);

        Assert.Contains(Restore.Denoise(y, new() { Correlated = true }).Warnings, warning => warning.Contains("not seem"));
    }

    [Fact]
    public void ItIsRefusedWhereItWouldBeIgnored()
    {
        var space = new Space(32, 32);

        Check.Refused(() => new DenoiseTask(space, new() { Correlated = true, Gain = 2 }), "no sensor");
        Check.Refused(() => new DeconvolveTask(space, Psf.Gaussian(1), new() { Correlated = true }), "Only denoising");
    }

    /// <summary>Flat patches of colour, with noise that is mostly in their brightness.</summary>
    private static (NdArray Clean, NdArray Data) Picture(double grain)
    {
        Space space = new Space(384, 384, 3).WithRoles(0, 0, AxisRole.Channel);
        NdArray columns = Masks.Along(space, 1, column => (int)column / 150 * 40);
        NdArray rows = Masks.Along(space, 0, row => row > 200 ? 90 : 50);
        NdArray clean = (columns * Masks.Along(space, 2, colour => 1 - (0.3 * colour))) + rows;
        NdArray white = Noise.Gaussian(new NdArray(space), 1);
        NdArray noise = Specimens.Blurred(white + Masks.Spread(2 * white.Sum(2), space, "The noise"), Psf.Gaussian(grain));
        return (clean, Noise.Gaussian(clean + (4 * Math.Sqrt(noise.Length) / noise.Norm() * noise), 0.3, seed: 9));
    }
}
