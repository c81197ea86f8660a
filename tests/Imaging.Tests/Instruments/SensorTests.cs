namespace Imaging.Tests;

/// <summary>A simulated camera's numbers are found again from one exposure.</summary>
public sealed class SensorTests
{
    private static readonly Sensor Camera = new(2, 100, 3.2);

    private static readonly NdArray Cells = Specimens.Blurred(Specimens.Cells(new(1), 12, 128, 128), Psf.Gaussian(1.5));

    [Theory]
    [InlineData(30)]
    [InlineData(1000)]
    public void ACameraIsFoundInAHazyStack(double peak)
    {
        NdArray photons = peak * ((0.9 * Cells / Cells.Max()) + 0.03);

        SensorReport found = Assert.Single(Sensor.Measure(Specimens.Expose(photons, Camera, seed: 1)));

        (double gain, double offset, double readNoise) = found.Sensor;
        Check.Close(2, gain, 0.1);
        Check.Close(100 - (3.2 * 3.2 / 2), offset - (readNoise * readNoise / gain), 2 + (0.005 * peak));
        Check.Close(100, offset, 6 + (0.01 * peak));
        Assert.Equal(0, found.BadSamples);
    }

    [Theory]
    [InlineData(24, 100)]
    [InlineData(64, 1000)]
    public void ASmallSpecimenOnAnEmptyFieldShowsItsGain(int side, double peak)
    {
        NdArray image = Specimens.Blurred(Specimens.LoneCells(new(1), side), Psf.Gaussian(1.5));
        NdArray photons = peak / image.Max() * image;

        Check.Close(2, Sensor.Measure(Specimens.Expose(photons, Camera, seed: 1))[0].Sensor.Gain, 0.3);
        Assert.Equal(0, Sensor.Measure(Noise.Gaussian(photons, 3, seed: 1))[0].Sensor.Gain);
    }

    [Theory]
    [InlineData(1, 0, 3)]
    [InlineData(1, 0, 3000)]
    [InlineData(16, 32, 20)]
    public void CountedPhotonsGiveTheirStepExactly(double step, double floor, double peak)
    {
        var counter = new Sensor(step, floor, 0);

        Assert.Equal(counter, Sensor.Measure(Specimens.Expose(peak * Cells / Cells.Max(), counter, seed: 2))[0].Sensor);
    }

    [Theory]
    [InlineData(3, false)]
    [InlineData(25, false)]
    [InlineData(10, true)]
    public void WhiteNoiseOnAPhotographHasNoGain(double sigma, bool isMasked)
    {
        NdArray y = Noise.Gaussian(255 * Specimens.Blurred(Specimens.Photograph(new(3), 256), Psf.Gaussian(1)), sigma);
        if (isMasked)
            y[..100, ..] = new NdArray(new Space(100, 256));

        Sensor found = Sensor.Measure(y)[0].Sensor;

        Assert.Equal(0, found.Gain);
        Check.Close(sigma, found.ReadNoise, 0.05 * sigma);
    }

    [Fact]
    public void WhatIsGivenIsKeptAndTheRestIsFitted()
    {
        NdArray y = Specimens.Expose(100 * Cells / Cells.Max(), Camera, seed: 3);

        Sensor withGain = Sensor.Measure(y, new() { Gain = 2, Offset = 100 })[0].Sensor;
        Sensor withDark = Sensor.Measure(y, new() { Offset = 100, ReadNoise = 3.2 })[0].Sensor;

        Assert.Equal(Camera, withGain with { ReadNoise = 3.2 });
        Check.Close(3.2, withGain.ReadNoise, 0.2);
        Assert.Equal(Camera, withDark with { Gain = 2 });
        Check.Close(2, withDark.Gain, 0.1);
    }

    [Fact]
    public void AutomaticGainsAndBackgroundsAreTheCameras()
    {
        NdArray photons = 40 * ((Cells / Cells.Max()) + 0.2);
        NdArray y = Specimens.Expose(photons, Camera, seed: 4);

        Reconstruction denoised = Restore.Denoise(y[..2], new() { Noise = NoiseModel.Poisson });
        Reconstruction sharp = Restore.Deconvolve(y, Psf.Gaussian(1.5), new() { Background = default, Iterations = 1 });

        Check.Close(2, denoised.Gain!.Value, 0.25);

        // The haze adds 16 to the darkest level.
        Check.Close(100, sharp.Background!.Value, 6);
    }

    /// <summary>The mean of the transformed values of an even field must lead back to its level.</summary>
    [Theory]
    [InlineData(0, 0.1)]
    [InlineData(0, 1)]
    [InlineData(0.6, 0.5)]
    [InlineData(1.6, 0)]
    [InlineData(1.6, 2)]
    [InlineData(3, 30)]
    public void TheStabilisingTransformHasAnUnbiasedInverse(double readElectrons, double photons)
    {
        var sensor = new Sensor(4, -50, 4 * readElectrons);
        var stabilizer = new Stabilizer(sensor);
        NdArray even = stabilizer.Apply(Specimens.Expose(NdArray.Full(new Space(600, 600), photons), sensor, seed: 5));

        double level = stabilizer.Invert(NdArray.Wrap([even.Mean()]))[0];

        Check.Close(photons, (level + 50) / 4, 0.04);
        if (photons + (readElectrons * readElectrons) > 2)
            Check.Close(1, Observation.Contrast(even), 0.15);
    }

    [Theory]
    [InlineData(RestoreMethod.TotalVariation)]
    [InlineData(RestoreMethod.TotalGeneralizedVariation)]
    [InlineData(RestoreMethod.PlugAndPlay)]
    [InlineData(RestoreMethod.Wiener)]
    [InlineData(RestoreMethod.RichardsonLucy)]
    [InlineData(RestoreMethod.Points)]
    public void AnOffsetStaysInTheResultAndOnlyABackgroundLeavesIt(RestoreMethod method)
    {
        NdArray scene = 60 * Specimens.Cells(new(6), 64, 64);
        NdArray y = Specimens.Expose(Specimens.Blurred(scene, Psf.Gaussian(1)), Camera, seed: 6);
        var options = new DeconvolveOptions { Method = method, Gain = 2, Offset = 100, ReadNoise = 3.2 };

        NdArray kept = Restore.Deconvolve(y, Psf.Gaussian(1), options).Solution;
        NdArray removed = Restore.Deconvolve(y, Psf.Gaussian(1), options with { Background = 100 }).Solution;

        // Light cannot be negative, so a dark area keeps some of its read noise as a glow.
        Check.Close(y.Mean(), kept.Mean(), 0.6 * Camera.ReadNoise);
        Check.Close(kept - 100, removed, 0.02 * removed.Norm());
        Assert.InRange(Specimens.Gain((2 * scene) + 100, kept, y), 0.5, 99);
    }

    [Fact]
    public void ASensorThatTheDataContradictsIsWarnedOf()
    {
        NdArray y = Specimens.Expose(100 * Cells / Cells.Max(), Camera, seed: 3)[..1];
        var right = new RestoreOptions { Gain = 2, Offset = 100, ReadNoise = 3.2 };

        Assert.Empty(Restore.Denoise(y, right).Warnings);
        Assert.Contains("Check the gain", Assert.Single(Restore.Denoise(y, right with { Gain = 200 }).Warnings));
    }

    [Fact]
    public void SettingsThatContradictASensorAreRefused()
    {
        NdArray y = Noise.Gaussian(NdArray.Full(new Space(20, 20), 9), 1);
        Scenes.Refused("sigma", () => Restore.Denoise(y, new() { Offset = 1, Sigma = 1 }));
        Scenes.Refused("Poisson", () => Restore.Denoise(y, new() { ReadNoise = 1, Noise = NoiseModel.Impulse }));
        Scenes.Refused("read noise must be zero or more", () => Restore.Denoise(y, new() { ReadNoise = -1 }));
        Scenes.Refused("linear light", () => Restore.Deconvolve(y, Psf.Gaussian(1), new() { Gain = 2, SrgbWhite = 255 }));
        Scenes.Refused("width", () => Restore.Denoise(y, new() { Method = RestoreMethod.TotalVariation, Width = 1 }));
    }
}
