using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The layers of training/network.py, in order, from the file that training/export.py writes: float16 numbers, with each layer's
/// weights and then its biases.
/// </summary>
internal static class NetworkWeights
{
    public const int Fine = 48, Coarse = 96;

    /// <summary>The residual blocks on the way down, at the coarse scale, and on the way up. Each has two layers.</summary>
    public const int BlocksBefore = 1, BlocksInMiddle = 3, BlocksAfter = 2;

    /// <summary>The file's numbers, by which a checkpoint tells one edition of the network from another.</summary>
    public static Half[] Numbers()
    {
        using Stream file = typeof(NetworkWeights).Assembly.GetManifestResourceStream("network.f16")!;
        var numbers = new Half[file.Length / 2];
        file.ReadExactly(MemoryMarshal.AsBytes(numbers.AsSpan()));
        return numbers;
    }

    public static List<NetworkLayer> Read()
    {
        Half[] numbers = Numbers();
        int next = 0;

        NetworkLayer[] shapes =
        [
            new(1, Fine, 6) { Stride = 2, Padding = 2, RepeatsEdges = true },
            .. ResidualBlocks(BlocksBefore, Fine),
            new(Fine, Coarse, 2) { Stride = 2, RepeatsEdges = true },
            .. ResidualBlocks(BlocksInMiddle, Coarse),
            new(Coarse, Fine, 1) { Spread = 2, Accumulates = true },
            .. ResidualBlocks(BlocksAfter, Fine),
            new(Fine, 1, 3) { Padding = 1, Spread = 2 },
        ];
        List<NetworkLayer> layers = [.. shapes.Select(
            layer => layer with { Weights = Take(layer.Window * layer.Filters), Biases = Take(layer.Filters) })];
        RemoveMeans(layers[0]);
        return next == numbers.Length
            ? layers
            : throw new InvalidDataException("The embedded weights are those of another network.");

        double[] Take(int count)
        {
            (float[] singles, double[] doubles) = (new float[count], new double[count]);
            TensorPrimitives.ConvertToSingle(numbers.AsSpan(next, count), singles);
            TensorPrimitives.ConvertTruncating<float, double>(singles, doubles);
            next += count;
            return doubles;
        }
    }

    private static IEnumerable<NetworkLayer> ResidualBlocks(int count, int channels) =>
        Enumerable.Range(0, 2 * count).Select(index =>
            new NetworkLayer(channels, channels, 3) { Padding = 1, Rectifies = index % 2 == 0, Accumulates = index % 2 == 1 });

    /// <summary>
    /// Filters that sum to zero do not see the picture's offset. Rounding would spoil that, so it is done here.
    /// </summary>
    private static void RemoveMeans(NetworkLayer layer)
    {
        for (int filter = 0; filter < layer.Filters; filter++)
        {
            double sum = 0;
            for (int at = filter; at < layer.Weights.Length; at += layer.Filters)
                sum += layer.Weights[at];
            for (int at = filter; at < layer.Weights.Length; at += layer.Filters)
                layer.Weights[at] -= sum / layer.Window;
        }
    }
}
