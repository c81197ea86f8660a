using MathNet.Numerics;

namespace Imaging.Tests;

public class LightSheetPsfTests
{
    private const string Water = "na=1.1,index=1.333,wavelength=520";

    private static readonly Space Stack = new Space(60, 200, 200).WithSpacing(0.3, 0.1, 0.1).To(ElementType.Float64);

    [Theory]
    [InlineData(20, 101)]
    [InlineData(400, 7)]
    [InlineData(400, 6)]
    public void TheAxisIsASquaredSincTimesTheSheetOverEachVoxel(double step, int planes)
    {
        Space space = new Space(8, 8, 8).WithSpacing(step, 0.01, 0.01).To(ElementType.Float64);
        NdArray kernel =
            Psf.Parse($"lightsheet:na=0.05,index=1.33,wavelength=500,thickness=600,size={planes},1,1").Realize(space);
        for (int plane = 0; plane < planes; plane++)
            Assert.Equal(Light(plane - (planes / 2)) / Light(0), kernel[plane, 0, 0] / kernel[planes / 2, 0, 0], 3e-3);

        double Light(int plane) => Enumerable.Range(0, 200).Select(i => step * (plane + ((i - 99.5) / 200))).Sum(z =>
        {
            double quarter = Math.Tau / 0.5 * 0.05 * 0.05 / 1.33 * z / 4;
            return Math.Pow(Math.Sin(quarter) / quarter, 2) * Math.Pow(0.5, Math.Pow(z / 300, 2));
        });
    }

    [Fact]
    public void ByDefaultItHoldsWhatTheSheetLightsAndNoMore()
    {
        // Every plane of a widefield PSF holds the same light, so these follow the sheet alone.
        Psf psf = Psf.Parse($"lightsheet:{Water},thickness=1.5");
        NdArray kernel = psf.Realize(Stack);
        double scale = 2 * Math.Sqrt(Math.Log(2)) * 0.3 / 1.5;

        Assert.Equal(13, kernel.Shape[0]);
        Assert.InRange(kernel.Shape[2], 80, 130);
        Assert.Equal(psf.ShapeIn(Stack), kernel.Shape);
        for (int plane = -6; plane <= 6; plane++)
        {
            double share = (SpecialFunctions.Erf((plane + 0.5) * scale) - SpecialFunctions.Erf((plane - 0.5) * scale)) / 2;
            Assert.Equal(share, kernel[plane + 6, ..].Sum(), 1e-3);
        }
    }

    [Fact]
    public void APictureSeesThePlaneOfFocus()
    {
        Space picture = new Space(40, 40).WithSpacing(0.1, 0.1);
        NdArray sheet = Psf.Parse($"lightsheet:{Water},thickness=1").Realize(picture);
        Assert.Equal(0, sheet.Distance(Psf.Parse($"widefield:{Water}").Realize(picture)));
    }

    [Fact]
    public void ABeamIsHalfAsBrightAtHalfItsThickness()
    {
        double waist = 0.488 / (Math.PI * 0.2), half = Psf.SheetThickness(0.2, 488) / 2;
        Assert.Equal(0.5, Math.Exp(-2 * half * half / (waist * waist)), 1e-12);
    }

    [Fact]
    public void EachChannelTakesItsMissingKeysFromTheFile()
    {
        var objective = new Microscope { NumericalAperture = 1.1, ImmersionIndex = 1.333 };
        Microscope[] known =
            [objective with { Wavelength = 520, Excitation = 488 }, objective with { Wavelength = 670, Excitation = 640 }];
        Psf psf = Psf.Parse("lightsheet:sheet-na=0.1/0.2", known);

        Assert.Equal($"{Psf.LightSheet(known[0], Psf.SheetThickness(0.1, 488))}", $"{psf.ForChannel(0)}");
        Assert.Equal($"{Psf.LightSheet(known[1], Psf.SheetThickness(0.2, 640))}", $"{psf.ForChannel(1)}");
        Assert.Equal(3, Psf.Parse($"lightsheet:{Water},thickness=1/2/3").Channels);
    }

    [Fact]
    public void AFitFindsTheThicknessAndTheAberrationsOfABeadOffItsVoxel()
    {
        // Voxels are summed from finer ones, unevenly about the origin, so the bead lies a third of a voxel aside.
        NdArray fine = Psf.Parse($"lightsheet:{Water},thickness=1.5,coma=0.06,coma-angle=40,size=51,69,69")
            .Realize(Stack.WithSpacing(0.1, 0.1 / 3, 0.1 / 3));
        NdArray bead = fine[2..47, 2..65, 4..67].Reshape(15, 3, 21, 3, 21, 3).Sum(5).Sum(3).Sum(1);
        Psf measured = Psf.Measured(Noise.Gaussian(bead, 0.002 * bead.Max()));
        Psf fitted = Psf.Parse($"lightsheet:{Water},thickness=1.1").FitTo(measured, Stack);

        Assert.Equal(1.5, SampleFitTests.ValueOf(fitted, "thickness"), 0.05);
        Assert.Equal(1.1, SampleFitTests.ValueOf(fitted, "na"), 0.01);
        Assert.Equal(0.06, SampleFitTests.ValueOf(fitted, "coma"), 0.01);
        Assert.DoesNotContain("size", $"{fitted}");
    }

    [Fact]
    public void AFitOnBeadsInAStackFindsItsComa()
    {
        var beads = new NdArray(new Space(24, 96, 96).WithSpacing(0.3, 0.1, 0.1));
        var random = new Random(3);
        for (int bead = 0; bead < 120; bead++)
            beads[random.Next(24), random.Next(96), random.Next(96)] = 20_000;
        Psf truth = Psf.Parse($"lightsheet:{Water},thickness=1.5,coma=0.1,coma-angle=40,size=13,41,41");
        NdArray stack = Noise.Poisson(new Convolution(beads.Space, truth).Apply(beads) + 5);
        Psf described = Psf.Parse($"lightsheet:{Water},thickness=1.5");
        Psf fitted = PsfFit.OnData(described, stack, TestContext.Current.CancellationToken).Psf;

        Assert.StartsWith("lightsheet:thickness=1.5,", $"{fitted}");
        Assert.Equal(0.1, SampleFitTests.ValueOf(fitted, "coma"), 0.03);
        Assert.Equal(40, SampleFitTests.ValueOf(fitted, "coma-angle"), 15);
    }

    [Theory]
    [InlineData("thickness=1,model=vectorial,astigmatism=0.05,size=5,9,11")]
    [InlineData("sheet-na=0.15,excitation=488,size=5,9,11")]
    [InlineData("size=5,9,11,thickness=0.9,sample-index=1.38,depth=20")]
    public void ItsTextGivesTheSameKernel(string keys)
    {
        Psf psf = Psf.Parse($"LightSheet:{Water},{keys}");
        Assert.Equal([5, 9, 11], psf.ShapeIn(Stack));
        Assert.Equal(0, psf.Realize(Stack).Distance(Psf.Parse($"{psf}").Realize(Stack)));
    }

    [Theory]
    [InlineData("", "give either")]
    [InlineData(",thickness=1,sheet-na=0.1", "give either")]
    [InlineData(",thickness=1,excitation=488", "serves only")]
    [InlineData(",sheet-na=0.1", "excitation=")]
    [InlineData(",sheet-na=0.1,excitation=0.488", "nanometres")]
    [InlineData(",sheet-na=0,excitation=488", "sheet-na=")]
    [InlineData(",thickness=1200", "micrometres")]
    [InlineData(",size=3,3,thickness=1,5", "'5' is not KEY=VALUE")]
    [InlineData(",thickness=1,thickness=2", "twice")]
    [InlineData(",thickness=1,pinhole=1", "pinhole")]
    [InlineData(",sheet-na=0.1/0.2,excitation=405/488/561", "2 channels and for 3")]
    public void AWrongDescriptionIsRefused(string keys, string named) =>
        Assert.Contains(named, Assert.Throws<ArgumentException>(() => Psf.Parse($"lightsheet:{Water}{keys}")).Message);
}
