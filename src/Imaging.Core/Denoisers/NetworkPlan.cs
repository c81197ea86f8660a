using Imaging.Cpu;
using Imaging.Kernels;

namespace Imaging;

/// <summary>The network's layers, ready to run on one device in one precision.</summary>
internal sealed class NetworkPlan
{
    /// <summary>A result depends on the pixels up to 42 away. This is the next multiple of the coarse scale's pixel.</summary>
    public const int Margin = 44, CoarsePixel = 4;

    /// <summary>The side of the square over which <see cref="Average"/> works.</summary>
    public const int Neighbourhood = 7;

    private static readonly ConditionalWeakTable<Device, NetworkPlan> Singles = [], Doubles = [];

    private readonly LayerPlan[] layers;
    private readonly LayerPlan average;

    private NetworkPlan(Device device, ElementType type)
    {
        layers = [.. NetworkWeights.Read().Select(layer => device.Plan(layer, type))];
        average = device.Plan(Averaging(), type);
    }

    public static NetworkPlan For(Space space) => space.Type.IsDouble
        ? Doubles.GetValue(space.Device, static device => new(device, ElementType.Float64))
        : Singles.GetValue(space.Device, static device => new(device, ElementType.Float32));

    /// <summary>
    /// The numbers of scratch that a tile needs: two maps at the fine scale, the second of which holds both coarse ones.
    /// </summary>
    public static long Room(long rows, long columns) =>
        4 * NetworkWeights.Coarse * Blocks.Ceiling(rows, CoarsePixel) * Blocks.Ceiling(columns, CoarsePixel);

    /// <summary>
    /// Writes σ·N(y/σ), the estimate of the noise, for the part of a tile that starts at an even row and column.
    /// Rectifiers commute with a positive scale, so it is the biases that are multiplied by σ, and nothing is divided.
    /// </summary>
    public void EstimateNoise(
        in FeatureMap tile, long top, long left, in FeatureMap noise, double sigma, NdArray scratch, Workspace workspace)
    {
        long half = scratch.Length / 2;
        FeatureMap fine = Halved(tile, scratch, 0, NetworkWeights.Fine);
        FeatureMap coarse = Halved(fine, scratch, half, NetworkWeights.Coarse);
        int next = 0;

        Convolve(tile, fine);
        RunBlocks(NetworkWeights.BlocksBefore, fine, half);
        Convolve(fine, coarse);
        RunBlocks(NetworkWeights.BlocksInMiddle, coarse, half + (half / 2));
        Convolve(coarse, fine);
        RunBlocks(NetworkWeights.BlocksAfter, fine, half);
        Convolve(fine with { Top = top / 2, Left = left / 2 }, noise);

        void Convolve(in FeatureMap source, in FeatureMap target) => layers[next++].Run(source, target, sigma, workspace);

        void RunBlocks(int count, in FeatureMap x, long spare)
        {
            for (int block = 0; block < count; block++)
            {
                Convolve(x, x with { Start = spare });
                Convolve(x with { Start = spare }, x);
            }
        }
    }

    /// <summary>Writes the mean of the neighbourhood of each pixel of a grey picture, which is zero beyond its edges.</summary>
    public void Average(in FeatureMap picture, in FeatureMap means, Workspace workspace) =>
        average.Run(picture, means, 0, workspace);

    private static FeatureMap Halved(in FeatureMap map, NdArray array, long start, int channels) =>
        new(array, start, (map.Rows + 1) / 2, (map.Columns + 1) / 2, (map.Columns + 1) / 2 * channels);

    /// <summary>One window serves 4×4 pixels, so that there are filters enough to fill a vector.</summary>
    private static NetworkLayer Averaging()
    {
        const int Spread = 4, Size = Neighbourhood + Spread - 1;
        double[] weights =
        [
            .. from tap in Enumerable.Range(0, Size * Size)
               from pixel in Enumerable.Range(0, Spread * Spread)
               select Near((tap / Size) - (pixel / Spread)) * Near((tap % Size) - (pixel % Spread)),
        ];
        return new(1, 1, Size)
        {
            Stride = Spread,
            Spread = Spread,
            Padding = Neighbourhood / 2,
            Weights = weights,
            Biases = new double[Spread * Spread]
        };

        static double Near(int distance) => distance is >= 0 and < Neighbourhood ? 1.0 / Neighbourhood : 0;
    }
}
