using System.Text.Json;
using System.Text.RegularExpressions;

namespace Imaging.Cli.Tests;

/// <summary>The least <c>--memory</c> leaves 14 MiB for arrays, which the input exceeds.</summary>
public class RegionBatchTests : ToolTest
{
    private const string Little = "--memory 144M";

    public RegionBatchTests() => Save("in.npy", Noisy(10, 2100, 2000));

    [Theory]
    [InlineData("convert ~/in.npy --type uint8", "tif")]
    [InlineData("degrade ~/in.npy --psf gaussian:1 --factor 2 --photons 30 --sigma 2 --seed 4", "npy")]
    public void RegionsWriteTheSameFile(string line, string format)
    {
        JsonElement whole = Records($"{line} -o ~/whole.{format}")[0], parts = Records($"{line} -o ~/parts.{format} {Little}")[0];
        Assert.Empty(whole.List("notes"));
        Assert.Contains("region by region", Assert.Single(parts.List("notes")).GetString());
        Assert.True(File.ReadAllBytes(At($"whole.{format}")).AsSpan().SequenceEqual(File.ReadAllBytes(At($"parts.{format}"))));
    }

    [Fact]
    public void CompareGivesTheSameNumbers()
    {
        Save("other.npy", Load("in.npy") + 5);
        JsonElement parts = Records($"compare ~/in.npy ~/other.npy --peak 500 {Little}")[0];
        Assert.Equal(40, parts.Number("psnr"), 1e-4);
        Assert.Equal(Records("compare ~/in.npy ~/other.npy --peak 500")[0].Number("ssim"), parts.Number("ssim"), 1e-12);
    }

    [Fact]
    public void WhatCannotStreamIsRefusedWithWhatItNeeds()
    {
        Refused($"convert ~/in.npy -o ~/out.png {Little}", "--memory", "MiB", ".tif");
        Refused($"degrade ~/in.npy --psf disk:200 -o ~/out.npy {Little}", "--memory", "MiB");
        Save("in.png", Load("in.npy"), SampleType.UInt16);
        Refused($"convert ~/in.png -o ~/out.npy {Little}", "--memory", "MiB");
        Refused($"compare ~/in.npy ~/in.png {Little}", "--memory", "MiB");
    }

    [Theory]
    [InlineData("convert ~/in.npy -o ~/out.png")]
    [InlineData("convert ~/in.png -o ~/out.npy")]
    [InlineData("degrade ~/in.png --sigma 1 -o ~/out.npy")]
    public void TheMemoryThatARefusalNamesWillDo(string line)
    {
        Save("in.png", Load("in.npy"), SampleType.UInt16);
        Match named = Regex.Match(Run($"{line} {Little}").Error, @"(--memory \d+M) would do");
        Assert.True(named.Success);
        Assert.Equal(0, Run($"{line} {named.Groups[1]}").Code);
    }

    /// <summary>A process of its own has its heap held to the limit, so it fails if it takes more than was planned.</summary>
    [Fact]
    public void ALongTextIsReadWithinTheLimit()
    {
        File.WriteAllLines(At("in.csv"), Enumerable.Range(0, 1000).Select(row => string.Join(',', Enumerable.Repeat(row, 1000))));
        Ending ending = Start("convert in.csv -o out.npy --memory 150M", []);
        Assert.True(ending.Code == 0, ending.Error);
        Assert.Equal(499.5, Load("out.npy").Mean());
    }
}
