namespace Imaging.Tests;

public sealed class FrameDriftTests
{
    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.3, -0.1)]
    [InlineData(-2, 1.5)]
    public void AKnownDriftIsRecovered(double down, double across) =>
        Assert.Equal([4 * down, 4 * across], Travel(TimeLapses.Drifting([5, 64, 64], down, across)), Within(0.15));

    [Fact]
    public void AVolumeMayDriftInDepth() =>
        Assert.Equal([1.2, 0, -0.6], Travel(TimeLapses.Drifting([4, 10, 32, 32], 0.4, 0, -0.2)), Within(0.15));

    [Fact]
    public void PureNoiseDoesNotMove() => Assert.Equal([0, 0], Travel(new NdArray(new Space(12, 48, 48))));

    [Fact]
    public void ARampThatGrowsBrighterDoesNotMove() =>
        Assert.Equal([0, 0], Travel(TimeLapses.Of([4, 48, 48], (time, place) => place[1] + (2 * time))));

    private static Func<double, double, bool> Within(double distance) => (a, b) => Math.Abs(a - b) <= distance;

    private static double[] Travel(NdArray clean)
    {
        using var canvas = new FrameCanvas(clean.Space, 0);
        return new FrameDrift(canvas, TimeLapses.Noisy(clean), 1).Track(clean.Shape[0])[^1];
    }
}
