using System.Text.Json;

namespace Imaging.Cli.Tests;

/// <summary>The options by which <c>deconvolve</c> finds, fits, lends and saves a PSF.</summary>
public class FoundPsfTests : ToolTest
{
    private const string Quick = "--method tv --lambda 0.3 --iterations 20";

    private static readonly NdArray Truth = ImageFile.Read(Data("camera.png")).Pixels.Slice([60, 150], [190, 200]);

    [Theory]
    [InlineData("pnp")]
    [InlineData("tv")]
    public void ABlurIsFoundSavedShownAndRepeated(string method)
    {
        Shake("in.npy", Psf.Motion(11, 0));
        JsonElement record =
            Records($"deconvolve ~/in.npy --psf auto --method {method} --psf-out ~/psf.tif --report ~/r.html -o ~/out.tif")[0];

        Assert.Equal(At("psf.tif"), record.Text("psfFile"));
        Assert.Equal(1, Load("psf.tif").Sum(), 1e-5);
        Assert.InRange(SpreadOf("psf.tif", axis: 1), 2.7, 3.8);
        Assert.InRange(SpreadOf("psf.tif", axis: 0), 0, 1.2);
        Assert.True(Load("out.tif").Distance(Truth) < 0.7 * Load("in.npy").Distance(Truth));
        string page = File.ReadAllText(At("r.html"));
        Assert.Contains("The blur that was found", page);

        string command = page.Split("<pre>imaging ")[1].Split(" -o ")[0];
        Records($"{command} -o ~/again.tif");
        Assert.InRange(Load("again.tif").Distance(Load("out.tif")) / Truth.Norm(), 0, 1e-5);
    }

    [Fact]
    public void ABatchSharesAPsfOnlyIfAsked()
    {
        Shake("a.npy", Psf.Motion(11, 0));
        Shake("b.npy", Psf.Motion(11, 90));
        Records($"deconvolve ~/a.npy ~/b.npy --psf auto {Quick} --psf-out ~/own.npy -o ~/own/");
        Records($"deconvolve ~/a.npy ~/b.npy --psf auto {Quick} --psf-from ~/b.npy --psf-out ~/kept.npy -o ~/kept/");

        Assert.True(SpreadOf("own-a.npy.npy", axis: 1) > SpreadOf("own-a.npy.npy", axis: 0));
        Assert.True(SpreadOf("own-b.npy.npy", axis: 0) > SpreadOf("own-b.npy.npy", axis: 1));
        Assert.Equal(Load("own-b.npy.npy").ToArray<float>(), Load("kept-a.npy.npy").ToArray<float>());
    }

    [Fact]
    public void ASharpPhotographIsWrittenAsItWas()
    {
        Save("in.png", Truth, SampleType.UInt8);
        JsonElement record = Records("deconvolve ~/in.png --psf auto --gamma srgb -o ~/out.png")[0];
        Assert.Equal(Truth.ToArray<float>(), Load("out.png").ToArray<float>());
        Assert.Empty(record.List("warnings"));
        Refused("deconvolve ~/in.png --psf auto --psf-from ~/in.png -o ~/lent.png", "--psf-from", "no blur");
    }

    [Fact]
    public void AFittedDescriptionIsInTheRecord()
    {
        Shake("in.npy", Psf.Disk(4));
        string fitted = Records($"deconvolve ~/in.npy --psf disk:3 --fit-psf {Quick} -o ~/out.npy")[0].Text("psf")!;
        Assert.InRange(double.Parse(fitted["disk:".Length..], System.Globalization.CultureInfo.InvariantCulture), 3.8, 4.2);
        Records($"deconvolve ~/in.npy --psf {fitted} {Quick} -o ~/given.npy");
        Assert.Equal(Load("given.npy").ToArray<float>(), Load("out.npy").ToArray<float>());
    }

    [Theory]
    [InlineData("widefield:na=1.3,index=1.515,wavelength=560 --spacing 0.08,0.08")]
    [InlineData("motion:7,10")]
    public void AFitDoesNotDependOnTheThreads(string psf)
    {
        Shake("in.npy", Psf.Motion(9, 0));
        string line = $"deconvolve ~/in.npy --psf {psf} --fit-psf --method rl --iterations 1 -o ~/out.npy";
        Assert.Equal(Records(line)[0].Text("psf"), Records($"{line} --threads 1")[0].Text("psf"));
    }

    [Fact]
    public void AGivenPsfIsSavedAsItWasUsed()
    {
        Save("in.npy", Noisy(1, 16, 16));
        Save("psf.npy", NdArray.Wrap(new float[] { 1, 2, 1, 0, 4, 0 }, 2, 3));
        Records($"deconvolve ~/in.npy --psf ~/psf.npy {Quick} --psf-out ~/used.npy -o ~/out.npy");
        Assert.Equal([0.125f, 0.25f, 0.125f, 0, 0.5f, 0], Load("used.npy").ToArray<float>());
    }

    [Theory]
    [InlineData("deconvolve ~/in.npy --psf disk:2 --psf-from ~/in.npy", "--psf-from")]
    [InlineData("deconvolve ~/in.npy --psf auto --psf-out ~/in.npy", "overwrite")]
    [InlineData("deconvolve ~/in.npy --psf auto --psf-out ~/psf.png", "floating-point")]
    [InlineData("deconvolve ~/in.npy --psf auto --psf-out ~/e.npy --uncertainty ~/e.npy", "overwrite")]
    [InlineData("deconvolve ~/in.npy --psf auto --fit-psf", "no numbers")]
    [InlineData("upscale ~/in.npy --factor 2 --psf auto", "upscaling")]
    [InlineData("degrade ~/in.npy --psf auto", "no samples")]
    [InlineData("psf auto", "no samples")]
    public void WhatCannotWorkIsRefused(string line, string named)
    {
        Save("in.npy", Noisy(1, 64, 64));
        Refused($"{line} -o ~/out.npy", named);
    }

    private void Shake(string name, Psf psf) => Save(name, Noise.Gaussian(new Convolution(Truth.Space, psf).Apply(Truth), 1));

    /// <summary>A kernel's standard deviation along an axis. That of a line of 11 is 11/√12, or 3.2.</summary>
    private double SpreadOf(string name, int axis)
    {
        float[] profile = Load(name).Sum(1 - axis).ToArray<float>();
        double mean = profile.Select((light, at) => light * at).Sum();
        return Math.Sqrt(profile.Select((light, at) => light * Math.Pow(at - mean, 2)).Sum());
    }
}
