using System.Text.Json;

namespace Imaging.Cli.Tests;

public class SkewTests : ToolTest
{
    private const string Sheet = "--psf lightsheet:na=1.1,index=1.333,wavelength=520,thickness=1.5,size=5,9,9";

    /// <summary>At 60° these planes move by three pixels, and rise by 5.2.</summary>
    private const string Coarse = "--spacing 0.6,0.1,0.1 --skew 60";

    [Fact]
    public void ConvertingMovesEachPlaneToItsPlace()
    {
        var raw = new NdArray(new Space(3, 2, 8)) { [0, 1, 7] = 10, [1, 1, 4] = 20, [2, 1, 1] = 30 };
        Save("in.tif", raw, SampleType.UInt16);
        Records($"convert ~/in.tif {Coarse} --skew-frame objective -o ~/out.tif");
        ImageFile output = ImageFile.Read(At("out.tif"));

        Assert.Equal(SampleType.Float32, output.StoredType);
        Assert.Equal([3, 2, 14], output.Pixels.Shape);
        Assert.Equal(0.6 * Math.Sqrt(0.75), output.Pixels.Space.Axes[0].Spacing, 1e-6);
        Assert.Equal([10, 20, 30], Host.Read(output.Pixels[.., 1, 7]));
        Assert.Equal(60, output.Pixels.Sum());
    }

    [Theory]
    [InlineData("x")]
    [InlineData("y")]
    public void ConvertingByRegionsGivesTheSameStack(string axis)
    {
        Save("in.npy", Noisy(10, 30, 260, 270));
        string line = $"convert ~/in.npy --spacing 0.3,0.1,0.1 --skew -31.8 --skew-axis {axis}";
        Records($"{line} -o ~/whole.tif");

        Assert.Contains("region by region", Records($"{line} -o ~/parts.tif --memory 144M")[0].List("notes")[^1].GetString());
        Assert.Equal(Load("whole.tif").Space, Load("parts.tif").Space);
        Assert.InRange((Load("whole.tif") - Load("parts.tif")).Abs().Max(), 0, 1e-4);
    }

    [Fact]
    public void ChannelsAndTimeComeOutUprightWithAMapAndAReport()
    {
        NdArray raw = Noisy(3, 2, 8, 2, 16, 24);
        (new ImageFile(raw) { Axes = "TZCYX" }).Write(At("in.tif"));
        string psf = Sheet.Replace("=520", "=520/600");
        JsonElement record = Records(
            $"deconvolve ~/in.tif {Coarse} {psf} --iterations 3 -o ~/out.tif --uncertainty ~/map.tif --report ~/page.html")[0];
        ImageFile output = ImageFile.Read(At("out.tif"));

        // ⌈24·sin 60°⌉ planes, and ⌈24·cos 60° + 9·6⌉ columns.
        Assert.Equal("TZCYX", output.Axes);
        Assert.Equal([2, 21, 2, 16, 66], output.Pixels.Shape);
        Assert.All(output.Pixels.Space.Axes.Where(axis => axis.Role == AxisRole.Space), IsIsotropic);
        Assert.Equal(100 / (6 * Math.Sqrt(0.75)), output.Pixels[.., 5..15, .., .., 25..40].Mean(), 0.3);
        Assert.Equal(output.Pixels.Space, Load("map.tif").Space);
        Assert.Contains("Input on the left", File.ReadAllText(At("page.html")));
        Assert.Contains(record.List("notes"), note => note.GetString()!.Contains("3 planes are solved for"));
        Assert.DoesNotContain(record.List("warnings"), warning => warning.GetString()!.Contains("NaN"));

        static void IsIsotropic(Axis axis) => Assert.Equal(0.1, axis.Spacing, 1e-6);
    }

    [Fact]
    public void TheRecordedCommandRepeatsTheResult()
    {
        Save("in.tif", Noise.Poisson(Noisy(1, 8, 32, 32)));
        Records($"deconvolve ~/in.tif {Coarse} {Sheet} -o ~/out.tif --report ~/page.html");
        string command = System.Net.WebUtility.HtmlDecode(File.ReadAllText(At("page.html")).Split("<pre>imaging ")[1]);
        NdArray first = Load("out.tif");
        File.Delete(At("out.tif"));

        Assert.Equal(0, Run(command.Split("</pre>")[0]).Code);
        Assert.InRange(Load("out.tif").Distance(first) / first.Norm(), 0, 1e-4);
    }

    [Fact]
    public void TilesAreSetUprightInASecondPass()
    {
        Save("in.npy", new Convolution(new Space(14, 150, 160), Psf.Gaussian(2)).Apply(Noisy(200, 14, 150, 160)));
        string line = $"deconvolve ~/in.npy {Coarse} {Sheet} --iterations 4 --gain 1 --offset 0 --read-noise 1";
        Records($"{line} -o ~/whole.tif");

        Assert.InRange(Records($"{line} -o ~/parts.tif --memory 150M --checkpoint ~/state")[0].Number("tiles"), 2, 500);
        Assert.Equal(Load("whole.tif").Space, Load("parts.tif").Space);
        Assert.InRange(Load("parts.tif").Distance(Load("whole.tif")) / Load("whole.tif").Norm(), 0, 5e-3);
        Assert.Equal(["in.npy", "parts.tif", "whole.tif"], Listing());
    }

    [Fact]
    public void ARawResultCanBeSetUprightLater()
    {
        Save("in.tif", Noisy(3, 8, 16, 24));
        string line = $"deconvolve ~/in.tif {Coarse} {Sheet} --iterations 3";
        Records($"{line} --skew-frame raw -o ~/raw.tif");
        Records("convert ~/raw.tif --skew 60 -o ~/later.tif");
        Records($"{line} --skew-planes 1 -o ~/once.tif");

        Assert.Equal([8, 16, 24], Load("raw.tif").Shape);
        Assert.InRange(Load("later.tif").Distance(Load("once.tif")) / Load("once.tif").Norm(), 0, 1e-5);
    }

    [Fact]
    public void APsfFileIsSaidToComeFromTheSameScan()
    {
        Save("in.tif", Noisy(3, 8, 16, 24));
        Save("psf.npy", Psf.Gaussian(1).Realize(new Space(8, 8, 8)));
        string line = "deconvolve ~/in.tif --spacing 0.2,0.1,0.1 --skew 30 --psf ~/psf.npy --iterations 2 -o ~/out.tif";
        JsonElement assumed = Records(line)[0], told = Records($"{line} --psf-frame objective")[0];

        Assert.Contains(assumed.List("notes"), note => note.GetString()!.Contains("same scan"));
        Assert.Contains(assumed.List("warnings"), warning => warning.GetString()!.Contains("--psf-frame objective"));
        Assert.Empty(told.List("warnings"));
    }

    [Fact]
    public void TheSavedPsfGivesTheSameResult()
    {
        Save("in.tif", Noisy(3, 8, 16, 24));
        string line = $"deconvolve ~/in.tif {Coarse} --iterations 5";
        Records($"{line} {Sheet} -o ~/first.tif --psf-out ~/psf.tif");
        Records($"{line} --psf ~/psf.tif -o ~/again.tif");

        Assert.InRange(Load("again.tif").Distance(Load("first.tif")) / Load("first.tif").Norm(), 0, 1e-5);
    }

    [Fact]
    public void WhatCannotWorkIsRefused()
    {
        Save("in.npy", Noisy(3, 8, 16, 24));
        Save("flat.npy", Noisy(3, 16, 24));
        string line = $"deconvolve ~/in.npy {Sheet} -o ~/out.npy";

        Refused($"{line} --skew 30", "--skew", "spacing");
        Refused($"{line} --skew 0.5", "--skew", "degrees");
        Refused($"{line} --skew-axis y", "--skew-axis", "only with --skew");
        Refused($"{line} {Coarse} --psf-frame objective", "--psf-frame", "file");
        Refused($"{line} {Coarse} --skew-planes 2 --skew-frame objective", "keeps the scanned planes");
        Refused($"{line} {Coarse} --fit-psf", "fitted on a skewed stack");
        Refused($"deconvolve ~/in.npy --psf auto {Coarse} -o ~/out.npy", "cannot be sheared");
        Refused($"{line.Replace("lightsheet:", "lightsheet:sample-index=1.4,depth=2..9,")} {Coarse}", "one depth");
        Refused(
            $"deconvolve ~/in.npy --psf widefield:na=1,index=1.3,wavelength=520,sample-index=1.4,depth=2..9 {Coarse} -o ~/o.npy",
            "same everywhere");
        Refused("convert ~/flat.npy --spacing 0.1,0.1 --skew 30 -o ~/out.npy", "Z, Y and X");
        Refused($"convert ~/in.npy {Coarse} --skew-frame raw -o ~/out.npy", "raw");
    }
}
