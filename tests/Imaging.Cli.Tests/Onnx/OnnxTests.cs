using Microsoft.ML.OnnxRuntime;

namespace Imaging.Cli.Tests;

public sealed class OnnxTests : ToolTest
{
    /// <summary>The far edges are left out: there the denoiser mirrors the picture, where PyTorch saw zeros.</summary>
    [Theory]
    [InlineData("blind", "blind", 1, 512)]
    [InlineData("blind", "blind", 1, 32)]
    [InlineData("fixed", "blind", 1, 512)]
    [InlineData("told", "told", 1, 512)]
    [InlineData("mapped", "mapped", 3, 32)]
    [InlineData("open-grey", "blind", 1, 512)]
    [InlineData("open-mapped", "mapped", 3, 32)]
    [InlineData("last", "blind", 1, 32)]
    public void AnExportedModelGivesWhatPyTorchDoesInAnyTiles(string model, string result, int channels, int tile)
    {
        NdArray noisy = Result("noisy")[..channels, .., ..];
        using var denoiser = new OnnxDenoiser(Data($"{model}.onnx")) { TileSize = tile };

        NdArray clean = denoiser.Denoise(
            noisy.Reshape(noisy.Space.WithRoles(AxisRole.Channel, AxisRole.Space, AxisRole.Space)), 0.25);

        Assert.InRange((clean - Result(result))[.., ..^4, ..^4].Abs().Max(), 0, 1e-5);
    }

    [Theory]
    [InlineData("open-any", "mean", 2)]
    [InlineData("open-any", "mean", 3)]
    [InlineData("open-grey", "blind", 3)]
    public void AnOpenChannelAxisTakesAnyColours(string model, string grey, int channels)
    {
        NdArray noisy = Result("noisy")[..channels, .., ..];
        noisy = noisy.Reshape(noisy.Space.WithRoles(AxisRole.Channel, AxisRole.Space, AxisRole.Space));
        using var open = new OnnxDenoiser(Data($"{model}.onnx"));
        using var closed = new OnnxDenoiser(Data($"{grey}.onnx"));

        Assert.InRange((open.Denoise(noisy, 0.25) - closed.Denoise(noisy, 0.25)).Abs().Max(), 0, 1e-6);
    }

    [Fact]
    public void AUsersSessionMayPredictTheNoiseAndStaysTheirs()
    {
        using var loaded = new OnnxDenoiser(Data("blind.onnx")); // It turns the runtime's telemetry off.
        using var session = new InferenceSession(Data("blind.onnx"));
        NdArray noisy = Result("noisy")[..1, .., ..].To(ElementType.Float64);
        new OnnxDenoiser(session).Dispose();
        using var denoiser = new OnnxDenoiser(session) { PredictsNoise = true };

        Assert.InRange((denoiser.Denoise(noisy, 1) + loaded.Denoise(noisy, 1) - noisy).Abs().Max(), 0, 1e-6);
    }

    [Fact]
    public void TheToolMapsTheDataToTheModelsRange()
    {
        NdArray noisy = Result("noisy")[..1, .., ..].Reshape(40, 70);
        Save("in.npy", 100 * noisy);

        Assert.Equal("pnp", Records($"denoise ~/in.npy -o ~/out.npy --sigma 25 --denoiser {Data("told.onnx")} --denoiser-range "
            + $"{noisy.Min():R}:{noisy.Max():R}")[0].Text("method"));

        Assert.InRange((Load("out.npy") - (100 * Result("told").Reshape(40, 70)))[..^4, ..^4].Abs().Max(), 0, 1e-3);
    }

    /// <summary>Each 3×3 layer adds one sample. At half the scale it adds two, and the halving one more.</summary>
    [Theory]
    [InlineData("told", 1, 1)]
    [InlineData("blind", 2, 2)]
    [InlineData("mapped", 2, 3)]
    public void AModelsReachIsMeasured(string model, int least, int most)
    {
        using var denoiser = new OnnxDenoiser(Data($"{model}.onnx"));

        Assert.InRange(denoiser.Reach, least, most);
    }

    [Fact]
    public void TilesGiveWhatTheWholePictureDoes()
    {
        using var model = new OnnxDenoiser(Data("blind.onnx"));
        NdArray y = Noisy(3, 64, 320);
        y[.., 250..] += 500;
        var options = new RestoreOptions { Denoiser = model.WithRange(0, 1), Sigma = 3 };
        TiledJob job = TiledJob.Denoise(ArraySource.From(y), options with { Memory = 400_000 });
        var tiled = new NdArray(y.Space);

        job.Run(ArraySink.Into(tiled));

        // At the far edges the model sees a mirrored margin or none, as the size of its input has it.
        Assert.True(job.Tiles > 2);
        Assert.InRange((tiled - Restore.Denoise(y, options).Solution)[..^2, ..^2].Abs().Max(), 0, 1e-3);
    }

    [Fact]
    public void ACheckpointTellsModelsApartByTheirContents()
    {
        NdArray y = Noisy(3, 32, 32);
        Reconstruction Run(string model, CancellationToken cancellation)
        {
            File.Copy(Data(model), At("model.onnx"), overwrite: true);
            using var denoiser = new OnnxDenoiser(At("model.onnx"));
            var options = new RestoreOptions { Denoiser = denoiser, Sigma = 3, Checkpoint = new(At("state")) };
            return Restore.Denoise(y, options with { Cancellation = cancellation });
        }

        Run("blind.onnx", new CancellationToken(canceled: true));

        Assert.Throws<InvalidDataException>(() => Run("told.onnx", CancellationToken.None));
        Assert.True(Run("blind.onnx", CancellationToken.None) is { Resumed: true, Warnings: [] });
    }

    [Fact]
    public void AWrongModelIsRefusedByName()
    {
        Save("in.npy", Noisy(1, 20, 20));
        File.WriteAllText(At("words.onnx"), "not a model");

        Refused($"denoise ~/in.npy -o ~/out.npy --denoiser {Data("classifier.onnx")}", "classifier.onnx", "1×10");
        Refused($"denoise ~/in.npy -o ~/out.npy --denoiser {Data("mapped.onnx")}", "mapped.onnx", "3 colours");
        Refused($"denoise ~/in.npy -o ~/out.npy --denoiser {Data("open-mapped.onnx")}", "open-mapped.onnx", "3 colours");
        Refused($"denoise ~/in.npy -o ~/out.npy --denoiser {Data("open-none.onnx")}", "open-none.onnx", "channels open");
        Refused("denoise ~/in.npy -o ~/out.npy --denoiser ~/words.onnx", "words.onnx", "cannot load");
        Refused("denoise ~/in.npy -o ~/out.npy --denoiser ~/absent.onnx", "absent.onnx");
    }

    private static NdArray Result(string name) => ImageFile.Read($"{Data("results.npz")}:{name}", new() { Axes = "ZYX" }).Pixels;
}
