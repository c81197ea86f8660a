using Microsoft.ML.OnnxRuntime;

namespace Imaging;

/// <summary>A model that is called on one tile at a time. A tile is a float32 host array of 1 × channels × sides.</summary>
internal sealed class OnnxModel
{
    private static readonly Device OneThread = Device.CreateCpu(1);

    private readonly InferenceSession session;

    /// <summary>The channels that are fed, for each number that a picture may have. One more holds the noise level.</summary>
    private readonly Dictionary<int, int> feeds = [];

    public OnnxModel(InferenceSession session, string name)
    {
        this.session = session;
        Name = name;
        Shape = ModelShape.Of(session, name);
        if (Shape.Fed > 0)
            feeds[ModelShape.PictureChannels(Shape.Fed)] = Shape.Fed;
        else
            TryFeeds();
    }

    /// <summary>What a message calls it.</summary>
    public string Name { get; }

    public ModelShape Shape { get; }

    /// <summary>The fewest channels that it takes.</summary>
    public int Channels => feeds.Keys.Min();

    /// <summary>The sides of a tile that costs little, for trying the model.</summary>
    public long[] SmallSides => SidesOr(ModelTiles.Multiple * (Shape.Rank == 2 ? 2 : 1));

    /// <summary>A tile of the fewest channels for trying it. Such work takes one thread, whatever the caller allows.</summary>
    public Space TrialSpace(long[] sides) => new Space([1, Channels, .. sides]).To(OneThread);

    /// <summary>The model's own sides, with a length for those that it leaves open.</summary>
    public long[] SidesOr(long open) => [.. Shape.Sides.Select(side => side > 0 ? side : open)];

    /// <summary>How many of a picture's channels it takes at once: all if it can, else one.</summary>
    public int ChannelsOf(long channels) =>
        feeds.ContainsKey((int)channels) ? (int)channels
        : Channels == 1 ? 1
        : throw new ArgumentException($"{Name} takes {Channels} colours, but the picture has {channels}.");

    /// <summary>What it returns for a tile, which need not be finite.</summary>
    public NdArray Run(NdArray noisy, double sigma) => Run(noisy, sigma, feeds[(int)noisy.Shape[1]]);

    private static string Text(IEnumerable<long> shape) => string.Join('×', shape);

    /// <summary>An open channel axis says nothing of the weights behind it, so each number of channels is tried.</summary>
    private void TryFeeds()
    {
        List<string> failures = [];
        for (int fed = 1; fed <= ModelShape.MostChannels; fed++)
        {
            int channels = ModelShape.PictureChannels(fed);
            if (feeds.ContainsKey(channels))
                continue;
            try
            {
                using NdArray grey = NdArray.Full(new Space([1, channels, .. SmallSides]).To(OneThread), 0.5);
                Run(grey, sigma: 0.1, fed).Dispose();
                feeds[channels] = fed;
            }
            catch (ArgumentException failure)
            {
                failures.Add(failure.Message);
            }
        }

        if (feeds.Count == 0)
        {
            throw new ArgumentException($"{Name} leaves its channels open, but denoises neither 1 nor 3, "
                + $"with or without one more for the noise level. {failures[0]}");
        }
    }

    private NdArray Run(NdArray noisy, double sigma, int fed)
    {
        ReadOnlySpan<long> sides = noisy.Shape.AsSpan()[2..];
        using NdArray tile = NdArray.Full(new Space([1, fed, .. sides]).To(noisy.Device), sigma);
        tile.SetSlice(new long[tile.Space.Rank], noisy);
        long[] wanted = Shape.Tensor(noisy.Shape[1], sides);
        if (!Shape.ChannelsLast)
            return Call(tile, (float)sigma, LevelShape(sides), wanted);

        int[] order = [0, .. Enumerable.Range(2, Shape.Rank), 1];
        using NdArray interleaved = new Transpose(tile.Space, order).Apply(tile);
        using NdArray answer = Call(interleaved, (float)sigma, LevelShape(sides), wanted);
        var back = new Transpose(answer.Space, [0, Shape.Rank + 1, .. Enumerable.Range(1, Shape.Rank)]);
        return back.Apply(answer);
    }

    /// <summary>A length that the model leaves open is 1 for the batch and the channels, and else the tile's.</summary>
    private long[] LevelShape(ReadOnlySpan<long> sides)
    {
        long[] open = Shape.Tensor(1, sides);
        return [.. (Shape.Level?.Shape ?? []).Select((length, axis) => length > 0 ? length : open[axis])];
    }

    private NdArray Call(NdArray tile, float sigma, long[] levelShape, long[] wanted)
    {
        using OrtValue picture = OrtValue.CreateTensorValueFromMemory(tile.ToArray<float>(), [.. tile.Shape]);
        float[] levels = [.. Enumerable.Repeat(sigma, (int)levelShape.Aggregate(1L, (a, b) => a * b))];
        using OrtValue level = OrtValue.CreateTensorValueFromMemory(levels, levelShape);
        using var options = new RunOptions { LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL };
        try
        {
            using var outputs = Shape.Level is { } second
                ? session.Run(options, [Shape.Picture, second.Name], [picture, level], session.OutputNames)
                : session.Run(options, [Shape.Picture], [picture], session.OutputNames);
            long[] found = outputs[0].GetTensorTypeAndShape().Shape;
            if (!found.SequenceEqual(wanted))
                throw new ArgumentException($"{Name} is not a denoiser: it turns {Text(wanted)} into {Text(found)}.");
            return NdArray.From(outputs[0].GetTensorDataAsSpan<float>(), found).Reshape(new Space(found).To(tile.Device));
        }
        catch (OnnxRuntimeException failure)
        {
            string cause = failure.Message.ReplaceLineEndings(" ");
            throw new ArgumentException($"{Name} fails on {Text(tile.Shape)}. {cause}", failure);
        }
    }
}
