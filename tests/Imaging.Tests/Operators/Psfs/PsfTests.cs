namespace Imaging.Tests;

public class PsfTests
{
    private static readonly Space Plane = new Space(20, 30).To(ElementType.Float64);
    private static readonly Space Colour = new Space(20, 30, 3).WithRoles(AxisRole.Space, AxisRole.Space, AxisRole.Channel);

    [Fact]
    public void AGaussianHasItsStandardDeviationsSlowestFirst()
    {
        NdArray kernel = Psf.Parse("gaussian:3,1.5").Realize(Plane);
        Assert.Equal([25, 13], kernel.Shape);
        Assert.Equal(1, kernel.Sum(), 1e-14);
        Assert.Equal(Math.Exp(-0.5), kernel[15, 6] / kernel[12, 6], 1e-14);
        Assert.Equal(Math.Exp(-2), kernel[12, 3] / kernel[12, 6], 1e-14);
    }

    [Fact]
    public void AKernelHasTheRankAndPrecisionOfItsSpace()
    {
        Assert.Equal([9, 9, 1], Psf.Gaussian(1).Realize(Colour).Shape);
        Assert.Equal([9, 9, 9], Psf.Gaussian(1).Realize(new Space(4, 5, 6)).Shape);
        Assert.Equal([1, 9, 9], Psf.Gaussian(1, 1).Realize(new Space(4, 5, 6)).Shape);
        Assert.Equal([1, 9], Psf.Gaussian(0, 1).Realize(Plane).Shape);
        Assert.Equal(ElementType.Float32, Psf.Disk(2).Realize(Plane.To(ElementType.Complex64)).Type);
    }

    [Fact]
    public void ADiskHoldsExactAreas()
    {
        // The unit circle cuts a corner sample in a triangle with legs (√3 − 1)/2 and a segment of 30°.
        double corner = (Math.Pow((Math.Sqrt(3) - 1) / 2, 2) / 2) + (((Math.PI / 6) - 0.5) / 2);
        double side = (Math.PI - 1 - (4 * corner)) / 4;
        NdArray areas = NdArray.Wrap([corner, side, corner, side, 1, side, corner, side, corner], 3, 3);
        Assert.Equal(0, Psf.Parse("disk:1").Realize(Plane).Distance(areas / Math.PI), 1e-14);
        Assert.Equal(1 / (Math.PI * 7.3 * 7.3), Psf.Disk(7.3).Realize(Plane).Max(), 1e-14);
        Assert.Equal([1.0], Psf.Disk(0).Realize(Plane).ToArray<double>());
    }

    [Fact]
    public void MotionTurnsAnticlockwiseFromX()
    {
        Assert.Equal(0, Psf.Parse("motion:4,0").Realize(Plane).Distance(NdArray.Wrap([1.0, 2, 2, 2, 1], 1, 5) / 8), 1e-14);
        Assert.Equal(0, Psf.Motion(3, 90).Realize(Plane).Distance(NdArray.Wrap([1.0, 1, 1], 3, 1) / 3), 1e-14);
        Assert.Equal(
            0,
            Psf.Motion(3 * Math.Sqrt(2), 45).Realize(Plane).Distance(NdArray.Wrap([0.0, 0, 1, 0, 1, 0, 1, 0, 0], 3, 3) / 3),
            1e-14);
        Assert.Equal([1.0], Psf.Motion(0, 10).Realize(Plane).ToArray<double>());
    }

    [Fact]
    public void ChannelsOfUnequalSizesShareAnOrigin()
    {
        Psf psf = Psf.PerChannel(Psf.Measured(NdArray.Wrap([1.0, 3], 1, 2)), Psf.Motion(3, 0), Psf.Gaussian(0));
        Assert.Equal(0, psf.Realize(Colour).Distance(NdArray.Wrap([3f, 4, 0, 9, 4, 12, 0, 4, 0], 1, 3, 3) / 12), 1e-7);
        Assert.Contains("3 PSFs", Assert.Throws<ArgumentException>(() => psf.Realize(Plane)).Message);
    }

    [Theory]
    [InlineData("gaussian:", "missing")]
    [InlineData("gaussian:-1", "negative")]
    [InlineData("gaussian:NaN", "finite")]
    [InlineData("gaussian:1e9", "more than")]
    [InlineData("gaussian:1,1,1", "wrong rank")]
    [InlineData("disk:1,5", "disk:RADIUS")]
    [InlineData("motion:9", "LENGTH,DEGREES")]
    [InlineData("motion:9,east", "'east'")]
    [InlineData("airy:2", "gaussian:S")]
    [InlineData("auto:wide", "auto:SIZE")]
    public void BadDescriptionsAreRefusedByName(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<ArgumentException>(() => Psf.Parse(text).Realize(Plane)).Message);

    [Theory]
    [InlineData("Gaussian:2", true)]
    [InlineData("gaussian.tif", false)]
    [InlineData(@"C:\psf.tif", false)]
    public void DescriptionsAreToldFromFiles(string text, bool expected) => Assert.Equal(expected, Psf.IsDescription(text));
}
