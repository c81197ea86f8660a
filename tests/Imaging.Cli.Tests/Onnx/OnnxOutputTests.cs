using System.Text;
using System.Text.RegularExpressions;

namespace Imaging.Cli.Tests;

/// <summary>The model "mean" is a 3×3 mean, and those named "noise" return what that removes.</summary>
public sealed class OnnxOutputTests : ToolTest
{
    [Theory]
    [InlineData("noise", false, "returns the noise, not")]
    [InlineData("noise-255", false, "returns the noise, not")]
    [InlineData("volume-noise", false, "returns the noise, not")]
    [InlineData("mean", true, "returns the clean picture, not")]
    [InlineData("told", true, "returns the clean picture, not")]
    [InlineData("noise-negated", false, "other sign")]
    [InlineData("noise-negated", true, "other sign")]
    [InlineData("noise-unit", true, "other units")]
    public void AModelOfTheOtherKindIsRefusedWhereverItIsUsed(string model, bool predictsNoise, string words)
    {
        using var denoiser = new OnnxDenoiser(Data($"{model}.onnx")) { PredictsNoise = predictsNoise };
        NdArray y = Noisy(3, 4, 8, 8);
        Action[] uses =
        [
            denoiser.CheckOutput,
            () => denoiser.Denoise(y, 3),
            () => Restore.Denoise(y, new() { Denoiser = denoiser.WithRange(0, 1), Sigma = 3 }),
            () => (new SquaredL2Loss(y) + denoiser).Minimize(),
        ];

        Assert.All(uses, use => Assert.Contains(words, Assert.Throws<ArgumentException>(use).Message));
    }

    /// <summary>There the right result is nearly zero, as a model of the noise would return for a clean picture.</summary>
    [Fact]
    public void PureNoiseIsNoReasonToRefuseAModel()
    {
        using var picture = new OnnxDenoiser(Data("mean.onnx"));
        using var noise = new OnnxDenoiser(Data("noise.onnx")) { PredictsNoise = true };
        NdArray y = Noisy(1, 32, 32) - 100;

        Assert.InRange((picture.Denoise(y, 1) - noise.Denoise(y, 1)).Abs().Max(), 0, 1e-6);
    }

    [Fact]
    public void TheToolSubtractsTheNoiseAndItsCommandRepeatsThat()
    {
        NdArray y = Noisy(3, 40, 70);
        Save("in.npy", y);
        NdArray expected = new Convolution(y.Space, Psf.Measured(NdArray.Full(new Space(3, 3), 1 / 9.0))).Apply(y);
        File.Copy(Data("noise.onnx"), At("noise.onnx"));

        Records("denoise ~/in.npy -o ~/out.tif --denoiser ~/noise.onnx --denoiser-output noise --denoiser-tile 32 "
            + "--denoiser-range -1:1 --threads 1");
        string stored = Encoding.Latin1.GetString(File.ReadAllBytes(At("out.tif")));
        string recorded = Regex.Match(stored, "imaging denoise .*?in.npy'? (--[ -~]*?--denoiser-tile 32)").Groups[1].Value;
        Records($"denoise ~/in.npy -o ~/again.npy {recorded.Replace("'", "")}");

        Assert.InRange((Load("out.tif") - expected)[1.., 1..].Abs().Max(), 0, 1e-3);
        Assert.Equal(0, Load("again.npy").Distance(Load("out.tif")));
    }

    [Fact]
    public void TheToolNamesTheOptionBeforeItReadsAnything()
    {
        const string Start = "denoise ~/absent.npy -o ~/out.npy --denoiser";

        Refused($"{Start} {Data("noise.onnx")}", "noise.onnx", "Give --denoiser-output noise");
        Refused($"{Start} {Data("mean.onnx")} --denoiser-output noise", "mean.onnx", "Leave out --denoiser-output");
        Refused($"{Start} {Data("mean.onnx")} --denoiser-output residual", "--denoiser-output", "residual");
        Refused($"{Start} nlm --denoiser-output noise", "--denoiser-output applies only to an ONNX model");
        Refused($"{Start} nlm --denoiser-tile 64", "--denoiser-tile applies only to an ONNX model");
    }

    /// <summary>A random network is of neither kind, so it is taken both ways.</summary>
    [Fact]
    public void ACheckpointTellsTheSettingsApartButNotTheThreads()
    {
        string path = At("model.onnx");
        File.Copy(Data("blind.onnx"), path);
        Reconstruction Run(OnnxDenoiser model, bool isCancelled = false)
        {
            using (model)
            {
                var options = new RestoreOptions { Denoiser = model, Sigma = 3, Checkpoint = new(At("state")) };
                return Restore.Denoise(Noisy(3, 32, 32), options with { Cancellation = new(isCancelled) });
            }
        }

        Run(new(path), isCancelled: true);

        Assert.Throws<InvalidDataException>(() => Run(new(path) { PredictsNoise = true }));
        Assert.Throws<InvalidDataException>(() => Run(new(path) { TileSize = 64 }));
        File.WriteAllText(path + ".data", "weights");
        Assert.Throws<InvalidDataException>(() => Run(new(path)));
        File.Delete(path + ".data");
        Assert.True(Run(new(path, threads: 1)).Resumed);
    }
}
