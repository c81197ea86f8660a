using System.Text.Json;

namespace Imaging.Cli.Tests;

/// <summary>A filter of no width leaves the data as it is, so its error is the noise's deviation.</summary>
public sealed class UncertaintyTests : ToolTest
{
    private const string Unfiltered = "--method gaussian --width 0 --sigma 2.5";

    [Fact]
    public void TheMapKeepsItsFractionsAndItsAxesAndLeavesTheOutputAlone()
    {
        NdArray colours = Noisy(2.5, 40, 50, 3);
        Save("in.png", colours.Reshape(colours.Space.WithRoles(0, 0, AxisRole.Channel)));
        string line = $"denoise ~/in.png {Unfiltered} --type uint8";

        JsonElement record = Records($"{line} -o ~/a.tif --uncertainty ~/e.tif --report ~/r.html")[0];
        Records($"{line} -o ~/b.tif");

        ImageFile map = ImageFile.Read(At("e.tif"));
        Assert.Equal(("YXS", SampleType.Float32), (map.Axes, map.StoredType));
        Assert.InRange(map.Pixels.Mean(), 2.35, 2.65);
        Assert.EndsWith("e.tif", record.GetProperty("uncertainty").GetString(), StringComparison.Ordinal);
        Assert.Equal(File.ReadAllBytes(At("b.tif")), File.ReadAllBytes(At("a.tif")));
        Assert.Matches("<h2>Uncertainty</h2>.*<img alt=\"uncertainty\".*cannot know", File.ReadAllText(At("r.html")));
    }

    [Fact]
    public void ABatchAddsEachNameAndWarnsOfASkippedInputWithoutAMap()
    {
        Save("a.npy", Noisy(2.5, 30, 30));
        Save("b.npy", Noisy(2.5, 20, 40));
        string line = $"denoise ~/a.npy ~/b.npy {Unfiltered} -o ~/out/ --uncertainty ~/e.h5:/map --skip-existing";

        Records(line);
        File.Delete(At("e-a.npy.h5"));
        Ending again = Run(line);

        Assert.Equal([20, 40], Load("e-b.npy.h5:/map").Shape.ToArray());
        Assert.Contains("e-a.npy.h5:/map does not exist", again.Error, StringComparison.Ordinal);
        Assert.DoesNotContain("e-b.npy", again.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void KSpaceGetsARealMap()
    {
        Save("k.npy", Noise.Gaussian(NdArray.Full(new Space(24, 32).To(ElementType.Complex64), 1), 1));

        Records("mri ~/k.npy --method sense -o ~/x.npy --uncertainty ~/e.npy");

        Assert.Equal(new Space(24, 32), Load("e.npy").Space);
    }

    [Theory]
    [InlineData("--uncertainty ~/e.png", "floating-point")]
    [InlineData("--uncertainty ~/e", "floating-point")]
    [InlineData("--uncertainty ~/in.npy", "overwrite the input")]
    [InlineData("--uncertainty ~/out.npy", "overwrite the output")]
    [InlineData("--uncertainty ~/nowhere/e.npy", "--uncertainty")]
    [InlineData("--uncertainty ~/e.npy --noise impulse", "impulse")]
    public void WhatWouldBeLostOrWrongIsRefusedBeforeTheWork(string options, string named)
    {
        Save("in.npy", Noisy(1, 6, 8, 8));

        Refused($"denoise ~/in.npy -o ~/out.npy {options}", named);
    }
}
