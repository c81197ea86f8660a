using System.Numerics;

namespace Imaging.Tests;

public class OpticalPsfTests
{
    private const string Oil = "na=1.4,index=1.515,wavelength=520";

    [Theory]
    [InlineData(0, 1)]
    [InlineData(2.5, -0.04838377646819804)]
    [InlineData(19.99, 0.16768479902327924)]
    [InlineData(20, 0.16702466434058313)]
    [InlineData(57.3, 0.10533413321246042)]
    [InlineData(1234.5, -0.013550379618035723)]
    public void J0MatchesScipy(double x, double expected) => Assert.Equal(expected, Bessel.J0(x), 1e-10);

    [Fact]
    public void ThePlaneOfFocusIsTheAiryPattern()
    {
        NdArray kernel = Realize($"widefield:{Oil},size=1,801", 1e-4, 0.002);
        for (int i = 1; i <= 400; i += 7)
        {
            // 2 J₁(v) / v, by its power series.
            double v = Math.Tau * 1.4 / 0.52 * 0.002 * i, term = 1, amplitude = 1;
            for (int m = 1; m < 40; m++)
                amplitude += term *= -v * v / (4 * m * (m + 1));
            Assert.Equal(amplitude * amplitude, kernel[0, 400 + i] / kernel[0, 400], 5e-4);
        }
    }

    [Fact]
    public void TheAxisIsASquaredSincAtASmallAperture()
    {
        NdArray kernel = Realize("widefield:na=0.05,index=1.33,wavelength=500,size=401,1,1", 5, 0.01, 0.01);
        for (int i = 1; i <= 200; i++)
        {
            double quarter = Math.Tau / 0.5 * 0.05 * 0.05 / 1.33 * 5 * i / 4;
            Assert.Equal(Math.Pow(Math.Sin(quarter) / quarter, 2), kernel[200 - i, 0, 0] / kernel[200, 0, 0], 5e-4);
        }
    }

    [Fact]
    public void TheAxisHasItsClosedFormAtALargeAperture()
    {
        // With c = √(n² − q²) the amplitude is ∫ c·exp(iac) dc, where a = kz.
        NdArray kernel = Realize($"widefield:{Oil},size=601,1,1", 0.005, 1e-3, 1e-3);
        for (int i = 5; i <= 300; i += 5)
        {
            double a = Math.Tau / 0.52 * 0.005 * i;
            Complex amplitude = (Primitive(1.515) - Primitive(Math.Sqrt((1.515 * 1.515) - (1.4 * 1.4)))) / (1.4 * 1.4 / 2);
            Assert.Equal(Math.Pow(amplitude.Magnitude, 2), kernel[300 + i, 0, 0] / kernel[300, 0, 0], 2e-4);

            Complex Primitive(double c) => Complex.Exp(new Complex(0, a * c)) * new Complex(1, -a * c) / (a * a);
        }
    }

    [Fact]
    public void ByDefaultEachPlaneHoldsAllItsLight()
    {
        Space stack = new Space(8, 500, 500).To(ElementType.Float64).WithSpacing(0.5, 0.3, 0.3);
        NdArray kernel = Psf.Parse("widefield:na=0.9,index=1.333,wavelength=600").Realize(stack);
        Assert.Equal(15, kernel.Shape[0]);
        Assert.All(kernel.Sum(2).Sum(1).ToArray<double>(), light => Assert.Equal(1, 15 * light, 0.002));

        // The cone's radius is 3.5 µm·tan θ = 3.2 µm.
        Assert.InRange(kernel.Shape[2] * 0.3 / 2, 3.2, 10);
    }

    // The values are printed by make_optics.py.
    [Theory]
    [InlineData("widefield:", new[] { 0.70750, 0.07435, 0.67840, 0.67840, 0.04938, 0.04938 })]
    [InlineData("widefield:sample-index=1.33,depth=6,", new[] { 0.80126, 0.20026, 0.89267, 0.92148, 0.05501, 0.22286 })]
    [InlineData("confocal:excitation=488,", new[] { 0.66510, 0.04099, 0.53288, 0.53288, 0.00729, 0.00729 })]
    [InlineData(
        "confocal:excitation=488,pinhole=0.5,sample-index=1.44,depth=10,",
        new[] { 0.61600, 0.03573, 0.61143, 0.84945, 0.00496, 0.03473 })]
    public void MatchesScipy(string start, double[] expected)
    {
        NdArray kernel = Realize($"{start}size=8,6,5,{Oil}", 0.2, 0.09, 0.07);
        double[] found = [kernel[4, 3, 3], kernel[4, 5, 2], kernel[5, 3, 2], kernel[3, 3, 2], kernel[7, 4, 0], kernel[1, 2, 4]];
        Check.Close(expected, NdArray.Wrap(found) / kernel[4, 3, 2], 1e-3);
    }

    [Theory]
    [InlineData($"{Oil},sample-index=1.33,depth=0.2")]
    [InlineData($"{Oil},sample-index=1.33,depth=60")]
    [InlineData("na=0.8,index=1,wavelength=520,sample-index=1.45,depth=300")]
    public void TheBrightestPlaneIsTheOriginAtAnyDepth(string optics)
    {
        NdArray axis = Realize($"widefield:{optics},size=301,1,1", 0.1, 0.01, 0.01);
        Assert.Equal(axis.Max(), axis[150, 0, 0]);
    }

    [Fact]
    public void AClosedPinholeSquaresTheIntensity()
    {
        NdArray wide = Realize($"widefield:{Oil},size=1,301", 1e-4, 0.003);
        NdArray closed = Realize($"confocal:{Oil},size=1,301,excitation=520,pinhole=0", 1e-4, 0.003);
        Check.Close(wide * wide / wide.Dot(wide), closed, 1e-3 * closed.Norm());
    }

    [Fact]
    public void TextOverridesWhatIsKnownForEachChannel()
    {
        var known = new Microscope { NumericalAperture = 1.2, ImmersionIndex = 1.333 };
        Psf psf = Psf.Parse("widefield:na=1.1", known with { Wavelength = 461 }, known with { Wavelength = 670 });
        Assert.Equal("widefield:na=1.1,index=1.333,wavelength=670", psf.ForChannel(1).ToString());
        Assert.Equal(3, Psf.Parse("widefield:wavelength=461/525/670", known).Channels);
    }

    [Fact]
    public void OneOpticalPsfForSeveralChannelsWarns()
    {
        Space pair = new Space(2, 9, 9).WithRoles(AxisRole.Channel, AxisRole.Space, AxisRole.Space).WithSpacing(1, 0.1, 0.1);
        Assert.Contains("2 channels", Assert.Single(Psf.Parse($"widefield:{Oil}").Warnings(pair)));
        Assert.Empty(Psf.Parse($"widefield:{Oil}/600").Warnings(pair));
    }

    [Theory]
    [InlineData("widefield:na=1.4,index=1.515", "wavelength=")]
    [InlineData("widefield:na=1.4,index=1,wavelength=520", "at most the immersion index")]
    [InlineData("widefield:na=1.4,index=1.515,wavelength=0.52", "nanometres")]
    [InlineData("widefield:na=1,4,index=1.515,wavelength=520", "'4' is not KEY=VALUE")]
    [InlineData($"widefield:{Oil},na=1", "twice")]
    [InlineData($"widefield:{Oil},pinhole=1", "'pinhole' is none of")]
    [InlineData($"widefield:{Oil},sample-index=1.33", "depth=")]
    [InlineData($"widefield:{Oil},size=5", "2 or 3")]
    [InlineData($"widefield:{Oil}/600,depth=1/2/3", "2 channels and for 3")]
    [InlineData($"confocal:{Oil}", "excitation=")]
    public void BadOpticsAreRefusedByName(string text, string cause) => Check.Refused(() => Psf.Parse(text), cause);

    [Fact]
    public void ASpacingMustBeKnownAndPlausible()
    {
        Check.Refused(() => Realize($"widefield:{Oil}", 1, 1, 1), "spacing", "none is known");
        Check.Refused(() => Realize($"widefield:{Oil}", 300, 130, 130), "micrometres");
        Assert.Equal(1, Psf.Parse($"widefield:{Oil}", new Microscope { Spacing = [1, 1] }).Realize(new Space(9, 9)).Sum(), 1e-6);
    }

    internal static NdArray Realize(string text, params double[] spacing) =>
        Psf.Parse(text).Realize(new Space([.. spacing.Select(_ => 64L)]).To(ElementType.Float64).WithSpacing(spacing));
}
