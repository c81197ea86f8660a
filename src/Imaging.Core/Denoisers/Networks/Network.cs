using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Imaging.Kernels;

namespace Imaging;

/// <summary>A layer, and the maps that it reads and writes.</summary>
internal readonly record struct NetworkStep(int Source, int Target, NetworkLayer Layer);

/// <summary>
/// A convolutional network that estimates noise, as a list of layers between numbered maps. docs/network.md has its format.
/// </summary>
internal sealed class Network
{
    /// <summary>The maps of the noisy samples and of the estimate. The others hold features.</summary>
    public const int Input = 0, Output = 1;

    private const int Version = 1, HeaderWords = 5, LayerWords = 17;

    private static readonly Lazy<Network> ShippedGrey = Embedded("grey");
    private static readonly Lazy<Network> ShippedColour = Embedded("colour");
    private static readonly Lazy<Network> ShippedVolume = Embedded("volume");
    private static readonly Lazy<Network> OfRelease = Embedded("released");

    private readonly Half[] file;

    /// <param name="file">All of its 16-bit words.</param>
    public Network(Half[] file)
    {
        this.file = file;
        ReadOnlySpan<ushort> words = MemoryMarshal.Cast<Half, ushort>(file);
        if (!MemoryMarshal.AsBytes(words).StartsWith("IMGN"u8) || words is not [_, _, Version, ushort kinds, ushort count, ..])
            throw new InvalidDataException($"The file is not a network of version {Version}.");

        Steps = new NetworkStep[count];
        int next = HeaderWords + (count * LayerWords);
        for (int index = 0; index < count; index++)
        {
            ReadOnlySpan<ushort> row = words.Slice(HeaderWords + (index * LayerWords), LayerWords);
            NetworkLayer layer = LayerOf(row);
            int weights = layer.Taps * layer.Filters;
            layer = layer with
            {
                Weights = row[16] > 0 ? Expand(Take(weights / 2).Span, Take(layer.Filters).Span) : Take(weights),
                Biases = Take(kinds * layer.Filters),
            };
            Steps[index] = new(row[0], row[1], layer);
            Maps = Math.Max(Maps, row[1] + 1);
        }

        if (next != file.Length)
            throw new InvalidDataException("The network's file is longer than its layers.");
        (Period, Reach) = MeasureReach();

        ReadOnlyMemory<Half> Take(int length) => (next += length) <= file.Length
            ? file.AsMemory(next - length, length)
            : throw new InvalidDataException("The network's file ends before its last layer.");
    }

    public static Network Grey => ShippedGrey.Value;

    public static Network Colour => ShippedColour.Value;

    public static Network Volume => ShippedVolume.Value;

    /// <summary>The one network of release 1.0.0.</summary>
    public static Network Released => OfRelease.Value;

    public static Network[] Shipped => [Grey, Colour, Volume];

    public NetworkStep[] Steps { get; }

    /// <summary>How many maps its layers use.</summary>
    public int Maps { get; }

    /// <summary>The channels of a sample, which it denoises together.</summary>
    public int Channels => Steps[0].Layer.Inputs;

    /// <summary>How many space axes it sees at once.</summary>
    public int Rank => Reach.Z > 0 ? 3 : 2;

    /// <summary>How many samples away the input can bear on a result at all.</summary>
    public Zyx Reach { get; }

    /// <summary>The size of a sample at its coarsest scale. A shift by this only shifts the result.</summary>
    public Zyx Period { get; }

    /// <summary>Its file, whose checksum is its identity.</summary>
    public ReadOnlySpan<byte> Bytes => MemoryMarshal.AsBytes(file.AsSpan());

    private static Lazy<Network> Embedded(string name) => new(() =>
    {
        using Stream stream = typeof(Network).Assembly.GetManifestResourceStream($"{name}.net")!;
        Half[] words = GC.AllocateUninitializedArray<Half>((int)stream.Length / 2);
        stream.ReadExactly(MemoryMarshal.AsBytes(words.AsSpan()));
        return new(words);
    });

    private static NetworkLayer LayerOf(ReadOnlySpan<ushort> row) => new(row[2], row[3], new(row[4], row[5], row[6]))
    {
        Stride = new(row[7], row[8], row[9]),
        Spread = new(row[10], row[11], row[12]),
        Centres = row[0] == Input,
        Limit = row[13] > 0 ? row[13] : double.PositiveInfinity,
        Rectifies = row[14] > 0,
        Accumulates = row[15] > 0,
    };

    /// <summary>Weights from signed bytes, each of which counts its filter's step.</summary>
    private static Half[] Expand(ReadOnlySpan<Half> bytes, ReadOnlySpan<Half> steps)
    {
        ReadOnlySpan<sbyte> multiples = MemoryMarshal.Cast<Half, sbyte>(bytes);
        var weights = new Half[multiples.Length];
        (float[] scales, float[] row) = (new float[steps.Length], new float[steps.Length]);
        TensorPrimitives.ConvertToSingle(steps, scales);
        for (int at = 0; at < weights.Length; at += row.Length)
        {
            TensorPrimitives.ConvertTruncating<sbyte, float>(multiples.Slice(at, row.Length), row);
            TensorPrimitives.Multiply(row, scales, row);
            TensorPrimitives.ConvertToHalf(row, weights.AsSpan(at));
        }

        return weights;
    }

    /// <summary>Follows how far each map sees beyond the input samples that one of its own stands for.</summary>
    private (Zyx Period, Zyx Reach) MeasureReach()
    {
        var sizes = new Zyx[Maps];
        var reaches = new Zyx[Maps];
        Zyx period = sizes[Input] = Zyx.One;
        foreach ((int source, int target, NetworkLayer layer) in Steps)
        {
            Zyx step = sizes[source] * layer.Stride, size = step / layer.Spread;
            Zyx reach = reaches[source] + (layer.Padding * sizes[source]) + step - size;
            reaches[target] = layer.Accumulates ? Zyx.Max(reach, reaches[target]) : reach;
            sizes[target] = size;
            period = Zyx.Max(period, size);
        }

        return (period, reaches[Output]);
    }
}
