namespace Imaging.Tests;

public class MeasuredPsfTests
{
    private static readonly Space Plane = new Space(20, 30).To(ElementType.Float64);

    [Theory]
    [InlineData(new[] { 1.0, -2, 1 }, "sums to zero")]
    [InlineData(new[] { 0.0, 0, 0 }, "sums to zero")]
    [InlineData(new[] { 0.1, 0.2, -0.3 }, "sums to zero")]
    [InlineData(new[] { 1.0, -3, 1 }, "negative")]
    [InlineData(new[] { 1.0, double.NaN, 1 }, "NaN at (1)")]
    public void BadSamplesAreRefusedByName(double[] samples, string cause) =>
        Assert.Contains(cause, Assert.Throws<ArgumentException>(() => Psf.Measured(NdArray.Wrap(samples))).Message);

    [Fact]
    public void OnlyAxesLongerThanOneMakeTheRankWrong()
    {
        Assert.Equal([3, 4], Psf.Measured(NdArray.Full(new Space(1, 3, 4), 1)).Realize(Plane).Shape);
        Psf deep = Psf.Measured(NdArray.Full(new Space(2, 3, 4), 1));
        Assert.Contains("wrong rank", Assert.Throws<ArgumentException>(() => deep.Realize(Plane)).Message);
        Assert.Equal([2, 3, 4], deep.Realize(new Space(1, 2, 2)).Shape);
    }

    [Theory]
    [InlineData(100.0)]
    [InlineData(null)]
    public void TheBackgroundIsSubtractedBeforeScaling(double? background)
    {
        NdArray samples = NdArray.Wrap([0.0, 0, 0, 0, 0, 1, 3, 0, 0, 0, 0, 0], 3, 4);
        Psf psf = Psf.Measured(samples + 100, background);
        Assert.Equal(0, psf.Realize(Plane).Distance(samples / 4), 1e-14);
        Assert.Empty(psf.Warnings(Plane));
        Assert.Contains("border makes 75 %", Assert.Single(Psf.Measured(samples + 1).Warnings(Plane)));
    }

    [Fact]
    public void AnOffCentrePsfWarns()
    {
        var samples = new NdArray(new Space(8, 9));
        samples[4, 1] = 1;
        Assert.Contains("(0,-3)", Assert.Single(Psf.Measured(samples).Warnings(Plane)));
    }

    [Fact]
    public void EachChannelIsScaledByItself()
    {
        NdArray samples = NdArray.Wrap([1.0, 10, 3, 10], 2, 2);
        Psf psf = Psf.Measured(samples.Reshape(samples.Space.WithRoles(AxisRole.Space, AxisRole.Channel)));
        Assert.Equal(
            [0.25f, 0.75f, 0.5f, 0.5f], psf.Realize(new Space(2, 9).WithRoles(AxisRole.Batch, AxisRole.Space)).ToArray<float>());
    }

    [Theory]
    [InlineData(0.04, 41)]
    [InlineData(0.13, 40)]
    [InlineData(0.3, 41)]
    public void AnotherSpacingGivesTheIntegralsOverItsCells(double spacing, int length)
    {
        Space space = Plane.WithSpacing(0.2, spacing);
        Psf psf = Psf.Measured(Logistic(length, 0.1), spacing: [0.1]);
        NdArray kernel = psf.Realize(space), expected = Logistic((int)kernel.Length, spacing);
        Assert.InRange(kernel.Reshape(-1).Distance(expected) / expected.Norm(), 0, 3e-3);
        Assert.True(kernel.Min() >= 0);
        Assert.Contains("resampled", Assert.Single(psf.Warnings(space)));
        Assert.Equal([1, length], psf.Realize(Plane).Shape);

        // The density whose running sum is ½ tanh(x / 0.3).
        static NdArray Logistic(int n, double step) => NdArray.Wrap(Enumerable.Range(-n / 2, n)
            .Select(i => (Math.Tanh((i + 0.5) * step / 0.3) - Math.Tanh((i - 0.5) * step / 0.3)) / 2).ToArray());
    }
}
