namespace Imaging.Tests;

public class VaryingBlurTests
{
    private static readonly NdArray Samples = PsfGrids.Gaussians(2, 3, 9, widest: 1.7);
    private static readonly Psf Grid = Psf.Grid(Samples);

    [Theory]
    [InlineData(RestoreMethod.RichardsonLucy)]
    [InlineData(RestoreMethod.Points)]
    [InlineData(RestoreMethod.PlugAndPlay)]
    [InlineData(RestoreMethod.TotalVariation)]
    [InlineData(RestoreMethod.TotalGeneralizedVariation)]
    [InlineData(RestoreMethod.Hessian)]
    [InlineData(RestoreMethod.Wavelet)]
    [InlineData(RestoreMethod.Wiener)]
    public void EveryMethodDoesBetterThanWithTheMiddlePsf(RestoreMethod method)
    {
        NdArray stars = Scenes.Of(56, 64, (i, j) => i % 13 == 6 && j % 15 == 7 ? 2000 : 20);
        NdArray scene = method == RestoreMethod.Points ? stars : Squares(56, 64);
        NdArray y = Noise.Gaussian(PsfGrids.Blur(scene, Samples), sigma: 0.3);
        DeconvolveOptions options = method switch
        {
            RestoreMethod.RichardsonLucy or RestoreMethod.Points => new() { Iterations = 40 },
            RestoreMethod.PlugAndPlay => new() { Sigma = 0.3 },
            _ => new() { Lambda = method == RestoreMethod.Wiener ? 5e-4 : 0.02, Iterations = 80 },
        };
        double ErrorWith(Psf psf) => Restore.Deconvolve(y, psf, options with { Method = method }).Solution.Distance(scene);
        Check.AtMost(ErrorWith(Grid), 0.8 * Math.Min(y.Distance(scene), ErrorWith(Psf.Measured(Grid.Realize(y.Space)))));
    }

    [Fact]
    public void TheDefaultIsTestedAndHasAnUncertainty()
    {
        NdArray scene = Squares(72, 80), y = Noise.Gaussian(PsfGrids.Blur(scene, Samples), sigma: 1);
        Reconstruction result = Restore.Deconvolve(y, Grid, new() { Uncertainty = true });
        double error = result.Solution.Distance(scene);
        Assert.DoesNotContain(result.Warnings, warning => warning.Contains("PSF"));
        Check.AtMost(error, 0.6 * y.Distance(scene));
        Assert.InRange(result.Uncertainty!.Norm(), error / 3, 3 * error);
    }

    /// <summary>A blur that varies turns an even scene into an uneven picture, so its level cannot just be subtracted.</summary>
    [Fact]
    public void AHighEvenLevelComesBackEven()
    {
        NdArray scene = NdArray.Full(new Space(30, 36), 5000), y = PsfGrids.Blur(scene, Samples);
        var options = new DeconvolveOptions { Method = RestoreMethod.Wiener, Lambda = 1e-3, Boundary = Boundary.Reflect };
        Check.AtMost(Restore.Deconvolve(y, Grid, options).Solution.Distance(scene), 0.2 * y.Distance(scene));
    }

    [Fact]
    public void TilesGiveTheWholeResult()
    {
        NdArray y = Degrade.Blur(Squares(230, 260), Grid);
        var task = new DeconvolveTask(y.Space, Grid, new() { Method = RestoreMethod.RichardsonLucy, Iterations = 10 });
        Check.AtMost((Tiled.Run(task, y, share: 3).Result - task.Run(y).Solution).Abs().Max(), 2);
    }

    [Fact]
    public void ACropOfATrialOfASampleHasTheModelOfItsPlace()
    {
        NdArray scene = new Setting(new Space(90, 100)).Array(lower: 0), expected = PsfGrids.Blur(scene, Samples)[60..80, 9..31];
        var task = new DeconvolveTask(scene.Space, Grid, new() { Method = RestoreMethod.TotalVariation, Lambda = 1 });
        RestoreTask sample = task.Narrow(new(scene.Space, 0, [new([0, 50], [40, 45]), new([48, 2], [40, 45])]));
        RestoreTask trial = sample.Narrow(new(sample.Data, 0, [new([1, 8, 4], [1, 30, 32])]) { IsTrial = true });
        Observation seen = trial.Observe(NdArray.Full(trial.Data, 1), new() { IsTrial = true });

        LinearOperator model = seen.Formulate(new([0, 4, 3], [1, 20, 22]), Choices.None, null).Model!;

        NdArray frame = scene.Slice([56, 5], model.Domain.Shape.AsSpan()[1..]).Reshape(model.Domain);
        Check.Close(expected, model * frame, 2e-3 * expected.Norm());
    }

    [Fact]
    public void ACheckpointTellsGridsWithOneMiddleApart()
    {
        string KeyOf(Psf psf) => JobKey.Of(new DeconvolveTask(new Space(21, 21), psf, new()), null, null);
        Psf Row(double first) => Psf.Grid(new[,] { { Psf.Gaussian(first), Psf.Gaussian(1), Psf.Gaussian(2) } });
        Assert.Equal(KeyOf(Row(0.5)), KeyOf(Row(0.5)));
        Assert.NotEqual(KeyOf(Row(0.5)), KeyOf(Row(0.6)));
    }

    private static NdArray Squares(int rows, int columns) =>
        Scenes.Of(rows, columns, (i, j) => i % 9 < 4 && j % 11 < 4 ? 200 : 20);
}
