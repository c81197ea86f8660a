namespace Imaging.Tests;

public class ProductConvolutionTests
{
    private static readonly Space Picture = new Space(23, 30).To(ElementType.Float64);
    private static readonly NdArray Scene = new Setting(Picture).Array(lower: 0);

    /// <summary>PSFs with no symmetry, of an odd height and an even width.</summary>
    private static NdArray Lopsided(int seed = 2) => new Setting(Picture, seed).Array(Picture.Reshaped([3, 4, 5, 4]), lower: 0);

    [Theory]
    [InlineData(Boundary.Reflect)]
    [InlineData(Boundary.Periodic)]
    [InlineData(Boundary.Zero)]
    [InlineData(Boundary.Valid)]
    public void EachPointOfTheSceneIsSpreadByItsOwnPsf(Boundary boundary)
    {
        NdArray expected = PsfGrids.Blur(Scene, Lopsided(), boundary);
        expected = boundary == Boundary.Valid ? expected[2..^2, 1..^2] : expected;
        Check.Close(expected, ProductConvolution.Of(Picture, Psf.Grid(Lopsided()), boundary, tolerance: 0) * Scene, 1e-9);
    }

    [Fact]
    public void GivenModesAreTheSumOfTheirConvolutions()
    {
        var s = new Setting(Picture);
        NdArray[] kernels = [s.Array(Picture.Reshaped([3, 4])), s.Array(Picture.Reshaped([3, 4]))];
        NdArray[] weights = [s.Array(), s.Array(Picture.Reshaped([23, 1]))];
        NdArray expected = kernels.Zip(weights, (h, w) => new Convolution(Picture, h) * (w * Scene)).Aggregate((a, b) => a + b);
        Check.Close(expected, new ProductConvolution(Picture, kernels, weights) * Scene, 1e-11);
    }

    [Theory]
    [InlineData(0.01, 16)]
    [InlineData(0.1, 8)]
    public void FewModesKeepEachPsfItsLightAndItsSign(double tolerance, int mostModes)
    {
        NdArray grid = PsfGrids.Gaussians(6, 6, 11, widest: 1.6);
        var blur = ProductConvolution.Of(Picture, Psf.Grid(grid), Boundary.Periodic, tolerance);
        Assert.InRange(blur.Modes, 2, mostModes);
        foreach ((int row, int column) in ((int, int)[])[(5, 5), (5, 24), (11, 14), (17, 5), (17, 24)])
        {
            var point = new NdArray(Picture) { [row, column] = 1 };
            NdArray image = blur * point, psf = image[(row - 5)..(row + 6), (column - 5)..(column + 6)];
            double[] expected = [.. PsfGrids.At(grid, Picture, row, column).Cast<double>()];
            Check.Close(1, image.Sum(), 1e-12);
            Check.AtMost(-image.Min(), 1e-14);
            Check.Close(expected, psf, 2 * tolerance * expected.Length());
        }
    }

    [Fact]
    public void MixturesOfTwoPsfsTakeTwoModes()
    {
        var psfs = new Psf[3, 3];
        for (int k = 0; k < 9; k++)
            psfs[k / 3, k % 3] = Psf.Measured(NdArray.Wrap(new double[] { k, 9 - k, 2 * k }, 1, 3));
        Assert.Equal(2, ProductConvolution.Of(Picture, Psf.Grid(psfs), tolerance: 0).Modes);
    }

    [Fact]
    public void TheNearGramIsTheMeanOfTheLocalOnes()
    {
        NdArray left = Scenes.Of(23, 30, (_, j) => j < 15 ? 1 : 0).To(ElementType.Float64);
        NdArray[] kernels = [NdArray.Wrap(new double[] { 1, 0, 0 }, 1, 3), NdArray.Wrap(new double[] { 0, 0.5, 0.5 }, 1, 3)];
        var blur = new ProductConvolution(Picture, kernels, [left, 1 - left], Boundary.Periodic);
        IEnumerable<double> expected =
            Enumerable.Range(0, 23 * 30).Select(k => (1 + Math.Pow(Math.Cos(Math.PI * (k % 30) / 30), 2)) / 2);
        Check.Close(expected, blur.NearGram()!.Spectrum().Real(), 1e-10);
    }

    [Fact]
    public void ACropSeesThePsfsOfItsOwnPlace()
    {
        Psf part = Psf.Grid(Lopsided()).Within([6, 11], [23, 30]);
        NdArray crop = Scene[6..20, 11..27], blurred = ProductConvolution.Of(crop.Space, part, Boundary.Valid, 0) * crop;
        Check.Close(PsfGrids.Blur(Scene, Lopsided())[8..18, 12..25], blurred, 1e-9);
    }

    [Theory]
    [InlineData(Boundary.Reflect, 1)]
    [InlineData(Boundary.Periodic, 1)]
    [InlineData(Boundary.Valid, 2)]
    public void ASimulationByRegionsIsThatInOnePiece(Boundary boundary, int factor)
    {
        NdArray scene = new Setting(new Space(2, 250, 290).WithRoles(AxisRole.Batch, 0, 0).To(Picture.Type)).Array();
        Psf psf = Psf.PerChannel(Psf.Grid(Lopsided()), Psf.Grid(Lopsided(seed: 3)));
        var job = new DegradeJob(scene.Space, new() { Psf = psf, Boundary = boundary, Factor = factor });
        var result = new NdArray(job.ResultSpace);
        job.Run(ArraySource.From(scene), ArraySink.Into(result), job.Bytes / 8, TestContext.Current.CancellationToken);
        Check.Close(job.Apply(scene).Result, result, 1e-9);
    }

    [Fact]
    public void EachColourHasItsOwnGridOrItsOnePsf()
    {
        NdArray colours = new Setting(new Space(23, 30, 3).WithRoles(0, 0, AxisRole.Channel).To(ElementType.Float64)).Array();
        NdArray[] grids = [Lopsided(), PsfGrids.Gaussians(2, 2, 7, widest: 1), Lopsided()[..1, ..1]];
        NdArray blurred = Degrade.Blur(colours, Psf.PerChannel([.. grids.Select(grid => Psf.Grid(grid))]));
        for (int c = 0; c < 3; c++)
            Check.Close(PsfGrids.Blur(colours[.., .., c..(c + 1)].Reshape(Picture), grids[c]), blurred[.., .., c..(c + 1)], 1e-9);
    }

    [Fact]
    public void WhatCannotWorkIsRefused()
    {
        Psf grid = Psf.Grid(Lopsided());
        NdArray dark = Lopsided();
        dark.SetSlice([1, 2, 0, 0], new NdArray(Picture.Reshaped([1, 1, 5, 4])));
        Check.Refused(() => Psf.Grid(dark), "Row 1, column 2", "zero");
        Check.Refused(() => Psf.Grid(Scene), "rows, columns");
        Check.Refused(() => Psf.Grid(new NdArray(new Space(21, 20, 1, 1))), "400");
        Check.Refused(() => Psf.Grid(new[,] { { grid, grid } }), "does not vary");
        Check.Refused(() => ProductConvolution.Of(new Space(2, 30), grid), "more rows");
        Check.Refused(() => ProductConvolution.Of(Picture, grid, tolerance: double.NaN), "tolerance");
        Check.Refused(() => ProductConvolution.Of(Picture, grid.Within([1, 0], [23, 30])), "no crop");
        Check.Refused(() => new ProductConvolution(Picture, [Scene], []), "weights for each");
        Check.Refused(() => new ProductConvolution(Picture, [Scene], [Scene[..5]]), "do not fit");
        Check.Refused(() => new Convolution(Picture, grid), "ProductConvolution");
        Check.Refused(() => Restore.Deconvolve(Scene, grid, new() { FitsPsf = true }), "varies");
        Check.Refused(() => Restore.Upscale(Scene, 2, grid), "varies");
        Check.Refused(() => new CameraPlan(Picture, grid, new() { Lambda = 1 }), "varies");
    }
}
