using System.Numerics;
using System.Runtime.InteropServices;

namespace Imaging;

/// <summary>
/// Measures noise where a picture has least texture, after Ponomarenko et al. (2007). Blocks of 8×8 are ranked by their low
/// cosine frequencies, and the noise is read from the high ones. White noise in the two is independent, so the ranking adds no bias.
/// </summary>
internal sealed class NoiseBlocks
{
    private const int Side = 8, Area = Side * Side, Fewest = 100, Most = 4096;

    /// <summary>The median of a mean of 28 squared normal numbers.</summary>
    private const double MedianPower = 0.9763;

    private static readonly double[][] High = [.. Enumerable.Range(0, Area).Where(k => (k / Side) + (k % Side) >= Side).Select(Wave)];

    private readonly NdArray picture;
    private readonly Patch region;
    private readonly int[] across, colors;
    private readonly (double Lowest, double Highest) clipped;

    /// <param name="picture">A real host array.</param>
    /// <param name="region">Blocks lie along its last two space axes.</param>
    public NoiseBlocks(NdArray picture, Patch region)
    {
        (this.picture, this.region) = (picture, region);
        across = [.. picture.Space.AxesOf(AxisRole.Space).Where(axis => region.Shape[axis] >= Side).TakeLast(2)];
        colors = picture.Space.AxesOf(AxisRole.Channel) is [int axis] && picture.Shape[axis] is 2 or 3 or 4 ? [axis] : [];

        // A level that one sample in fifty shares, at an end of the range, is a limit of the sensor or of the file.
        double[] values = [.. Enumerable.Range(0, Most).Select(k => Read(Place(k, 1, 1))).Where(double.IsFinite)];
        (double lowest, double highest) = values.Length > 0 ? (values.Min(), values.Max()) : (0, 0);
        (double below, double above) = (values.Count(x => x == lowest) / (double)Most, values.Count(x => x == highest) / (double)Most);
        if (region.Shape.Aggregate((a, b) => a * b) < 1000 || values.Distinct().Count() < 16)
            (below, above) = (0, 0);
        clipped = (below > 0.02 ? lowest : double.NaN, above > 0.02 ? highest : double.NaN);
        Clipped = (below > 0.02 ? below : 0) + (above > 0.02 ? above : 0);
    }

    /// <summary>The share of the samples that are clipped.</summary>
    public double Clipped { get; }

    /// <summary>The opponent colours, of which the first is the brightness.</summary>
    public int Opponents => colors is [int axis] ? (int)picture.Shape[axis] : 1;

    /// <summary>The level that white noise would need to be as strong at a scale; null if there are too few blocks.</summary>
    /// <param name="scale">The side of the squares over which the picture is first averaged.</param>
    /// <param name="opponent">The colour.</param>
    public double? Sigma(int scale, int opponent) => Gather(scale, opponent) is { Count: >= Fewest } blocks ? Math.Sqrt(Variance(blocks, 5)) : null;

    /// <summary>
    /// The same for correlated noise, from fewer blocks. Even the flattest may hold texture, which shows as low frequencies over twice as
    /// strong as the high ones, and lowers the result.
    /// </summary>
    public double Plateau(int scale, int opponent)
    {
        List<Block> blocks = Gather(scale, opponent);
        double high = Variance(blocks, 10), low = Quantile.Of([.. blocks.Select(block => block.Low / (Area - 1 - High.Length))], 0.05);
        return Math.Sqrt(high) * Math.Pow(2 * high / Math.Max(low, 1.7 * high), 0.25);
    }

    /// <summary>The noise's variance at each of some levels of brightness; empty if there are too few blocks.</summary>
    public (double Mean, double Variance)[] ByBrightness()
    {
        List<Block> blocks = Gather(1, null);
        int bins = Math.Min(12, blocks.Count / Fewest);
        return bins == 0 ? [] : [.. blocks.OrderBy(block => block.Mean).Chunk((blocks.Count + bins - 1) / bins)
            .Select(bin => (bin.OrderBy(block => block.Low).Take(bin.Length / 3).Average(block => block.Mean), Variance(bin, 3)))];
    }

    private static double[] Wave(int k) =>
        [.. Enumerable.Range(0, Area).Select(i => Cosine(k / Side, i / Side, Side) * Cosine(k % Side, i % Side, Side))];

    private static double Cosine(int k, int i, int n) => Math.Sqrt((k == 0 ? 1.0 : 2) / n) * Math.Cos(Math.PI * (i + 0.5) * k / n);

    /// <summary>A run is over before the JIT would have optimised TensorPrimitives for these short sums.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static Block Measure(double[] values)
    {
        Span<Vector<double>> block = MemoryMarshal.Cast<double, Vector<double>>(values.AsSpan());
        Vector<double> total = default, squares = default;
        foreach (Vector<double> part in block)
            total += part;
        double mean = Vector.Sum(total) / Area, high = 0;
        foreach (ref Vector<double> part in block)
            squares += (part -= new Vector<double>(mean)) * part;
        foreach (double[] wave in High)
        {
            Vector<double> products = default;
            for (int i = 0; i < block.Length; i++)
                products += block[i] * new Vector<double>(wave, i * Vector<double>.Count);
            high += Vector.Sum(products) * Vector.Sum(products);
        }

        return new(mean, Vector.Sum(squares) - high, high / High.Length);
    }

    private static double Variance(IReadOnlyCollection<Block> blocks, int share) =>
        Quantile.Of(
            blocks.OrderBy(block => block.Low).Take(Math.Max(blocks.Count / share, 32)).Select(block => block.High).ToArray(), 0.5) / MedianPower;

    /// <summary>Blocks from all over the region, less those that are flat, clipped or touch a NaN. With no opponent, colours are apart.</summary>
    private List<Block> Gather(int scale, int? opponent)
    {
        List<Block> blocks = [];
        if (across.Length < 2 || across.Any(axis => region.Shape[axis] < Side * scale))
            return blocks;

        // Blocks overlap by half on average, unless the picture is large.
        long wanted = Math.Min(Most / scale, 4 * region.Shape.Aggregate((a, b) => a * b) / Opponents / (Area * scale * scale));
        double[] values = new double[Area];
        for (int k = 0; k < wanted; k++)
        {
            long corner = Place(k, Side * scale, opponent is null ? 1 : Opponents);
            if (!(picture.Type.IsDouble ? Fill<double>(values, corner, scale, opponent) : Fill<float>(values, corner, scale, opponent)))
                continue;
            if (Measure(values) is var block && block.High * High.Length > Math.Pow(64 * picture.Type.Epsilon * block.Mean, 2))
                blocks.Add(block);
        }

        return blocks;
    }

    /// <summary>Sums squares of samples into a block, and says whether few of them are clipped.</summary>
    [MethodImpl(AggressiveOptimization)]
    private bool Fill<T>(double[] values, long corner, int scale, int? opponent)
        where T : unmanaged, INumberBase<T>
    {
        Array.Clear(values);
        (long down, int right, int limits) = (picture.Space.Stride(across[0]), checked((int)picture.Space.Stride(across[1])), 0);
        for (int c = 0; c < (opponent is null ? 1 : Opponents); c++, corner += colors is [int axis] ? picture.Space.Stride(axis) : 0)
        {
            double weight = (opponent is { } k ? Cosine(k, c, Opponents) : 1) / scale;
            for (int y = 0; y < Side * scale; y++)
            {
                Span<T> row = picture.AsSpan<T>(corner + (y * down), checked((((Side * scale) - 1) * right) + 1));
                Span<double> sums = values.AsSpan(y / scale * Side, Side);
                for (int x = 0, place = 0; x < Side; x++)
                {
                    double sum = 0;
                    for (int i = 0; i < scale; i++, place += right)
                    {
                        double value = double.CreateTruncating(row[place]);
                        limits += value == clipped.Lowest || value == clipped.Highest ? 1 : 0;
                        sum += value;
                    }

                    sums[x] += weight * sum;
                }
            }
        }

        // Photon counts are often zero, which is no clipping.
        return opponent is null || limits <= 4 * scale * scale;
    }

    /// <summary>The k-th of a sequence of corners that spreads evenly, for a block of some side and number of colours.</summary>
    private long Place(int k, int side, int depth)
    {
        long index = 0;
        for (int a = 0; a < region.Shape.Length; a++)
        {
            long room = region.Shape[a] - (across.Contains(a) ? side : colors.Contains(a) ? depth : 1) + 1;
            index += (region.Start[a] + (long)(Patch.Spread(k, a) * room)) * picture.Space.Stride(a);
        }

        return index;
    }

    private double Read(long index) => picture.Type.IsDouble ? picture.AsSpan<double>(index, 1)[0] : picture.AsSpan<float>(index, 1)[0];

    private readonly record struct Block(double Mean, double Low, double High);
}
