namespace Imaging.Tests;

public class SkewedPsfTests
{
    [Theory]
    [InlineData(30)]
    [InlineData(-30)]
    public void AShearedGaussianIsWhatTheScanRecordsOfAPoint(double degrees)
    {
        var scan = new ObliqueScan(degrees, 0.4) { Blur = (0.4, 0.15) };
        NdArray kernel = new Skew(degrees).Shear(Psf.Gaussian(2, 1.5, 1.5)).Realize(scan.Space);
        NdArray point = (scan with { Length = 0.4 * (kernel.Shape[0] + 0.5), Rows = 13, Columns = (int)kernel.Shape[2] })
            .Record(0, 0, 0, deviation: 1e-3);

        Assert.InRange(kernel.Distance(point / point.Sum()) / kernel.Norm(), 0, 0.01);
    }

    [Theory]
    [InlineData("lightsheet:thickness=1,")]
    [InlineData("widefield:")]
    public void AnOpticalPsfIsIntegratedOverTheMovedPixels(string kind)
    {
        // These pixels are too coarse to interpolate between. Each plane moves by 2.4 of them, or twelve fifths.
        const string Keys = "na=1.1,index=1.333,wavelength=520,size=5,9,";
        Space space = new Space(20, 40, 40).WithSpacing(0.96, 0.2, 0.2).To(ElementType.Float64);
        NdArray kernel = new Skew(60).Shear(Psf.Parse($"{kind}{Keys}15")).Realize(space);
        NdArray fine = Psf.Parse($"{kind}{Keys}75").Realize(space.WithSpacing(0.96 * Math.Sqrt(0.75), 0.2, 0.04));

        for (int plane = 0; plane < 5; plane++)
        {
            for (int pixel = -2; pixel <= 2; pixel++)
            {
                int middle = 37 + (5 * pixel) + (12 * (plane - 2));
                double light = fine[plane, 4, (middle - 2)..(middle + 3)].Sum();
                Assert.Equal(light, kernel[plane, 4, (kernel.Shape[2] / 2) + pixel], 2e-3 * kernel.Max());
            }
        }
    }

    [Fact]
    public void AMeasuredPsfIsUsedAsItIsUnlessItsTiltSaysOtherwise()
    {
        var scan = new ObliqueScan(30, 0.4) { Blur = (0.4, 0.15) };
        Psf scanned = Psf.Measured((scan with { Length = 6.2, Rows = 13, Columns = 61 }).Record(0, 0, 0, deviation: 0.01));
        Psf straight = scan.StraightPsf();
        var skew = new Skew(30);

        Assert.Equal(0, skew.Shear(scanned).Realize(scan.Space).Distance(scanned.Realize(scan.Space)));
        Assert.False(Misfits(skew.Shear(scanned)));
        Assert.False(Misfits(skew.Shear(straight, shearsMeasured: true)));
        Assert.True(Misfits(new Skew(-30).Shear(scanned)));
        Assert.True(Misfits(skew.Shear(straight)));
        Assert.True(Misfits(skew.Shear(scanned, shearsMeasured: true)));

        bool Misfits(Psf psf) => psf.Warnings(scan.Space).Any(warning => warning.Contains("does not fit"));
    }

    [Fact]
    public void APsfFromAFinerScanIsNotSmearedAlongTheStep()
    {
        var scan = new ObliqueScan(30, 0.4) { Blur = (0.4, 0.15) };
        NdArray fine = (scan with { Step = 0.1, Length = 6.15, Rows = 13, Columns = 61 }).Record(0, 0, 0, deviation: 1e-3);
        NdArray kernel = new Skew(30).Shear(Psf.Measured(fine)).Realize(scan.Space);
        NdArray point = (scan with { Length = 0.4 * (kernel.Shape[0] + 0.5), Rows = 13, Columns = (int)kernel.Shape[2] })
            .Record(0, 0, 0, deviation: 1e-3);

        Assert.InRange(kernel.Distance(point / point.Sum()) / kernel.Norm(), 0, 0.02);
    }

    [Fact]
    public void EachChannelIsShearedAlongTheAxisThatIsNamed()
    {
        Psf psf = Psf.PerChannel(Psf.Gaussian(1), Psf.Gaussian(2, 1, 1));
        Space space = new Space(2, 9, 30, 30).WithRoles(AxisRole.Batch, AxisRole.Space, AxisRole.Space, AxisRole.Space)
            .WithSpacing(1, 0.3, 0.1, 0.1);
        Psf alongY = new Skew(40, SkewAxis.Y).Shear(psf);

        Assert.Equal(alongY.ShapeIn(space), alongY.Realize(space).Shape);
        Assert.Equal(0, alongY.Realize(space).Transpose(0, 1, 3, 2).Distance(new Skew(40).Shear(psf).Realize(space)), 1e-7);
    }
}
