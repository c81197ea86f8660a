namespace Imaging.Tests;

public sealed class PicturesTests
{
    [Fact]
    public void GreyDownsamplingAndAMontageAreTheirDefinitions()
    {
        NdArray colour = NdArray.Wrap([10.0, 0, 0, 1, 1, 1], 1, 2, 3), slices = NdArray.Wrap([1.0, 2, 3, 4, 5, 6], 3, 1, 2);

        Check.Close([2.126, 1], Pictures.Grey(colour.Reshape(colour.Space.WithRoles(default, default, AxisRole.Channel))), 1e-12);
        Check.Close([3.5], Pictures.Downsample(NdArray.Wrap([0.0, 1, 2, 3, 4, 5, 6, 7], 2, 2, 2), 2), 1e-12);
        Check.Close([1, 2, 3, 4, 5, 6, 0, 0], Pictures.Montage(slices), 0);
        Assert.Equal([2, 4], Pictures.Montage(slices).Shape);
    }

    [Fact]
    public void SaltAndPepperHitTheirShareOfTheSamples()
    {
        double[] values = Noise.SaltAndPepper(Scenes.Of(100, 100, (i, j) => (100 * i) + j), 0.2).Scalars();

        // Each count is binomial, with a standard deviation of 30.
        Assert.InRange(values.Count(value => value == 0), 880, 1120);
        Assert.InRange(values.Count(value => value == 9999), 880, 1120);
    }
}
