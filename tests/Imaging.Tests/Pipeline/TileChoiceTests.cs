using Imaging.Tomography;

namespace Imaging.Tests.Pipeline;

/// <summary>Tiles choose, scale and overlap as the whole picture would have them.</summary>
public sealed class TileChoiceTests
{
    private static readonly NdArray Scene = 20 + (100 * Phantom.Discs(60).Draw(new Space(200, 260)));

    [Theory]
    [InlineData(0, 0)]
    [InlineData(610, 20)]
    [InlineData(700, 930)]
    public void ASmallSpecimenOnAnEmptyCanvasSetsTheNoise(long top, long left)
    {
        var canvas = new NdArray(new Space(800, 1030));
        canvas.SetSlice([top, left], Noise.Gaussian(NdArray.Full(new Space(100, 100), 80), sigma: 7));

        RestoreSummary chosen = Tiled.Plan(new DenoiseTask(canvas.Space, new()), canvas, share: 4).Choose();

        Check.Close(7, chosen.Sigma!.Value, 0.5);
        Check.Close(7, Noise.Estimate(canvas), 0.5);
    }

    [Fact]
    public void TheBackgroundIsThatOfTheDarkestPlace()
    {
        NdArray y = Noise.Gaussian(NdArray.Full(new Space(900, 1000), 100), sigma: 1);
        y.SetSlice([850, 30], NdArray.Full(new Space(40, 40), 30));
        var options = new DeconvolveOptions { Lambda = 1, Background = default };

        RestoreSummary chosen = Tiled.Plan(new DeconvolveTask(y.Space, Psf.Gaussian(1), options), y, share: 4).Choose();

        Check.Close(30, chosen.Background!.Value, 0.01);
    }

    [Fact]
    public void ANaNInTheLastTileIsRefusedBeforeTheFirstIsSolved()
    {
        NdArray y = Noise.Gaussian(Scene, 5);
        y[199, 259] = double.NaN;

        Assert.Throws<ArgumentException>(Tiled.Plan(new DenoiseTask(y.Space, new() { Iterations = 3 }), y, share: 3).Choose);
    }

    /// <summary>A model that squares its input shows which range it was given.</summary>
    [Fact]
    public void ARangedDenoiserScalesEveryTileByTheWholePicture()
    {
        NdArray ramp = Scenes.Of(60, 400, (_, j) => 100 + j);
        var options = new RestoreOptions { Denoiser = new Squaring().WithRange(0, 1), Sigma = 1 };

        NdArray tiled = Tiled.Run(new DenoiseTask(ramp.Space, options), ramp, share: 4).Result;

        Check.Close(Scenes.Of(60, 400, (_, j) => 100 + (j * j / 399.0)), tiled, 1e-5 * ramp.Norm());
    }

    [Fact]
    public void ARangedDenoisersTilesSeeThePictureWithoutItsDarkFrame()
    {
        NdArray y = Scenes.Of(40, 500, (_, j) => 1000 + (j / 5.0));
        List<double> seen = [];
        Denoiser watching = Denoiser.From((x, _) =>
        {
            seen.AddRange([x.Min(), x.Max()]);
            return x;
        });
        var options =
            new DeconvolveOptions { BackgroundImage = NdArray.Full(y.Space, 1000), Denoiser = watching.WithRange(0, 1) };

        Tiled.Run(new DeconvolveTask(y.Space, Psf.Gaussian(1), options with { Sigma = 1, Iterations = 2 }), y, share: 2);

        Assert.InRange(seen.Min(), -0.1, 0.1);
        Assert.InRange(seen.Max(), 0.9, 1.1);
    }

    /// <summary>Of many cells with variances 1, 2, 3, …, half of the energy lies below the one at 1/√2 of the way.</summary>
    [Fact]
    public void ATallyOfManyCellsStillFindsTheTypicalAndTheDarkest()
    {
        const int Count = 200_000;
        var tally = new CellTally();
        for (long k = 0; k < Count; k++)
            tally.Add(new SurveyCell(0, 0, k, Mean: k == 777 ? -1 : 0, Variance: 1 + (k * 7919 % Count)));

        SurveyCell[] picked = [.. tally.Pick(4)];

        Assert.Equal(777, picked[1].Index);
        Check.Close(Count / Math.Sqrt(2), picked[0].Variance, 0.05 * Count);
        Check.Close(Count / 4.0, picked[2].Variance, 0.05 * Count);
    }

    [Fact]
    public void TilesOverlapByTheDenoisersOwnReach()
    {
        NdArray y = new Setting(new Space(8, 1200)).Array();
        var far = new Shifting(70);

        NdArray tiled = Tiled.Run(new DenoiseTask(y.Space, new() { Denoiser = far, Sigma = 1 }), y, share: 3).Result;

        Check.SameBits(y[.., 70..], tiled[.., ..^70]);
    }

    [Theory]
    [InlineData(RestoreMethod.TotalVariation, 0.01)]
    [InlineData(RestoreMethod.PlugAndPlay, 0.02)]
    public void InpaintedTilesGiveTheWholeResult(RestoreMethod method, double tolerance)
    {
        NdArray known = Noise.Bernoulli(new Space(70, 520), 0.6, seed: 3);
        NdArray y = Noise.Gaussian(20 + (100 * Phantom.Discs(30).Draw(known.Space)), 2) * known;
        var task = new InpaintTask(y.Space, new() { Known = known, Method = method, Denoiser = DenoiserFor(method) });

        (NdArray tiled, RestoreSummary summary) = Tiled.Run(task, y, share: 2);

        Check.Close(2, summary.Sigma!.Value, 0.4);
        Assert.Empty(summary.Warnings);
        Check.AtMost(tiled.RelativeTo(task.With(summary.Tuned with { Memory = null }).Run(y).Solution), tolerance);
    }

    [Fact]
    public void AHoleThatSwallowsATileIsFilledWithAWarning()
    {
        NdArray y = Noise.Gaussian(NdArray.Full(new Space(40, 1500), 50), 1);
        y[.., 600..] = NdArray.Full(new Space(40, 900), double.NaN);

        (NdArray tiled, RestoreSummary summary) = Tiled.Run(new InpaintTask(y.Space, new() { Lambda = 2 }), y, share: 5);

        Check.AtMost((tiled - 50).Abs().Max(), 3);
        Assert.Contains(
            "a seam may show", Assert.Single(summary.Warnings, line => line.Contains("hole")), StringComparison.Ordinal);
    }

    [Fact]
    public void TilesWithNothingToFillSaySoOnce()
    {
        NdArray y = Noise.Gaussian(NdArray.Full(new Space(30, 600), 50), 1);

        RestoreSummary summary = Tiled.Run(new InpaintTask(y.Space, new() { Lambda = 2 }), y, share: 2).Summary;

        Assert.StartsWith("No sample is missing", Assert.Single(summary.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void OneBallAroundAllSamplesForbidsACut() => Assert.Throws<InsufficientMemoryException>(
        () => Tiled.Plan(new InpaintTask(Scene.Space, new() { Delta = 5 }), Scene, share: 2));

    [Theory]
    [InlineData(2, "gaussian:1")]
    [InlineData(3, null)]
    public void UpscaledTilesGiveTheWholeResult(int factor, string? blur)
    {
        NdArray y = Noise.Gaussian(Scene[..50, ..201], 1);
        Psf? psf = blur is null ? null : Psf.Parse(blur);
        var task = DeconvolveTask.Upscaling(y.Space, factor, psf, new() { Lambda = 0.3, Tolerance = 1e-3 });

        NdArray tiled = Tiled.Run(task, y, share: 2).Result;

        Check.AtMost(tiled.RelativeTo(task.Run(y).Solution), 5e-3);
    }

    [Fact]
    public void ADarkFrameAndAMaskFollowTheBoxesOfASample()
    {
        Space space = new Space(3, 420, 400).WithRoles(AxisRole.Batch, default, default);
        NdArray dark = Scenes.Of(420, 400, (i, j) => 10 * ((i / 20) + (j / 20)));
        NdArray y = Noise.Gaussian(Masks.Spread(dark, space, "The dark frame") + 50, 3);
        var blur = new DeconvolveOptions { BackgroundImage = dark, TimeAxes = [0], Method = RestoreMethod.Wiener };
        var holes = new InpaintOptions { Known = Noise.Bernoulli(dark.Space, 0.9, seed: 2), TimeAxes = [0], Iterations = 5 };

        RestoreSummary deblurred = Tiled.Plan(new DeconvolveTask(space, Psf.Gaussian(1), blur), y, share: 1).Choose();
        RestoreSummary filled =
            Tiled.Plan(new InpaintTask(space, holes), y * Masks.Marked(holes.Known, space), share: 1).Choose();

        // A part that did not match its box would leave steps in the data, or holes among its known samples.
        Assert.DoesNotContain(deblurred.Warnings, line => line.Contains("does not fit", StringComparison.Ordinal));
        Check.Close(3, filled.Sigma!.Value, 0.3);
    }

    private static NonLocalMeans? DenoiserFor(RestoreMethod method) => method == RestoreMethod.PlugAndPlay ? new() : null;

    private sealed class Squaring : Denoiser
    {
        public override int Reach => 0;

        protected override void DenoiseCore(NdArray noisy, double sigma, NdArray result, Workspace workspace) =>
            result.SetProduct(noisy, noisy);
    }

    /// <summary>Takes each sample from some columns to its right.</summary>
    private sealed class Shifting(int columns) : Denoiser
    {
        public override int Reach => columns;

        protected override void DenoiseCore(NdArray noisy, double sigma, NdArray result, Workspace workspace)
        {
            result.Fill(0);
            result[.., ..^columns] = noisy[.., columns..];
        }
    }
}
