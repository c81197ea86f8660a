using System.Security.Cryptography;
using Microsoft.ML.OnnxRuntime;

namespace Imaging;

/// <summary>
/// A network in ONNX form, such as DnCNN or DRUNet, as a denoiser. It takes float32 pictures of 1×C×H×W, and perhaps the noise
/// level as one more channel or as a second input. Any size is padded and tiled. A grey model takes colours one by one, and a
/// volume is denoised in slices along each axis. Values reach it untouched, so most models need <c>WithRange(0, 1)</c>.
/// </summary>
public sealed class OnnxDenoiser : Denoiser, IPlaneDenoiser, IDisposable
{
    private const long RuntimeBytes = 32 << 20;

    /// <summary>The greatest reach that is stated, which a model that sees the whole picture gets.</summary>
    private const int Furthest = 128;

    /// <summary>A change in the result below this share of the change in the input counts as none.</summary>
    private const double Unfelt = 1e-4;

    private readonly InferenceSession session;
    private readonly ModelShape model;
    private readonly string name;
    private readonly bool ownsSession;
    private readonly string? digest;
    private readonly long fileBytes;
    private int? reach;

    /// <summary>Loads a model for the CPU.</summary>
    public OnnxDenoiser(string path)
        : this(OnnxRuntimeLoader.Open(path), path, ownsSession: true)
    {
        using FileStream file = File.OpenRead(path);
        fileBytes = file.Length;
        digest = Convert.ToHexStringLower(SHA256.HashData(file));
    }

    /// <summary>Uses your own session, such as one on a GPU. It stays yours to dispose.</summary>
    public OnnxDenoiser(InferenceSession session)
        : this(session, "The model", ownsSession: false)
    {
    }

    private OnnxDenoiser(InferenceSession session, string name, bool ownsSession)
    {
        this.session = session;
        this.name = name;
        this.ownsSession = ownsSession;
        model = ModelShape.Of(session, name);
    }

    /// <summary>Whether the model gives the noise, which is then subtracted, instead of the clean picture.</summary>
    public bool PredictsNoise { get; init; }

    /// <summary>The longest side of a tile, unless the model fixes its size. It is rounded up to a multiple of 32.</summary>
    public int TileSize
    {
        get;
        init => field = value >= 1 ? value : throw new ArgumentException($"A tile cannot have a side of {value}.");
    } = 512;

    /// <summary>It is measured once, by how far a change at a picture's edge shows in the result, and is at most 128.</summary>
    public override int Reach => reach ??= MeasureReach();

    /// <summary>
    /// A guess, since the runtime does not say: itself, the weights twice, and four maps of 64 features for a tile.
    /// </summary>
    public override long FixedBytes => RuntimeBytes + (2 * fileBytes) + (4L * 64 * sizeof(float) * TileSize * TileSize);

    /// <summary>The SHA-256 of the model's file, with the settings; null for your own session.</summary>
    public override string? Identity => digest is null ? null : $"ONNX {digest} {PredictsNoise} {TileSize}";

    bool IPlaneDenoiser.TakesOpponentColors => false;

    /// <summary>Frees a model that was loaded from a file.</summary>
    public void Dispose()
    {
        if (ownsSession)
            session.Dispose();
    }

    /// <inheritdoc/>
    public override long BytesFor(Space noisy) => PlaneStack.BytesFor(noisy, copies: 6);

    void IPlaneDenoiser.DenoisePlanes(NdArray planes, double sigma, NdArray result, Workspace workspace)
    {
        if (model.Channels > 1 && planes.Shape[1] != model.Channels)
            throw new ArgumentException($"{name} takes {model.Channels} colours, but the picture has {planes.Shape[1]}.");

        long height = planes.Shape[2];
        long width = planes.Shape[3];
        var down = new ModelTiles(height, model.Sides[0], TileSize);
        var across = new ModelTiles(width, model.Sides[1], TileSize);
        NdArray noisy = planes.OnHost().To(ElementType.Float32).Reshape(-1, model.Channels, height, width);
        var padding = new Pad(noisy.Space, [0, 0, 0, 0], [0, 0, down.Padding, across.Padding], Boundary.Reflect);
        using NdArray padded = padding.Apply(noisy);
        using NdArray clean = padded.Like();
        using NdArray tile = NdArray.Full(new Space(1, model.Channels + (model.HasMap ? 1 : 0), down.Side, across.Side), sigma);
        for (long picture = 0; picture < noisy.Shape[0]; picture++)
        {
            foreach ((long top, long above) in down.Places)
                DenoiseRow(picture, top, above);
        }

        clean.Slice([0, 0, 0, 0], noisy.Shape.AsSpan()).Reshape(planes.Shape.AsSpan()).To(result.Type).CopyTo(result);

        // Each tile overwrites the earlier ones from its margin on.
        void DenoiseRow(long picture, long top, long above)
        {
            foreach ((long left, long beside) in across.Places)
            {
                using NdArray part = padded.Slice([picture, 0, top, left], [1, model.Channels, down.Side, across.Side]);
                tile.SetSlice([0, 0, 0, 0], part);
                using NdArray answer = Run(tile, part, (float)sigma);
                using NdArray kept = answer[.., .., (int)above.., (int)beside..];
                clean.SetSlice([picture, 0, top + above, left + beside], kept);
            }
        }
    }

    /// <inheritdoc/>
    protected override void DenoiseCore(NdArray noisy, double sigma, NdArray result, Workspace workspace) =>
        PlaneStack.Denoise(this, noisy, sigma, result, workspace);

    private int MeasureReach()
    {
        const double Sigma = 0.1, Change = 0.25;
        Space strip = new Space(model.Channels, ModelTiles.Multiple, Furthest + ModelTiles.Multiple)
            .WithRoles(AxisRole.Channel, AxisRole.Space, AxisRole.Space);
        NdArray plain = Noise.Gaussian(NdArray.Full(strip, 0.5), Sigma);

        // A model with coarse scales reaches further from some columns than from others, so a band of them changes.
        const int Band = ModelTiles.Multiple / 2;
        NdArray changed = plain.Copy();
        changed[.., .., ..Band] += Change;
        NdArray effect = (Denoise(changed, Sigma) - Denoise(plain, Sigma)).Abs().Max(0).Max(0);
        int lastFelt = Array.FindLastIndex(Host.Read(effect), size => size > Unfelt * Change);
        return Math.Clamp(lastFelt + 1 - Band, 1, Furthest);
    }

    /// <summary>A length that the model leaves open is 1 for the batch and the channels, and else the tile's.</summary>
    private long[] LevelShape(NdArray tile)
    {
        long[] open = [1, 1, .. tile.Shape[2..]];
        return [.. (model.Level?.Shape ?? []).Select((length, axis) => length > 0 ? length : open[axis])];
    }

    private NdArray Run(NdArray tile, NdArray noisy, float sigma)
    {
        using OrtValue picture = OrtValue.CreateTensorValueFromMemory(tile.ToArray<float>(), [.. tile.Shape]);
        long[] shape = LevelShape(tile);
        float[] levels = [.. Enumerable.Repeat(sigma, (int)shape.Aggregate(1L, (a, b) => a * b))];
        using OrtValue level = OrtValue.CreateTensorValueFromMemory(levels, shape);
        using var options = new RunOptions { LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL };
        try
        {
            using var outputs = model.Level is { } second
                ? session.Run(options, [model.Picture, second.Name], [picture, level], session.OutputNames)
                : session.Run(options, [model.Picture], [picture], session.OutputNames);
            long[] found = outputs[0].GetTensorTypeAndShape().Shape;
            NdArray answer = found.SequenceEqual(noisy.Shape)
                ? NdArray.From(outputs[0].GetTensorDataAsSpan<float>(), found).RequireFinite($"What {name} returned")
                : throw new ArgumentException(
                    $"{name} is not a denoiser: it turns {string.Join('×', noisy.Shape)} into {string.Join('×', found)}.");
            return PredictsNoise ? answer.SetCombination(1, noisy, -1, answer) : answer;
        }
        catch (OnnxRuntimeException failure)
        {
            throw new ArgumentException(
                $"{name} fails on {string.Join('×', tile.Shape)}. {failure.Message.ReplaceLineEndings(" ")}", failure);
        }
    }
}
