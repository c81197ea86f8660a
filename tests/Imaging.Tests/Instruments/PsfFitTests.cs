namespace Imaging.Tests;

public class PsfFitTests
{
    private const string Water = "na=1.15,index=1.333,wavelength=600";

    private static readonly Sensor Camera = new(2, 100, 3);

    private static readonly Lazy<NdArray> Cells = new(() => Spaced(Specimens.Cells(new Random(5), 32, 112, 112)));

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData("widefield:", 0.1, 0.015)]
    [InlineData("widefield:", -0.1, 0.015)]
    [InlineData("confocal:excitation=561,", -0.1, 0.035)]
    public void FindsSphericalAberrationWithItsSign(string start, double waves, double within)
    {
        NdArray stack = Stack(FormattableString.Invariant($"{start}{Water},spherical={waves}"));
        FoundPsf found = PsfFit.OnData(Psf.Parse(start + Water), stack, Token);
        Assert.Equal(waves, SampleFitTests.ValueOf(found.Psf, "spherical"), within);
        Assert.DoesNotMatch("coma|astigmatism|trefoil", $"{found.Psf}");
        Assert.Contains($"{found.Psf}", Assert.Single(found.Notes));
        Assert.Empty(found.Warnings);
        Check.Close(Psf.Parse($"{found.Psf}").Realize(stack.Space), found.Psf.Realize(stack.Space), 0);
    }

    [Fact]
    public void FindsAberrationsThatHaveADirection()
    {
        NdArray stack = Stack($"widefield:{Water},coma=0.07,coma-angle=60,astigmatism=0.1,astigmatism-angle=-30");
        Psf fitted = PsfFit.OnData(Psf.Parse($"widefield:{Water}"), stack, Token).Psf;
        Assert.Equal(0.07, SampleFitTests.ValueOf(fitted, "coma"), 0.02);
        Assert.Equal(60, SampleFitTests.ValueOf(fitted, "coma-angle"), 15.0);
        Assert.Equal(0.1, SampleFitTests.ValueOf(fitted, "astigmatism"), 0.02);
        Assert.Equal(-30, SampleFitTests.ValueOf(fitted, "astigmatism-angle"), 8.0);
    }

    [Fact]
    public void OnePlaneShowsComa()
    {
        NdArray scene = Spaced(Specimens.Cells(new Random(2), 200, 200));
        NdArray picture = Exposed(scene, $"widefield:{Water},coma=0.08,coma-angle=-100");
        FoundPsf found = PsfFit.OnData(Psf.Parse($"widefield:{Water}"), picture, Token);
        Assert.Equal(0.08, SampleFitTests.ValueOf(found.Psf, "coma"), 0.015);
        Assert.Equal(-100, SampleFitTests.ValueOf(found.Psf, "coma-angle"), 10.0);
        Assert.Contains("one plane", Assert.Single(found.Notes));
    }

    // In a thin stack, the ends cut off the long tails of an index mismatch.
    [Theory]
    [InlineData($"widefield:{Water}")]
    [InlineData("widefield:na=1.3,index=1.515,wavelength=600,sample-index=1.33,depth=10")]
    public void ARightOpticalDescriptionStays(string text) => Stays(text, Stack(text)[6..26, .., ..], "clearly fit");

    [Fact]
    public void OneLopsidedObjectIsNotTakenForAnAberration()
    {
        var scene = new NdArray(Cells.Value.Space);
        for (int i = 0; i < 6; i++)
            scene[14 + (i / 2), 50, 50 + i] = 6 - i;
        Stays($"widefield:{Water}", Exposed(scene, $"widefield:{Water}"), "too few bright details");
    }

    [Fact]
    public void DarkDetailsOnABrightGroundDetermineNothing() =>
        Stays($"widefield:{Water}", 5000 - Stack($"widefield:{Water},spherical=0.1"), "too few bright details");

    [Theory]
    [InlineData($"widefield:{Water},spherical=0.1")]
    [InlineData("gaussian:2,2")]
    [InlineData("disk:3")]
    [InlineData("motion:9,20")]
    public void NoiseAndFlatOrSmallDataDetermineNothing(string text)
    {
        NdArray flat = Spaced(NdArray.Full(new Space(12, 64, 64), 30));
        Stays(text, Specimens.Expose(flat, Camera, 1), "fit");
        Stays(text, flat, "flat");
        Stays(text, Cells.Value[.., ..20, ..], "48 samples");
    }

    [Theory]
    [InlineData("disk:3.2", "disk:4.5", 0.02)]
    [InlineData("disk:7", "disk:4.5", 0.02)]
    [InlineData("motion:10,-30", "motion:14,35", 0.03)]
    [InlineData("gaussian:1.2", "gaussian:2", 0.12)]
    [InlineData("gaussian:3,1.2", "gaussian:1.8,2.2", 0.15)]
    public void FindsTheNumbersOfAShape(string given, string truth, double share)
    {
        Psf fitted = PsfFit.OnData(Psf.Parse(given), Photograph(truth), Token).Psf;
        Assert.All(Numbers(truth).Zip(Numbers($"{fitted}")), pair => Assert.Equal(pair.First, pair.Second, share * pair.First));

        static double[] Numbers(string text) => PsfText.Numbers(text.Split(':')[1], ',', text);
    }

    [Theory]
    [InlineData("disk:4.5")]
    [InlineData("motion:14,35")]
    [InlineData("gaussian:2")]
    public void ARightShapeStaysAndNoneShrinksToNoBlur(string text)
    {
        Stays(text, Photograph(text), "clearly fit");
        Stays(text, Photograph("gaussian:0"), "");
    }

    [Fact]
    public void ADiskIsFittedOnThePlanesOfAStack()
    {
        FoundPsf found = PsfFit.OnData(Psf.Disk(3), Exposed(Cells.Value, "disk:4"), Token);
        Assert.Equal(4, PsfText.Numbers($"{found.Psf}"[5..], ',', "")[0], 0.1);
    }

    [Fact]
    public void OnlyDescriptionsCanBeFitted()
    {
        Psf measured = Psf.Measured(Psf.Disk(2).Realize(new Space(9, 9)));
        Assert.True(PsfFit.CanFit(Psf.Parse($"widefield:{Water}/700")));
        Assert.False(PsfFit.CanFit(Psf.PerChannel(Psf.Disk(2), measured)));
        Check.Refused(() => PsfFit.OnData(measured, Cells.Value, Token), "numbers");
    }

    [Theory]
    [InlineData($"widefield:{Water}")]
    [InlineData("disk:3")]
    public void AFitCanBeCancelled(string text) =>
        Assert.Throws<OperationCanceledException>(() => PsfFit.OnData(Psf.Parse(text), Cells.Value, new(canceled: true)));

    private static void Stays(string text, NdArray light, string cause)
    {
        FoundPsf found = PsfFit.OnData(Psf.Parse(text), light, Token);
        Assert.Equal(text, $"{found.Psf}");
        Assert.Contains(cause, Assert.Single(found.Warnings));
    }

    private static NdArray Spaced(NdArray scene) =>
        scene.Reshape(scene.Space.WithSpacing(new[] { 0.3, 0.12, 0.12 }[^scene.Space.Rank..]));

    private static NdArray Stack(string psf) => Exposed(Cells.Value, $"{psf},size=49,71,71");

    private static NdArray Exposed(NdArray scene, string psf)
    {
        NdArray image = new Convolution(scene.Space, Psf.Parse(psf), Boundary.Zero) * scene;
        return Spaced(Specimens.Expose(image * (2000 / image.Max()), Camera, 3));
    }

    private static NdArray Photograph(string psf) =>
        Noise.Gaussian(Specimens.Blurred(Specimens.Photograph(new Random(1), 256), Psf.Parse(psf)), 0.004, 1);
}
