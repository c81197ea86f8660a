namespace Imaging.Cli.Tests;

public class PsfGridTests : ToolTest
{
    /// <summary>One row of two PSFs: the left keeps a point where it is, and the right moves it one sample on.</summary>
    private static NdArray Shifts => NdArray.Wrap(new float[] { 0, 1, 0, 0, 0, 1 }, 1, 2, 1, 3);

    [Theory]
    [InlineData("grid.npy")]
    [InlineData("grid.tif")]
    public void ACropHasThePsfsOfItsPlaceInTheFile(string grid)
    {
        new ImageFile(Shifts) { Axes = "QQYX" }.Write(At(grid));
        Save("x.npy", new NdArray(new Space(2, 21)) { [1, 15] = 100 });
        Records($"degrade ~/x.npy --psf-grid ~/{grid} --crop :,12:19 -o ~/y.npy");
        Assert.Equal(25, Load("y.npy")[1, 3], 1e-3);
        Assert.Equal(75, Load("y.npy")[1, 4], 1e-3);
    }

    [Fact]
    public void ACropIsDeconvolvedWithThem()
    {
        Save("grid.npy", Shifts);
        Save("y.npy", new NdArray(new Space(2, 21)) { [1, 15] = 25, [1, 16] = 75 });
        Records("deconvolve ~/y.npy --psf-grid ~/grid.npy --crop :,12:19 --method rl --iterations 200 -o ~/x.npy");
        Assert.Equal(100, Load("x.npy")[1, 3], 1.0);
    }

    [Fact]
    public void ALeadingAxisGivesEachChannelItsGrid()
    {
        Save("grid.npy", NdArray.Wrap(new float[] { 0, 1, 0, 0, 0, 1, 0, 1, 0, 1, 0, 0 }, 2, 1, 2, 1, 3));
        Save("x.npy", new NdArray(new Space(2, 2, 21)) { [0, 1, 15] = 100, [1, 1, 15] = 100 });
        Records("degrade ~/x.npy --axes CYX --psf-grid ~/grid.npy -o ~/both.npy");
        Records("degrade ~/x.npy --axes CYX --channels 1 --psf-grid ~/grid.npy -o ~/second.npy");
        Assert.Equal(75, Load("both.npy")[0, 1, 16], 1e-3);
        Assert.Equal(75, Load("both.npy")[1, 1, 14], 1e-3);
        Assert.Equal(75, Load("second.npy")[1, 14], 1e-3);
    }

    [Fact]
    public void ATiffKeepsTheSpacingOfAGrid()
    {
        Space space = new Space(2, 2, 3, 5, 5).WithRoles(AxisRole.Batch, AxisRole.Batch, 0, 0, 0)
            .WithSpacing(1, 1, 0.3, 0.1, 0.1);
        Assert.Empty(new ImageFile(NdArray.Full(space, 1)) { Axes = "QQZYX" }.Write(At("grid.tif")));
        Save("x.npy", Noisy(1, 6, 12, 12));
        Ending ending = Run("degrade ~/x.npy --spacing 0.3,0.2,0.2 --psf-grid ~/grid.tif -o ~/y.tif");
        Assert.Contains("resampled from a spacing of (0.3,0.1,0.1)", ending.Error);
    }

    [Fact]
    public void WhatCannotWorkIsRefused()
    {
        Save("grid.npy", Shifts);
        Save("y.npy", Noisy(1, 12, 12));
        Refused("deconvolve ~/y.npy --psf-grid ~/grid.npy --psf gaussian:1 -o ~/x.npy", "--psf-grid", "Leave one out");
        Refused("deconvolve ~/y.npy --psf-grid ~/y.npy -o ~/x.npy", "--psf-grid", "rows, columns");
        Refused("deconvolve ~/y.npy --psf-grid ~/grid.npy -o ~/grid.npy", "grid.npy");
        Refused("psf widefield:na=1,index=1.5,sample-index=1.3,depth=1..9,wavelength=520 -o ~/x.npy", "one depth");
    }
}
