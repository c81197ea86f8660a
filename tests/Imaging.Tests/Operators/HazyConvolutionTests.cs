namespace Imaging.Tests.Operators;

/// <summary>The plain convolution with the whole kernel is the reference.</summary>
public sealed class HazyConvolutionTests
{
    private const string Optics = "widefield:na=1.45,index=1.512,wavelength=461";

    private static readonly Space Stack = new Space(12, 44, 50).WithSpacing(0.3, 0.13, 0.13), Picture = new(60, 71);

    /// <summary>A sharp core in a wide glare. Both are off its origin, and one of its lengths is even.</summary>
    public static Psf Glare { get; } = Psf.Measured(Scenes.Of(200, 191, (y, x) =>
        Spot(y - 100.4, x - 94.7, 1.2) + (2 * Spot(y - 100.3, x - 95.6, 25))));

    public static TheoryData<string> Names =>
        ["glare", Optics, $"{Optics},size=23,201,191", $"{Optics},sample-index=1.4,depth=2"];

    [Theory]
    [MemberData(nameof(Names))]
    public void PointsHaveTheirImagesWithinTheBound(string name)
    {
        (Psf psf, Space space) = name == "glare" ? (Glare, Picture) : (Psf.Parse(name), Stack);
        NdArray points = (new Setting(space).Array() - 0.999).Clamp(0, 1);
        BlurModel model = Split(psf, space).ModelIn(space, Boundary.Valid)!;

        NdArray image = model.Blur.Apply(model.Window!.Adjoint(points));

        NdArray exact = new Convolution(space, psf, Boundary.Zero).Apply(points);
        Check.AtMost(image.Distance(exact), CoreSearch.MostError * exact.Norm());
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void AFlatSceneStaysFlatAndNoLightIsNegative(string name)
    {
        (Psf psf, Space space) = name == "glare" ? (Glare, Picture) : (Psf.Parse(name), Stack);
        SplitKernel kernel = Split(psf, space).Kernel;
        var blur = new HazyConvolution(space, kernel);

        Check.AtMost((blur.Apply(NdArray.Full(blur.Domain, 1)) - 1).Abs().Max(), 1e-5);
        Assert.True(kernel.Core.Min() >= 0 && kernel.Haze.Min() >= 0);
    }

    [Fact]
    public void ATileIsToldHowMuchOfItsLightTheWholeSees()
    {
        Space whole = new(300, 320), tile = new(130, 320);
        HazyPsf psf = Split(Glare, whole);
        BlurModel all = psf.ModelIn(whole, Boundary.Valid)!, part = psf.At([90, 0]).ModelIn(tile, Boundary.Valid)!;
        NdArray expected = all.Window!.Apply(all.Blur.Adjoint(NdArray.Full(whole, 1))).Slice([140, 0], [30, 320]);
        NdArray seen = part.Blur.Adjoint(NdArray.Full(tile, 1));
        double Miss() => (part.Window!.Apply(seen).Slice([50, 0], [30, 320]) - expected).Abs().Max();
        double alone = Miss();

        part.AddSeenElsewhere(seen);

        Check.AtMost(Miss(), alone / 10);
    }

    [Fact]
    public void AFarGhostIsNoHaze()
    {
        Psf ghost = Psf.Measured(Scenes.Of(191, 191, (y, x) => Spot(y - 95, x - 95, 1.2) + (0.04 * Spot(y - 20, x - 30, 1.2))));

        Assert.Null(HazyPsf.Of(ghost, Picture, clips: true, out double? error));
        Assert.InRange(error!.Value, 0.03, 0.04);
    }

    private static double Spot(double y, double x, double width) =>
        Math.Exp(-((y * y) + (x * x)) / (2 * width * width)) / (width * width);

    private static HazyPsf Split(Psf psf, Space space) => Assert.IsType<HazyPsf>(HazyPsf.Of(psf, space, clips: true, out _));
}
