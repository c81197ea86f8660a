using System.Security.Cryptography;
using Microsoft.ML.OnnxRuntime;

namespace Imaging;

/// <summary>
/// A network in ONNX form, such as DnCNN, DRUNet or a 3-D U-Net, as a denoiser. It takes float32 pictures of 1×C×H×W or volumes
/// of 1×C×D×H×W, and perhaps the noise level as one more channel or as a second input. Any size is padded and tiled. A grey model
/// takes colours one by one, and a 2-D model takes a volume in slices along each axis. Values reach it untouched, so most models
/// need <c>WithRange(0, 1)</c>.
/// </summary>
public sealed class OnnxDenoiser : Denoiser, IPlaneDenoiser, IDisposable
{
    private const long RuntimeBytes = 32 << 20;

    /// <summary>The usual side of a tile, and the features that a model is guessed to keep for each of its samples.</summary>
    private const int PictureTile = 512, PictureFeatures = 4 * 64, VolumeTile = 96, VolumeFeatures = 4 * 32;

    /// <summary>The arrays that are made on the way to the tiles and back.</summary>
    private const int Copies = 6;

    private readonly InferenceSession? owned;
    private readonly OnnxModel model;
    private readonly string? digest;
    private readonly long fileBytes;
    private readonly Lazy<ModelOutput> output;
    private readonly Lazy<int> reach;

    /// <summary>Loads a model for the CPU, on which it uses every core.</summary>
    public OnnxDenoiser(string path)
        : this(path, threads: null)
    {
    }

    /// <summary>Loads a model for the CPU.</summary>
    /// <param name="path">Its file.</param>
    /// <param name="threads">The most threads on which it computes, with the caller's own; null for every core.</param>
    public OnnxDenoiser(string path, int? threads)
        : this(OnnxRuntimeLoader.Open(path, threads), path)
    {
    }

    /// <summary>Uses your own session, such as one on a GPU. It stays yours to dispose.</summary>
    public OnnxDenoiser(InferenceSession session)
        : this(session, path: null)
    {
    }

    private OnnxDenoiser(InferenceSession session, string? path)
    {
        owned = path is null ? null : session;
        try
        {
            model = new OnnxModel(session, path ?? "The model");

            // PyTorch's exporter keeps the weights in a second file.
            FileInfo[] files = path is null ? [] : [.. new FileInfo[] { new(path), new(path + ".data") }.Where(f => f.Exists)];
            fileBytes = files.Sum(file => file.Length);
            digest = path is null ? null : string.Join('+', files.Select(DigestOf));
        }
        catch
        {
            Dispose();
            throw;
        }

        TileSize = Rank == 2 ? PictureTile : VolumeTile;
        output = new(() => ModelProbe.OutputOf(model, TileSides));
        reach = new(() => ModelProbe.ReachOf(model));
    }

    /// <summary>
    /// Whether the model gives the noise, which is then subtracted, instead of the clean picture. A model that plainly does the
    /// other is refused; see <see cref="CheckOutput"/>.
    /// </summary>
    public bool PredictsNoise { get; init; }

    /// <summary>
    /// The longest side of a tile, unless the model fixes its size: by default 512, or 96 for a 3-D model. It is rounded up to a
    /// multiple of 32.
    /// </summary>
    public int TileSize
    {
        get;
        init => field = value >= 1 ? value : throw new ArgumentException($"A tile cannot have a side of {value}.");
    }

    /// <summary>It is measured once, by how far a change at an array's edge shows in the result, and is at most 128.</summary>
    public override int Reach => reach.Value;

    /// <summary>3 for a model of volumes, which refuses a single picture; else 2.</summary>
    public override int Rank => model.Shape.Rank;

    /// <summary>
    /// A guess, since the runtime does not say: itself, the weights twice, and four maps of 64 features for a tile, or of 32 for
    /// a tile of a volume.
    /// </summary>
    public override long FixedBytes
    {
        get
        {
            double samples = TileSides.Aggregate(1.0, (count, side) => count * side);
            double features = samples * (Rank == 2 ? PictureFeatures : VolumeFeatures) * sizeof(float);
            return RuntimeBytes + (2 * fileBytes) + (long)Math.Min(features, long.MaxValue / 4);
        }
    }

    /// <summary>The SHA-256 of the model's files, with the settings; null for your own session.</summary>
    public override string? Identity => digest is null ? null : $"ONNX {digest} {PredictsNoise} {TileSize}";

    bool IPlaneDenoiser.TakesOpponentColors => false;

    private long[] TileSides => model.SidesOr(ModelTiles.RoundUp(TileSize, ModelTiles.Multiple));

    /// <summary>
    /// Tries the model on a small picture with known noise, and refuses it if what it returns is plainly not what
    /// <see cref="PredictsNoise"/> says. Denoising does so by itself; call this to hear of it before other work.
    /// </summary>
    public void CheckOutput()
    {
        string? fault = (output.Value, PredictsNoise) switch
        {
            (ModelOutput.Noise, false) =>
                "the noise, not the clean picture. Give --denoiser-output noise, or in a program set PredictsNoise.",
            (ModelOutput.Picture, true) =>
                "the clean picture, not the noise. Leave out --denoiser-output noise, or in a program PredictsNoise.",
            (ModelOutput.ScaledNoise, _) =>
                "the noise with the other sign or in other units. Export it so that it returns the clean picture.",
            _ => null,
        };
        if (fault is not null)
            throw new ArgumentException($"{model.Name} returns {fault}");
    }

    /// <summary>Frees a model that was loaded from a file.</summary>
    public void Dispose() => owned?.Dispose();

    /// <inheritdoc/>
    public override long BytesFor(Space noisy)
    {
        if (Rank == 2)
            return PlaneStack.BytesFor(noisy, Copies);

        // Two of the copies are padded to whole tiles, which makes a thin stack several times larger.
        long[] sides = [.. VolumeStack.SidesOf(noisy).Select(axis => noisy.Shape[axis])];
        double growth = sides.Length < Rank ? 1 : sides.Zip(TilesOf(sides), Growth).Aggregate((a, b) => a * b);
        return (long)(noisy.Bytes * (Copies + (2 * growth)));

        static double Growth(long side, ModelTiles tiles) => 1 + ((double)tiles.Padding / side);
    }

    void IPlaneDenoiser.DenoisePlanes(NdArray planes, double sigma, NdArray result, Workspace workspace) =>
        DenoiseStack(planes, sigma, result);

    /// <inheritdoc/>
    protected override void DenoiseCore(NdArray noisy, double sigma, NdArray result, Workspace workspace)
    {
        CheckOutput();
        if (Rank == 2)
            PlaneStack.Denoise(this, noisy, sigma, result, workspace);
        else
            VolumeStack.Denoise(noisy, result, model.Name, (volumes, clean) => DenoiseStack(volumes, sigma, clean));
    }

    private static string DigestOf(FileInfo file)
    {
        using FileStream stream = file.OpenRead();
        return Convert.ToHexStringLower(SHA256.HashData(stream));
    }

    /// <summary>A volume's tiles are small, so their margins follow the model's reach.</summary>
    private ModelTiles[] TilesOf(IEnumerable<long> sides) =>
        [.. sides.Zip(model.Shape.Sides, (length, own) => new ModelTiles(length, own, TileSize, Rank == 2 ? null : Reach))];

    /// <summary>Denoises a real array of pictures or volumes × channels × sides.</summary>
    private void DenoiseStack(NdArray stack, double sigma, NdArray result)
    {
        int channels = model.ChannelsOf(stack.Shape[1]);
        NdArray noisy = stack.OnHost().To(ElementType.Float32).Reshape([-1, channels, .. stack.Shape[2..]]);
        using NdArray clean = ModelTiles.Map(noisy, TilesOf(stack.Shape[2..]), tile => DenoiseTile(tile, sigma));
        clean.Reshape(stack.Shape.AsSpan()).To(result.Type).CopyTo(result);
    }

    private NdArray DenoiseTile(NdArray tile, double sigma)
    {
        NdArray answer = model.Run(tile, sigma).RequireFinite($"What {model.Name} returned");
        return PredictsNoise ? answer.SetCombination(1, tile, -1, answer) : answer;
    }
}
