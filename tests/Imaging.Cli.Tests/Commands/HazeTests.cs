using System.Text;
using System.Text.RegularExpressions;

namespace Imaging.Cli.Tests.Commands;

public sealed class HazeTests : ToolTest
{
    private const string Job = "--psf widefield:na=1.45,index=1.512,wavelength=461 --spacing 0.3,0.13,0.13 --axes ZYX";

    [Fact]
    public void TheRecordedCommandNamesTheCoarseHazeAndRepeatsTheResult()
    {
        Save("in.npy", Noise.Poisson(NdArray.Full(new Space(12, 44, 50), 100)));

        Records($"deconvolve ~/in.npy {Job} --method rl -o ~/x.tif");

        string stored = Encoding.UTF8.GetString(File.ReadAllBytes(At("x.tif")));
        string recorded = Regex.Match(stored, "imaging deconvolve .*?in.npy'? (--[-\\w .,:=']*)").Groups[1].Value;
        Assert.Contains("--haze coarse", recorded);
        Records($"deconvolve ~/in.npy {Regex.Replace(recorded, "'| -o .*", "")} -o ~/again.tif");
        Assert.Equal(Load("x.tif").ToArray<float>(), Load("again.tif").ToArray<float>());
    }

    [Fact]
    public void ACoarseHazeNeedsAnUnknownBoundary()
    {
        Save("in.npy", Noisy(1, 4, 20, 20));

        Refused($"deconvolve ~/in.npy {Job} --haze coarse --boundary reflect -o ~/x.tif", "coarse grid", "boundary");
    }
}
