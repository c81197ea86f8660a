using System.Text.Json;

namespace Imaging.Cli.Tests;

public sealed class BeadCommandTests : ToolTest
{
    private const double Sigma = 1.5, Fwhm = 2.3548 * Sigma;

    /// <summary>Nine Gaussian beads, and a tenth at the edge, in pixels of 0.1 µm.</summary>
    public BeadCommandTests()
    {
        var points = new NdArray(new Space(120, 120).WithSpacing(0.1, 0.1));
        for (int bead = 0; bead < 9; bead++)
            points[20 + (40 * (bead / 3)), 20 + (40 * (bead % 3))] = 20_000;
        points[3, 40] = 20_000;
        NdArray slide = Noise.Gaussian(new Convolution(points.Space, Psf.Gaussian(Sigma)).Apply(points) + 100, 2);
        Save("beads.tif", slide);
        Save("beads.npy", slide);
        new ImageFile(NdArray.Stack([slide, slide], 0, AxisRole.Batch)) { Axes = "CYX" }.Write(At("two.tif"));
    }

    [Fact]
    public void ItPrintsTheCountsAndTheWidthsAndKeepsTheSpacing()
    {
        JsonElement record = Records("psf gaussian:1.5 --beads ~/beads.tif -o ~/psf.tif")[0];

        Assert.Equal(9, record.Number("beads"));
        Assert.Equal(1, record.GetProperty("rejected").Number("atEdge"));
        Assert.Equal("um", record.Text("unit"));
        JsonElement[] widths = [.. record.List("widths"), .. record.List("theoryWidths")];
        Assert.Equal(4, widths.Length);
        Assert.All(widths, width => Assert.Equal(0.1 * Fwhm, width.GetDouble(), 0.005));
        Assert.All(Load("psf.tif").Space.Axes, axis => Assert.Equal(0.1, axis.Spacing, 1e-6));
        Assert.Equal(1 / (2 * Math.PI * Sigma * Sigma), Load("psf.tif").Max(), 0.002);
    }

    [Fact]
    public void WithoutASpacingTheWidthsAreInSamples() => Assert.Matches(
        @"9 of 10 beads used; left out: 1 at an edge\s+FWHM\s+Y 3\.5\d\d  X 3\.5\d\d samples",
        Run("psf --beads ~/beads.npy -o ~/psf.npy").Output);

    [Theory]
    [InlineData("beads.tif", "grid.npy", new long[] { 2, 3, 13, 13 })]
    [InlineData("beads.tif", "grid.tif", new long[] { 2, 3, 13, 13 })]
    [InlineData("two.tif", "grid.npy", new long[] { 2, 2, 3, 13, 13 })]
    [InlineData("two.tif", "grid.tif", new long[] { 2, 2, 3, 13, 13 })]
    public void DeconvolveReadsTheGrid(string slide, string grid, long[] shape)
    {
        Records($"psf --beads ~/{slide} --grid 2,3 --size 13,13 -o ~/{grid}");
        Records($"deconvolve ~/{slide} --psf-grid ~/{grid} --method rl --iterations 10 --background 100 -o ~/sharp.tif");

        Assert.Equal(shape, Load(grid).Shape);
        Assert.True(Load("sharp.tif").Max() > 2 * Load(slide).Max());
    }

    [Fact]
    public void ADescriptionIsFittedToTheBeads()
    {
        string fitted = Records("psf gaussian:1 --beads ~/beads.tif --fit-psf -o ~/psf.tif")[0].Text("fitted")!;
        double peak = 1 / (2 * Math.PI * Sigma * Sigma);
        Assert.Equal(peak, Psf.Parse(fitted).Realize(new Space(32, 32)).Max(), 0.002);
        Assert.Equal(peak, Load("psf.tif").Max(), 0.002);
    }

    [Fact]
    public void ASlideGivenAsThePsfIsWarnedOf()
    {
        Ending ending = Run("deconvolve ~/beads.tif --psf ~/beads.tif --method rl --iterations 1 -o ~/sharp.tif");
        Assert.Equal(0, ending.Code);
        Assert.Contains("psf --beads", ending.Error);
    }

    [Theory]
    [InlineData("psf -o ~/psf.tif", "missing")]
    [InlineData("psf gaussian:1 --grid 2,2 -o ~/psf.tif", "only with --beads")]
    [InlineData("psf --beads ~/beads.tif --fit-psf -o ~/psf.tif", "needs a description")]
    [InlineData("psf gaussian:1 --beads ~/beads.tif --fit-psf --grid 2,2 -o ~/psf.tif", "--grid")]
    [InlineData("psf gaussian:1 --beads ~/beads.tif --fit-psf --shape 9,9 -o ~/psf.tif", "optical")]
    [InlineData("psf gaussian:1 --beads ~/beads.tif --fit-psf --size 9,9 -o ~/psf.tif", "--size")]
    [InlineData("psf --beads ~/beads.tif --grid 2,2 --crop 0:120,0:80 -o ~/psf.tif", "whole frame")]
    [InlineData("psf --beads ~/beads.tif --grid 2 -o ~/psf.tif", "rows and the columns")]
    [InlineData("psf --beads ~/beads.tif --shape 9,9 -o ~/psf.tif", "--size")]
    [InlineData("psf --beads ~/beads.npy --bead-diameter 0.1 -o ~/psf.tif", "spacing")]
    [InlineData("psf --beads ~/two.tif --axes TYX -o ~/psf.tif", "time points")]
    [InlineData("psf --beads ~/beads.tif --crop 30:50,0:120 -o ~/psf.tif", "No bead")]
    [InlineData("psf --beads ~/beads.tif -o ~/beads.tif", "beads.tif")]
    public void WhatCannotWorkIsRefused(string line, string cause) => Refused(line, cause);
}
