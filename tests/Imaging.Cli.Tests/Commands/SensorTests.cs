using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Imaging.Cli.Tests;

public class SensorTests : ToolTest
{
    private static readonly NdArray Scene =
        Pictures.Downsample(ImageFile.Read(Data("camera.png")).Pixels, 4) / 255;

    [Fact]
    public void NoiseGivesEachChannelsSensor()
    {
        NdArray y = TwoChannels(new Convolution(Scene.Space, Psf.Gaussian(1.5)) * Scene);
        y[0, 50, 50] = 50000;
        Save("y.npy", y);

        JsonElement record = Records("noise ~/y.npy --axes CYX")[0];

        JsonElement[] channels = record.List("channels");
        Assert.True(record.IsNull("gain"));
        Assert.Equal(2, channels[0].Number("gain"), tolerance: 0.2);
        Assert.Equal(100, channels[0].Number("offset"), tolerance: 8);
        Assert.Equal(0, channels[1].Number("gain"));
        Assert.Equal(5, channels[1].Number("readNoise"), tolerance: 0.3);
        Assert.Equal(1, record.Number("badSamples"));
        Assert.Matches("channel 0: gain .*; 1 bad sample", Run("noise ~/y.npy --axes CYX").Output);
    }

    [Theory]
    [InlineData("denoise", "")]
    [InlineData("denoise", "--method tv")]
    [InlineData("denoise", "--tune each")]
    [InlineData("deconvolve", "--psf gaussian:1.5")]
    [InlineData("deconvolve", "--psf gaussian:2.3 --method rl --background auto")]
    [InlineData("inpaint", "")]
    [InlineData("upscale", "--factor 2 --crop :64,:")]
    public void TheRecordedCommandRepeatsTheResult(string verb, string options)
    {
        NdArray y = TwoChannels(new Convolution(Scene.Space, Psf.Gaussian(1.5)) * Scene);
        y[0, 50, 50] = 50000;
        y[1, 20, 70] = double.NaN;
        Save("y.npy", y);
        Records($"{verb} ~/y.npy -o ~/x.tif --axes CYX {options}");

        const string Command = @"imaging \w+ .*?y\.npy'? (--[ -~]*?CYX( --tune each| --iterations [0-9/]+)?)";
        string recorded = Regex.Match(Encoding.UTF8.GetString(File.ReadAllBytes(At("x.tif"))), Command).Groups[1].Value;
        Records($"{verb} ~/y.npy -o ~/again.tif {recorded}");

        Assert.Equal(options != "--tune each", recorded.Contains("--read-noise", StringComparison.Ordinal));
        Assert.Equal(0, Load("again.tif").Distance(Load("x.tif")));
    }

    [Fact]
    public void DarkAndFlatFramesCorrectEachPixel()
    {
        NdArray offsets = Noise.Gaussian(NdArray.Full(Scene.Space, 100), 20, seed: 1);
        NdArray responses = Noise.Gaussian(NdArray.Full(Scene.Space, 1), 0.1, seed: 2);
        Save("dark.npy", offsets);
        Save("flat.npy", offsets + (1000 * responses));
        Save("y.npy", offsets + (200 * Scene * responses));

        Records("denoise ~/y.npy -o ~/x.npy --dark ~/dark.npy --flat ~/flat.npy --sigma 0 --crop 8:,:100");

        NdArray expected = ((200 * Scene) + 100)[8.., ..100];
        Assert.InRange(Load("x.npy").Distance(expected), 0, 0.01 * expected.Norm());
        Refused("denoise ~/y.npy -o ~/x.npy --flat ~/flat.npy", "--dark or --offset");
        Refused("denoise ~/y.npy -o ~/dark.npy --dark ~/dark.npy", "dark.npy");
    }

    [Fact]
    public void ALineSuggestsDenoisingAcrossTime()
    {
        var frames = new NdArray(new Space(5, 128, 128));
        for (int time = 0; time < 5; time++)
            frames.SetSlice([time, 0, 0], Noise.Gaussian(255 * Scene, 30, seed: time).Reshape(1, 128, 128));
        Save("y.npy", frames);

        Assert.Contains("--across time", Run("denoise ~/y.npy -o ~/x.npy --axes TYX").Error);
        Assert.DoesNotContain("--across time", Run("denoise ~/y.npy -o ~/x.npy --axes TYX --across time").Error);
        Refused("denoise ~/y.npy -o ~/x.npy --axes ZYX --across time", "no time axis");
    }

    [Fact]
    public void TheVerdictIsPrintedAndInTheJson()
    {
        Save("y.npy", Noise.Gaussian(255 * Scene, 20));

        Ending ending = Run("denoise ~/y.npy -o ~/x.npy --json");

        JsonElement verdict = ending.Records[0].GetProperty("verdict");
        Assert.Contains(verdict.Text("text")!, ending.Error);
        Assert.InRange(verdict.Number("residual"), 0.8, 1);
        Assert.InRange(verdict.Number("gainOverLinear"), 0.01, 1);
    }

    [Fact]
    public void APsfThatWasNarrowedIsInTheJsonAndCanBeGiven()
    {
        Save("y.npy", Noise.Gaussian(new Convolution(Scene.Space, Psf.Gaussian(1.2)) * (255 * Scene), 2));

        Ending ending = Run("deconvolve ~/y.npy --psf gaussian:2 -o ~/x.npy --json");

        JsonElement record = ending.Records[0];
        Assert.Contains("too wide", ending.Error);
        Assert.InRange(2 * record.Number("psfScale"), 0.8, 1.6);
        Run($"deconvolve ~/y.npy --psf gaussian:2 -o ~/again.npy --psf-scale {record.Number("psfScale")}");
        Assert.Equal(0, Load("x.npy").Distance(Load("again.npy")));
        Refused("deconvolve ~/y.npy --psf gaussian:2 -o ~/wider.npy --psf-scale 2", "at most 1");
    }

    /// <summary>A camera's counts, and white noise.</summary>
    private static NdArray TwoChannels(NdArray scene)
    {
        var both = new NdArray(new Space(2, 128, 128));
        both.SetSlice([0, 0, 0], Noise.Gaussian(Noise.Poisson(200 * scene, gain: 2) + 100, 3).Reshape(1, 128, 128));
        both.SetSlice([1, 0, 0], Noise.Gaussian(255 * scene, 5, seed: 1).Reshape(1, 128, 128));
        return both;
    }
}
