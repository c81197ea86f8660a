using System.Text.Json;

namespace Imaging.Cli.Tests;

public sealed class DeconvolveTests : ToolTest
{
    private const string Faint = "--lambda 0.001 --tolerance 1e-4";

    public DeconvolveTests()
    {
        // Step(80) under [¼ ½ ¼], on a background of 5.
        Save("y.npy", NdArray.Wrap(new float[] { 5, 5, 5, 25, 65, 85, 85, 85 }, 1, 8));
        Save("psf.npy", NdArray.Wrap(new float[] { 3, 5, 3 }, 1, 3));
        Save("dark.npy", NdArray.Full(new Space(1, 8), 5));
    }

    private static string Blur => "--psf ~/psf.npy --psf-background 1";

    [Theory]
    [InlineData("--background 5")]
    [InlineData("--background ~/dark.npy --boundary reflect")]
    public void UndoesAMeasuredBlurAndLeavesTheBackgroundOut(string options)
    {
        JsonElement record = Assert.Single(Records($"deconvolve ~/y.npy -o ~/x.npy {Blur} {options} {Faint} --precision double"));
        Assert.InRange(Load("x.npy").To(ElementType.Float32).Distance(Step(80)), 0, 0.2);
        Assert.Equal(("tv", "admm", "converged"), (record.Text("method"), record.Text("solver"), record.Text("stop")));
        Assert.True(record.IsNull("gap"));
        Assert.InRange(record.Number("residual"), 0, 1e-4);
    }

    [Fact]
    public void ATiffRecordsEachChannelsPsf()
    {
        Save("two.npy", Noisy(1, 2, 8, 8));
        Records("deconvolve ~/two.npy -o ~/x.tif --axes CYX --psf gaussian:1 --psf disk:2 --iterations 2");
        Assert.Contains("--psf gaussian:1 --psf disk:2 --method tv", File.ReadAllText(At("x.tif")));
    }

    [Fact]
    public void AnOpticalPsfTakesRichardsonLucyAndSaysItsSize()
    {
        Save("stack.npy", Noisy(1, 3, 6, 6));
        const string Line = "deconvolve ~/stack.npy -o ~/x.npy --psf widefield:na=1.4,index=1.5,wavelength=500 --iterations 2";
        Refused(Line, "spacing");
        JsonElement record = Assert.Single(Records(Line + " --spacing 0.3,0.1,0.1 --noise poisson"));
        Assert.Equal("rl", record.Text("method"));
        Assert.Contains(record.List("notes"), note => note.GetString()!.Contains("5×11×11"));
    }

    [Fact]
    public void AnOpticalPsfTakesMissingKeysFromThePickedChannel()
    {
        File.Copy(Data("optics.ome.tif"), At("cells.tif"));
        Records("deconvolve ~/cells.tif -o ~/found.npy --channels 1 --iterations 2 --psf widefield:index=1.4");
        Records(
            "deconvolve ~/cells.tif -o ~/given.npy --channels 1 --iterations 2 --psf widefield:na=1.2,index=1.4,wavelength=625");
        Assert.Equal(Load("given.npy").ToArray<float>(), Load("found.npy").ToArray<float>());
        Refused("deconvolve ~/cells.tif -o ~/x.npy --psf confocal", "excitation");
    }

    [Fact]
    public void ABatchKeepsRichardsonLucysStepsEvenWhenResumed()
    {
        Save("a.npy", Degrade.Blur(NdArray.Wrap(new float[] { 1, 1, 90, 1, 1, 1, 40, 1, 1 }, 1, 9), Psf.Gaussian(1)));
        Save("b.npy", Noisy(20, 9, 9));
        const string Line = "deconvolve ~/a.npy ~/b.npy -o ~/out --psf gaussian:1 --method rl";
        double[] each = [.. Records(Line + " --tune each").Select(record => record.Number("iterations"))];
        Assert.NotEqual(each[0], each[1]);
        Assert.Equal(each[0], Records(Line)[1].Number("iterations"));
        File.Delete(At("out/b.npy"));
        Assert.Equal(each[0], Records(Line + " --skip-existing")[1].Number("iterations"));
    }

    [Fact]
    public void AnIntegerTypesLargestValueIsSaturated()
    {
        Save("point.png", NdArray.Wrap(new float[] { 0, 0, 0, 200, 255, 200, 0, 0, 0 }, 1, 9), SampleType.UInt8);
        Records($"deconvolve ~/point.png -o ~/x.npy {Blur} --gamma linear --nonnegative {Faint}");
        Assert.Equal(800, Load("x.npy")[0, 4], 2.0);
        Records($"deconvolve ~/point.png -o ~/x.npy {Blur} --gamma linear --nonnegative {Faint} --saturation none");
        Assert.InRange(Load("x.npy")[0, 4], 0, 610);
    }

    [Fact]
    public void AnSrgbFileIsBlurredInLinearLightAndALineSaysSo()
    {
        (new ImageFile(Step(255)) { IsSrgb = true, StoredType = SampleType.UInt8 }).Write(At("step.png"));
        JsonElement record = Assert.Single(Records($"degrade ~/step.png -o ~/x.npy {Blur}"));
        Assert.Equal(255 * ((1.055 * Math.Pow(0.25, 1 / 2.4)) - 0.055), Load("x.npy")[0, 3], 0.01);
        Assert.Contains(record.List("notes"), note => note.GetString()!.Contains("linear light"));
        Records($"degrade ~/step.png -o ~/x.npy {Blur} --gamma linear");
        Assert.Equal(255 / 4.0, Load("x.npy")[0, 3], 0.01);
    }

    [Fact]
    public void UpscaleUndoesDegradesFactor()
    {
        Save("step.npy", Step(80));
        Records("degrade ~/step.npy -o ~/small.npy --factor 2");
        Assert.Equal([0, 0, 80, 80], Load("small.npy").ToArray<float>());
        Records($"upscale ~/small.npy -o ~/x.npy --factor 2 {Faint}");
        Assert.InRange(Load("x.npy").Distance(Step(80)), 0, 0.2);
    }

    [Fact]
    public void PsfWritesTheKernelThatIsUsed()
    {
        Records("psf ~/psf.npy --psf-background 1 -o ~/k.npy");
        Assert.Equal([0.25f, 0.5f, 0.25f], Load("k.npy").ToArray<float>());
        Records("psf widefield:na=1.4,index=1.5,wavelength=450/600 --shape 2,4,5 --spacing 0.3,0.1,0.1 -o ~/k.tif");
        ImageInfo info = ImageFile.Describe(At("k.tif"));
        Assert.Equal(("ZCYX", "3 2 7 9", true), (info.Axes, string.Join(' ', info.Shape), info.HasSpacing));
        Refused("psf ~/psf.npy -o ~/psf.npy", "overwrite");
    }

    [Theory]
    [InlineData("", "--psf")]
    [InlineData("--psf gaussian:x", "--psf")]
    [InlineData("--psf ~/absent.npy", "absent.npy")]
    [InlineData("--psf ~/dark.npy --psf-background 5", "sums to zero")]
    [InlineData("--psf gaussian:1,1,1", "rank")]
    [InlineData("--psf gaussian:1 --psf-background 1", "--psf-background")]
    [InlineData("--psf gaussian:1 --background ~/psf.npy", "background")]
    [InlineData("--psf gaussian:1 --method rl --lambda 1", "lambda")]
    [InlineData("--psf gaussian:1 --no-acceleration", "acceleration")]
    [InlineData("--psf gaussian:1 --gain 2 --noise gaussian", "--gain")]
    [InlineData("--psf gaussian:1 --gamma srgb", "--white")]
    public void AWrongModelIsNamed(string options, string named) => Refused($"deconvolve ~/y.npy -o ~/x.npy {options}", named);

    [Fact]
    public void ThePsfIsNeverOverwritten() => Refused("deconvolve ~/y.npy --psf ~/psf.npy -o ~/psf.npy", "overwrite");
}
