namespace Imaging.Tests;

/// <summary>Hot, cold, saturated and missing samples get no weight, and real points keep theirs.</summary>
public sealed class BadSampleTests
{
    private static readonly Psf Blur = Psf.Gaussian(1.5);
    private static readonly NdArray Scene = 100 + (1000 * Specimens.Photograph(new(2), 96));
    private static readonly NdArray Blurred = Noise.Gaussian(Specimens.Blurred(Scene, Blur), 8);

    [Theory]
    [InlineData(65534, 40, 50)]
    [InlineData(65534, 0, 0)]
    [InlineData(-2000, 95, 30)]
    [InlineData(double.NaN, 40, 50)]
    public void OneBadSampleCostsADeconvolutionNothing(double value, long row, long column)
    {
        NdArray hurt = Blurred.Copy();
        hurt[row, column] = value;

        Reconstruction result = Restore.Deconvolve(hurt, Blur);

        Check.Close(0, Specimens.Gain(Scene, result.Solution, Restore.Deconvolve(Blurred, Blur).Solution), 0.15);
        Assert.Equal(1, result.Verdict!.BadSamples);
        Assert.Contains("got no weight", Assert.Single(result.Warnings));
    }

    [Fact]
    public void AFixedObjectiveKeepsAHotPixelAndSaysSo()
    {
        NdArray hurt = Blurred.Copy();
        hurt[10, 10] = 65534;

        Reconstruction result = Restore.Deconvolve(hurt, Blur, new() { Sigma = 8 });

        Assert.Contains(result.Warnings, warning => warning.Contains("--bad-samples mend", StringComparison.Ordinal));
        Assert.InRange(result.Solution[..20, ..20].Max(), 5000, double.PositiveInfinity);
    }

    [Theory]
    [InlineData(0.6)]
    [InlineData(2)]
    public void StarsAreNotHotPixels(double width)
    {
        NdArray image = Specimens.Blurred(Specimens.Stars(new(3), 128), Psf.Gaussian(width));
        NdArray y = Specimens.Expose((20000 * image / image.Max()) + 30, new(2, 100, 3), seed: 1);
        var brief = new DeconvolveOptions { Method = RestoreMethod.RichardsonLucy, Iterations = 1, MendsBadSamples = true };

        Assert.Equal(0, Restore.Denoise(y).Verdict!.BadSamples);
        Assert.Equal(0, Restore.Deconvolve(y, Psf.Gaussian(width), brief).Verdict!.BadSamples);
    }

    [Fact]
    public void APsfRevealsTwoHotPixelsThatTouch()
    {
        NdArray hurt = Blurred.Copy();
        hurt[30, 30] = hurt[30, 31] = 9000;
        var brief = new DeconvolveOptions { Lambda = 1, Iterations = 1, MendsBadSamples = true };

        Assert.Equal(2, Restore.Deconvolve(hurt, Blur, brief).Verdict!.BadSamples);
    }

    [Fact]
    public void RichardsonLucyFindsTheLightOfASaturatedStar()
    {
        var star = new NdArray(new Space(64, 64));
        star[32, 32] = 400_000;
        NdArray y = Specimens.Expose(Specimens.Blurred(star, Psf.Gaussian(2)) + 5, new(1, 0, 0), seed: 2).Clamp(0, 4095);
        var options = new DeconvolveOptions { Method = RestoreMethod.RichardsonLucy, Gain = 1, Iterations = 100 };

        NdArray x = Restore.Deconvolve(y, Psf.Gaussian(2), options with { MendsBadSamples = true }).Solution;

        Assert.InRange((y - 5).Sum(), 0, 280_000);
        Check.Close(400_000, (x - 5).Sum(), 20_000);
    }

    [Fact]
    public void AWideHoleIsFilledFromItsRim()
    {
        NdArray y = Noise.Gaussian(NdArray.Full(new Space(90, 90), 50), 2);
        y[20..70, 20..70] = NdArray.Full(new Space(50, 50), double.NaN);

        Reconstruction result = Restore.Denoise(y);

        Scenes.Near(NdArray.Full(y.Space, 50), result.Solution, 6);
        Check.Close(50, result.Solution[45, 45], 0.5);
        Assert.Equal(2500, result.Verdict!.BadSamples);
        Scenes.Refused("nothing but NaN", () => Restore.Denoise(NdArray.Full(y.Space, double.NaN)));
    }

    [Theory]
    [InlineData(RestoreMethod.Network)]
    [InlineData(RestoreMethod.TotalVariation)]
    public void PaddingStaysAsItIsAndADeadPixelIsMended(RestoreMethod method)
    {
        NdArray photons = 60 * Specimens.Blurred(Specimens.Cells(new(4), 128, 128), Blur);
        NdArray truth = ((2 * photons) + 1000)[.., 30..], y = Specimens.Expose(photons, new(2, 1000, 3), seed: 4);
        NdArray unpadded = Restore.Denoise(y, new() { Method = method }).Solution[.., 30..];
        y[.., ..30] = new NdArray(new Space(128, 30));
        y[64, 90] = 0;

        Reconstruction result = Restore.Denoise(y, new() { Method = method });

        Check.SameBits(y[.., ..30], result.Solution[.., ..30]);
        Check.Close(0, Specimens.Gain(truth, result.Solution[.., 30..], unpadded), 0.5);
        Assert.Equal(1, result.Verdict!.BadSamples);
        Assert.Contains(result.Warnings, warning => warning.Contains("padding", StringComparison.Ordinal));
    }

    [Fact]
    public void ATimePointThatIsAllPaddingOrNaNIsKeptOrNamed()
    {
        NdArray frame =
            Specimens.Expose(60 * Specimens.Cells(new(4), 128, 128), new(2, 1000, 3), seed: 4).To(ElementType.Float64);
        var options = new RestoreOptions { TimeAxes = [0] };

        NdArray x = Restore.Denoise(Scenes.Stack(frame, 0 * frame, frame), options).Solution;

        Assert.Equal(0, x[1..2].Norm());
        Scenes.Refused("Picture 2 of 2", () => Restore.Denoise(Scenes.Stack(frame, frame + double.NaN), options));
    }

    [Fact]
    public void TilesMendAndCountPhotonsAsTheWholeDoes()
    {
        NdArray photons = 40 * Specimens.Blurred(Specimens.Cells(new(4), 160, 900), Blur);
        NdArray truth = (2 * photons) + 100, y = Specimens.Expose(photons, new(2, 100, 3), seed: 3);
        y[80, 20] = y[10, 870] = 60000;
        y[100, 450] = double.NaN;
        var task = new DenoiseTask(y.Space, new());

        (NdArray tiled, RestoreSummary summary) = Tiled.Run(task, y, share: 2);

        Check.Close(2, summary.Gain!.Value, 0.2);
        Check.Close(0, Specimens.Gain(truth, tiled, task.Run(y).Solution), 0.3);
        Assert.InRange(tiled.Max(), 0, 2 * truth.Max());
    }
}
