namespace Imaging.Cli.Tests;

public sealed class OnnxVolumeTests : ToolTest
{
    private static readonly NdArray Volume = Result("noisy");

    [Theory]
    [InlineData("volume", "volume", 96)]
    [InlineData("volume", "volume", 32)]
    [InlineData("volume-open", "volume", 32)]
    [InlineData("volume-fixed", "volume", 96)]
    [InlineData("volume-last", "volume", 32)]
    [InlineData("volume-told", "told", 32)]
    public void AnExportedModelGivesWhatPyTorchDoesInAnyTiles(string model, string result, int tile)
    {
        using var denoiser = new OnnxDenoiser(Data($"{model}.onnx")) { TileSize = tile };

        Assert.InRange(Error(Result(result), denoiser.Denoise(Volume, 0.25)), 0, 1e-5);
    }

    /// <summary>Its two layers are 3 and 5 samples deep, and less along the other axes.</summary>
    [Theory]
    [InlineData("volume")]
    [InlineData("volume-fixed")]
    [InlineData("volume-last")]
    public void AModelStatesItsRankAndItsFurthestReach(string model)
    {
        using var denoiser = new OnnxDenoiser(Data($"{model}.onnx"));

        Assert.Equal((3, 3), (denoiser.Rank, denoiser.Reach));
    }

    [Fact]
    public void ColoursAndComplexPartsAreVolumesOfTheirOwn()
    {
        using var denoiser = new OnnxDenoiser(Data("volume.onnx"));
        Space space = new Space([.. Volume.Shape, 2]).WithRoles(AxisRole.Space, AxisRole.Space, AxisRole.Space, AxisRole.Channel);
        var colours = new NdArray(space);
        colours[.., .., .., 1..] = Volume.Reshape([.. Volume.Shape, 1]);
        NdArray complex = NdArray.FromParts(Volume, 2 * Volume).To(ElementType.Complex128);

        NdArray second = denoiser.Denoise(colours, 0.25)[.., .., .., 1..].Reshape(Volume.Space);
        NdArray real = denoiser.Denoise(complex, 0.25).Real().To(ElementType.Float32);

        Assert.InRange(Error(Result("volume"), second), 0, 1e-5);
        Assert.InRange(Error(Result("volume"), real), 0, 1e-5);
    }

    [Fact]
    public void TheToolTakesAModelOfAVolumesNoise()
    {
        Save("in.npy", 100 * Volume);

        Records($"denoise ~/in.npy -o ~/out.npy --sigma 25 --denoiser {Data("volume-noise.onnx")} --denoiser-output noise "
            + $"--denoiser-tile 32 --denoiser-range {Volume.Min():R}:{Volume.Max():R}");

        Assert.InRange(Error(100 * Result("mean"), Load("out.npy")), 0, 1e-3);
    }

    [Fact]
    public void AJobsTilesGiveWhatTheWholeVolumeDoes()
    {
        using var model = new OnnxDenoiser(Data("volume.onnx"));
        NdArray y = Noisy(3, 128, 32, 32);
        y[100.., .., ..] += 500;
        var options = new RestoreOptions { Denoiser = model.WithRange(0, 1), Sigma = 3 };
        TiledJob job = TiledJob.Denoise(ArraySource.From(y), options with { Memory = 5_000_000 });
        var tiled = new NdArray(y.Space);

        job.Run(ArraySink.Into(tiled));

        Assert.True(job.Tiles > 1);
        Assert.InRange(Error(Restore.Denoise(y, options).Solution, tiled), 0, 1e-3);
    }

    [Fact]
    public void ASinglePictureIsRefused()
    {
        Save("picture.npy", Noisy(1, 20, 20));
        Save("stack.npy", Noisy(1, 5, 20, 20));
        string rest = $"-o ~/out.npy --denoiser {Data("volume.onnx")}";

        Refused($"denoise ~/picture.npy {rest}", "volume.onnx", "takes volumes", "20×20");
        Refused($"denoise ~/stack.npy --axes TYX {rest}", "takes volumes", "--axes ZYX");
        Refused($"deconvolve ~/picture.npy --psf gaussian:1 {rest}", "takes volumes");
    }

    /// <summary>The far edges are left out: there the denoiser mirrors the volume, where PyTorch saw zeros.</summary>
    private static double Error(NdArray expected, NdArray found) => (found - expected)[..^3, ..^3, ..^3].Abs().Max();

    private static NdArray Result(string name) => ImageFile.Read($"{Data("volumes.npz")}:{name}", new() { Axes = "ZYX" }).Pixels;
}
