namespace Imaging.Tests;

public sealed class KernelScalingTests
{
    /// <summary>Six cells of light, from 0.5 to 6.5, come to lie from 2 to 5.</summary>
    [Fact]
    public void ABoxShrinksAboutItsCentroid()
    {
        NdArray box = NdArray.Wrap<double>([0, 1, 1, 1, 1, 1, 1, 0, 0]);

        Assert.Equal([0, 0, 1, 2, 2, 1, 0, 0, 0], Host.Read(KernelScaling.Shrink(box, 0.5)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0.75)]
    [InlineData(0.42)]
    public void AGaussianBecomesANarrowerOneAlongEachAxis(double scale)
    {
        var space = new Space(60, 60, 60);
        NdArray wide = Psf.Gaussian(4, 5, 6).RealizeOnHost(space);

        NdArray shrunk = KernelScaling.Shrink(wide, scale);

        NdArray narrow = Psf.Gaussian(4 * scale, 5 * scale, 6 * scale).RealizeOnHost(space);
        NdArray middle = shrunk.Slice([.. wide.Shape.Zip(narrow.Shape, (all, part) => (all - part) / 2)], [.. narrow.Shape]);
        Check.Close(1, shrunk.Sum(), 1e-5);
        Assert.InRange(middle.Distance(narrow) / narrow.Norm(), 0, 0.03);
    }
}
