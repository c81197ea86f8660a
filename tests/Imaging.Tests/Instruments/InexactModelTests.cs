namespace Imaging.Tests;

/// <summary>A PSF that does not fit is named and allowed for, and one that fits is left alone.</summary>
public sealed class InexactModelTests
{
    private static readonly NdArray Scene = 255 * Pictures.Downsample(
        ImageFile.Read(Path.Join(AppContext.BaseDirectory, "data", "camera.png")).Pixels / 255, 2);

    private static readonly NdArray Blurred = Noise.Gaussian(Specimens.Blurred(Scene, Psf.Gaussian(1.5)), 1);

    [Theory]
    [InlineData(RestoreMethod.PlugAndPlay)]
    [InlineData(RestoreMethod.TotalVariation)]
    [InlineData(RestoreMethod.Wiener)]
    [InlineData(RestoreMethod.RichardsonLucy)]
    public void EveryMethodNamesAPsfThatIsTooWide(RestoreMethod method)
    {
        var options = new DeconvolveOptions { Method = method };

        Reconstruction wrong = Restore.Deconvolve(Blurred, Psf.Gaussian(2.2), options);

        Assert.Contains(wrong.Warnings, warning => warning.StartsWith("The PSF does not fit", StringComparison.Ordinal));
        Assert.Empty(Restore.Deconvolve(Blurred, Psf.Gaussian(1.5), options).Warnings);
        NdArray trusting = Restore.Deconvolve(Blurred, Psf.Gaussian(2.2), options with { PsfError = 0 }).Solution;
        Assert.InRange(Specimens.Gain(Scene, wrong.Solution, trusting), 2, 99);
    }

    [Fact]
    public void APsfHalfAsWideAgainIsNarrowedAndBeatsTheInput()
    {
        Reconstruction result = Restore.Deconvolve(Blurred, Psf.Gaussian(2.25));

        Assert.InRange(2.25 * result.PsfScale!.Value, 1.2, 1.75);
        Assert.InRange(Specimens.Gain(Scene, result.Solution, Blurred), 1.5, 99);
        var tuned = (DeconvolveOptions)result.Tuned;
        Check.SameBits(result.Solution, Restore.Deconvolve(Blurred, Psf.Gaussian(2.25), tuned).Solution);
    }

    /// <summary>The last is wrong along depth alone, which the spectrum of a plane cannot show.</summary>
    [Theory]
    [InlineData(2.4, 2.4, 30)]
    [InlineData(2.4, 2.4, 1000)]
    [InlineData(3, 1.4, 1000)]
    public void AStackIsNotSharpenedToPointsByAPsfThatIsTooWide(double axial, double lateral, double photons)
    {
        NdArray scene = Specimens.Cells(new(4), 24, 64, 64), image = Specimens.Blurred(scene, Psf.Gaussian(1.4));
        NdArray truth = (2 * photons / image.Max() * scene) + 100;
        NdArray y = Specimens.Expose(photons / image.Max() * image, new(2, 100, 3), seed: 1);
        Psf wide = Psf.Gaussian(axial, lateral, lateral);

        Reconstruction result = Restore.Deconvolve(y, wide);

        Assert.Contains(result.Warnings, warning => warning.Contains("too wide"));
        Assert.InRange(Specimens.Gain(truth, result.Solution, y), 0, 99);
        Reconstruction kept = Restore.Deconvolve(y, wide, new() { PsfScale = 1 });
        Assert.InRange(Specimens.Gain(truth, result.Solution, kept.Solution), 3, 99);
        Assert.Empty(Restore.Deconvolve(y, Psf.Gaussian(1.4)).Warnings);
    }

    /// <summary>Richardson–Lucy reaches them sooner through a narrower PSF, which must not pass for a misfit.</summary>
    [Theory]
    [InlineData(1.3, 300)]
    [InlineData(2, 2000)]
    public void BarePointsKeepTheirExactPsf(double width, double photons)
    {
        NdArray points = Masks.Below(Noise.Uniform(new Space(20, 64, 64), seed: 3), 3e-4);
        NdArray image = Specimens.Blurred(points, Psf.Gaussian(width));
        NdArray y = Specimens.Expose(photons * ((image / image.Max()) + 0.05), new(2, 100, 10), seed: 1);

        Assert.Null(Restore.Deconvolve(y, Psf.Gaussian(width)).PsfScale);
    }

    /// <summary>A theoretical haze never quite fits, and here it leaves the core half its light.</summary>
    [Fact]
    public void AHazyPsfIsNeverNarrowed()
    {
        var space = new Space(20, 48, 48);
        NdArray core = Psf.Gaussian(1).RealizeOnHost(space), haze = Psf.Gaussian(4).RealizeOnHost(space);
        NdArray spread = new Pad(core.Space, (int)(haze.Shape[0] - core.Shape[0]) / 2).Apply(core);
        NdArray image = Specimens.Blurred(Specimens.Cells(new(4), 20, 48, 48), Psf.Measured((0.3 * spread) + (0.7 * haze)));
        NdArray y = Specimens.Expose(3000 / image.Max() * image, new(2, 100, 3), seed: 1);

        Assert.Null(Restore.Deconvolve(y, Psf.Measured((0.15 * spread) + (0.85 * haze))).PsfScale);
    }

    [Fact]
    public void NoiseThatIsStrongerInOneHalfIsAllowedFor()
    {
        NdArray scene = 255 * Specimens.Cells(new(1), 256, 256), image = Specimens.Blurred(scene, Psf.Gaussian(1.5));
        NdArray deviation = Masks.Along(image.Space, axis: 1, column => column < 128 ? 1 : 8);
        NdArray y = image + (deviation * Noise.Gaussian(new NdArray(image.Space), 1, seed: 1));

        Reconstruction result = Restore.Deconvolve(y, Psf.Gaussian(1.5));

        Assert.Contains(result.Warnings, warning => warning.Contains("uneven"));
        NdArray trusting = Restore.Deconvolve(y, Psf.Gaussian(1.5), new() { PsfError = 0 }).Solution;
        Assert.InRange(Specimens.Gain(scene, result.Solution, trusting), 2, 99);
    }

    /// <summary>Bright stars, which a shake has drawn out to thin streaks.</summary>
    [Theory]
    [InlineData(888)]
    [InlineData(982)]
    public void StreaksAreNotTakenForUnevenNoise(int seed)
    {
        var drawn = new RandomMeasurement(seed);

        Reconstruction result = Restore.Deconvolve(drawn.Data, drawn.Psf!);

        Assert.DoesNotContain(result.Warnings, warning => warning.Contains("uneven"));
        Assert.InRange(Specimens.Gain(drawn.Truth, result.Solution, drawn.Data), 20, 99);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1.5)]
    [InlineData(double.NaN)]
    public void AScaleThatIsNoShareIsRefused(double scale) => Assert.Contains(
        "The PSF's scale",
        Assert.Throws<ArgumentException>(() => Restore.Deconvolve(Blurred, Psf.Gaussian(1), new() { PsfScale = scale })).Message);

    [Fact]
    public void AShakeThatIsALittleOffIsAllowedFor()
    {
        NdArray y = Noise.Gaussian(Specimens.Blurred(Scene, Psf.Motion(13, 30)), 0.3);

        Reconstruction result = Restore.Deconvolve(y, Psf.Motion(14, 33));

        NdArray trusting = Restore.Deconvolve(y, Psf.Motion(14, 33), new() { Sigma = 0.3 }).Solution;
        Assert.InRange(Specimens.Gain(Scene, result.Solution, trusting), 2, 99);
        Assert.InRange(Specimens.Gain(Scene, result.Solution, y), 1, 99);
        Check.SameBits(result.Solution, Restore.Deconvolve(y, Psf.Motion(14, 33), (DeconvolveOptions)result.Tuned).Solution);
    }

    [Fact]
    public void AnExactPsfFitsDataWithoutNoise()
    {
        var brief = new DeconvolveOptions { Method = RestoreMethod.RichardsonLucy, Iterations = 1 };

        Assert.Empty(Restore.Deconvolve(Specimens.Blurred(Scene, Psf.Gaussian(1.5)), Psf.Gaussian(1.5), brief).Warnings);
    }

    [Fact]
    public void AFixedObjectiveIsOnlyWarned()
    {
        var options = new DeconvolveOptions { Method = RestoreMethod.RichardsonLucy, Iterations = 5 };

        Reconstruction result = Restore.Deconvolve(Blurred + 9, Psf.Gaussian(2.2), options);

        Assert.Contains("--psf-error", Assert.Single(result.Warnings));
        var steps = new SolverOptions { MaxIterations = 5, Tolerance = 0 };
        Check.SameBits(RichardsonLucy.Solve(Blurred + 9, Psf.Gaussian(2.2), stopping: steps).Solution, result.Solution);
    }

    [Fact]
    public void ASteepSlopeCostsNothing()
    {
        NdArray slope = Scenes.Of(256, 256, (row, column) => (100 * row) + (50 * column)).To(ElementType.Float32);
        NdArray y = Noise.Gaussian(Specimens.Blurred(Scene, Psf.Gaussian(1.5)), 2);

        NdArray sloped = Restore.Deconvolve(y + slope, Psf.Gaussian(1.5)).Solution - slope;

        Check.Close(0, Specimens.Gain(Scene, sloped, Restore.Deconvolve(y, Psf.Gaussian(1.5)).Solution), 0.3);
    }

    /// <summary>Light from beyond the frame is explained only by the solver's own margins.</summary>
    [Fact]
    public void TheResidualIsTheSolversOwnOverTheSensorsDeviation()
    {
        Psf wide = Psf.Gaussian(5);
        NdArray photons = Specimens.Blurred(20 * Scene, wide)[60..200, 60..200];
        NdArray y = Specimens.Expose(photons, new(2, 100, 3), seed: 1);
        var options = new DeconvolveOptions { Method = RestoreMethod.RichardsonLucy, Gain = 2, Offset = 100, ReadNoise = 3 };

        Reconstruction result = Restore.Deconvolve(y, wide, options with { KeepMisfit = true });

        double noise = Math.Sqrt((4 * photons.Mean()) + 9);
        Check.Close(noise, result.Misfit!.Norm() / Math.Sqrt(y.Length), 0.1 * noise);
        Check.Close(1, result.WhitenedMisfit!.Norm() / Math.Sqrt(y.Length), 0.1);
        Check.Close(0, result.Verdict!.Correlation!.Value, 0.1);
        string page = new Report(y, result).ToHtml();
        Assert.Contains("times the noise", page.Split("<h2>")[0]);
        Assert.Contains("The input has its own scale", page);
    }

    [Fact]
    public void AResultThatLeavesOutMoreThanNoiseWarns()
    {
        Denoiser flattening = Denoiser.From((noisy, _) => NdArray.Full(noisy.Space, noisy.Mean()));

        Reconstruction result = Restore.Denoise(Blurred, new() { Denoiser = flattening });

        Check.Close(Observation.Contrast(Blurred), result.Verdict!.Residual!.Value, 0.1 * Observation.Contrast(Blurred));
        Assert.Contains("does not fit", Assert.Single(result.Warnings));
    }
}
