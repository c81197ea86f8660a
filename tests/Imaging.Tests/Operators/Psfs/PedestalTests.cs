using static MathNet.Numerics.SpecialFunctions;

namespace Imaging.Tests;

public class PedestalTests
{
    private const string Widefield = "widefield:na=1.4,index=1.515,wavelength=520";
    private const string Confocal = "confocal:na=1.4,index=1.515,wavelength=520,excitation=488";

    private static readonly Space Stack = new Space(32, 64, 64).To(ElementType.Float64).WithSpacing(0.25, 0.1, 0.1);

    [Theory]
    [InlineData(Widefield, "31,63,63")]
    [InlineData(Widefield, "21,31,31")]
    [InlineData(Widefield, "21,15,15")]
    [InlineData(Widefield, "11,7,7")]
    [InlineData(Widefield, "5,5,5")]
    [InlineData(Widefield, "31,31")]
    [InlineData(Widefield, "9,9")]
    [InlineData(Confocal, "21,31,31")]
    [InlineData(Confocal, "11,7,7")]
    public void ACleanOpticalPsfHasNoPedestal(string optics, string size) => Assert.False(Warns(Optical(optics, size)));

    [Theory]
    [InlineData(0.5)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(5)]
    public void NoCropOfAGaussianHasAPedestal(double sigma)
    {
        for (int height = 1; height < 24; height++)
        {
            for (int width = 1; width < 24; width++)
                Assert.False(Warns(Gaussian(height, width, sigma)), $"{height}×{width}");
        }
    }

    [Fact]
    public void NoCropOfAnAiryPatternHasAPedestal()
    {
        for (int size = 3; size < 32; size++)
        {
            for (double step = 0.1; step < 3; step += 0.08)
            {
                NdArray airy = Radial(size, size, r => r == 0 ? 1 : Math.Pow(2 * BesselJ(1, step * r) / (step * r), 2));
                Assert.False(Warns(airy), $"{size} samples of {step}");
            }
        }
    }

    [Theory]
    [InlineData("motion:9,0")]
    [InlineData("motion:5,45")]
    [InlineData("motion:21,30")]
    [InlineData("disk:1.5")]
    [InlineData("disk:6")]
    public void ABlurThatReachesItsBorderHasNoPedestal(string text) =>
        Assert.False(Warns(Psf.Parse(text).Realize(new Space(64, 64).To(ElementType.Float64))));

    [Theory]
    [InlineData(Widefield, "31,63,63", 0, 0)]
    [InlineData(Widefield, "31,63,63", 100, 0)]
    [InlineData(Widefield, "31,63,63", 100, 5)]
    [InlineData(Confocal, "21,31,31", 100, 0)]
    [InlineData(Confocal, "21,31,31", 100, 2)]
    [InlineData(Widefield, "41,41", 100, 0)]
    [InlineData(Widefield, "41,41", 100, 5)]
    public void ThePedestalIsRemovedAndTheHazeStays(string optics, string size, double pedestal, double noise)
    {
        NdArray clean = Optical(optics, size);
        clean *= 30_000 / clean.Max();
        NdArray measured = Noise.Gaussian(clean + pedestal, noise, seed: 1);

        Assert.Equal(pedestal > 0, Warns(measured));
        Assert.False(Warns(measured, background: null));

        // Light that is wrongly taken or left changes the peak's share of the sum by as much.
        double peakShare = Psf.Measured(measured, null).Realize(Stack).Max();
        Assert.InRange(peakShare / (clean.Max() / clean.Sum()), 0.97, 1.03);
    }

    [Fact]
    public void NoiseAloneIsNoPedestal()
    {
        NdArray clean = 100 * Gaussian(31, 31, 2);
        Assert.All(Enumerable.Range(0, 20), seed => Assert.False(Warns(Noise.Gaussian(clean, 5, seed: seed))));
    }

    [Fact]
    public void AHotPixelDoesNotMoveThePlaneOfFocus()
    {
        NdArray clean = Optical(Widefield, "31,63,63");
        NdArray measured = clean.Copy();
        measured[2, 20, 20] = 2 * clean.Max();
        Assert.InRange(new Pedestal(measured).Level / clean.Mean(), 0, 0.02);
    }

    [Fact]
    public void ACamerasOffsetUnderAPsfThatFillsTheFrameWarns()
    {
        NdArray glow = 10_000 * Gaussian(300, 300, 45);
        Assert.False(Warns(glow));
        Assert.False(Warns(Noise.Gaussian(glow, 15, seed: 1)));
        Assert.True(Warns(Noise.Gaussian(glow + 40, 15, seed: 1)));
    }

    private static bool Warns(NdArray samples, double? background = 0) =>
        Psf.Measured(samples, background).Warnings(Stack).Any(warning => warning.Contains("border", StringComparison.Ordinal));

    private static NdArray Optical(string optics, string size)
    {
        NdArray kernel = Psf.Parse($"{optics},size={size}").Realize(Stack);
        return NdArray.Wrap(Host.Read(kernel), kernel.Shape.AsSpan());
    }

    private static NdArray Gaussian(int height, int width, double sigma) =>
        Radial(height, width, r => Math.Exp(-0.5 * r * r / (sigma * sigma)));

    private static NdArray Radial(int height, int width, Func<double, double> profile)
    {
        return NdArray.Wrap([.. Enumerable.Range(0, height * width).Select(Value)], height, width);

        double Value(int i) => profile(double.Hypot((i / width) - (height / 2), (i % width) - (width / 2)));
    }
}
