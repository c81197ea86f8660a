using Imaging.Kernels;
using static Imaging.BlockPowers;

namespace Imaging;

/// <summary>
/// Measures noise where a picture has least texture, after Ponomarenko et al. (2007). Blocks of 8×8 are ranked by their low
/// cosine frequencies, and the noise is read from the high ones. White noise in the two is independent, so the ranking adds no
/// bias.
/// </summary>
internal sealed class NoiseBlocks
{
    private const int Fewest = 100, Most = 4096;

    /// <summary>In a region with fewer samples, chance can put many at one level.</summary>
    private const int FewestClipped = 1000;

    /// <summary>The median of a mean of 28 squared normal numbers.</summary>
    private const double MedianPower = 0.9763;

    /// <summary>If fewer than one block in this many counts, up to so many rounds of them are taken.</summary>
    private const int SparseShare = 4, MostRounds = 32;

    private const int MostBrightnessBins = 12, FewestFlat = 32;

    private readonly NdArray picture;
    private readonly Patch region;
    private readonly int[] across, colors;
    private readonly Clipping clipping = Clipping.None;

    /// <summary>For each round, how many of the samples under each block are clipped, in all its colours.</summary>
    private readonly Dictionary<(int Scale, int First), double[]> clippedCounts = [];

    /// <param name="picture">A real array, which stays on its device.</param>
    /// <param name="region">Blocks lie along its last two space axes.</param>
    public NoiseBlocks(NdArray picture, Patch region)
    {
        this.picture = picture;
        this.region = region;
        across = [.. picture.Space.AxesOf(AxisRole.Space).Where(axis => region.Shape[axis] >= Side).TakeLast(2)];
        colors = picture.Space.AxesOf(AxisRole.Channel) is [int axis] && picture.Shape[axis] is 2 or 3 or 4 ? [axis] : [];

        if (Samples >= FewestClipped)
            clipping = Clipping.Of(new WindowSums(Corners(first: 0, Most, side: 1, depth: 1), [0]).Of(picture));
    }

    /// <summary>Whether <see cref="All"/> have their <see cref="BlockPowers.Third"/>, and lack those that are clipped.</summary>
    public bool IsForSensor { get; init; }

    /// <summary>The share of the samples that are clipped.</summary>
    public double Clipped => clipping.Share;

    /// <summary>The opponent colours, of which the first is the brightness.</summary>
    public int Opponents => colors is [int axis] ? (int)picture.Shape[axis] : 1;

    private long Samples => region.Shape.Aggregate((a, b) => a * b);

    /// <summary>The level that white noise would need to be as strong at a scale; null if there are too few blocks.</summary>
    /// <param name="scale">The side of the squares over which the picture is first averaged.</param>
    /// <param name="opponent">The colour.</param>
    public double? Sigma(int scale, int opponent)
    {
        List<BlockPowers> blocks = Gather(scale, opponent);
        return blocks.Count >= Fewest ? Math.Sqrt(Variance(blocks, oneIn: 5)) : null;
    }

    /// <summary>
    /// The same for correlated noise, from fewer blocks. Even the flattest may hold texture, which shows as low frequencies over
    /// twice as strong as the high ones, and lowers the result.
    /// </summary>
    public double Plateau(int scale, int opponent)
    {
        const double FlattestShare = 0.05, LeastLowOverHigh = 1.7;
        List<BlockPowers> blocks = Gather(scale, opponent);
        double high = Variance(blocks, oneIn: 10);
        double low = Quantile.Of([.. blocks.Select(block => block.Low / LowCount)], FlattestShare);
        return Math.Sqrt(high) * Math.Pow(2 * high / Math.Max(low, LeastLowOverHigh * high), 0.25);
    }

    /// <summary>Blocks of single colours at the finest scale; none if the region is too small.</summary>
    public List<BlockPowers> All() => Gather(1, null);

    /// <summary>As many again as <see cref="All"/>, for a round from 1 on; null if the region has no room for those.</summary>
    public List<BlockPowers>? Further(int round) => (round + 1) * Most <= Room(1) ? Round(1, null, round * Most, Most) : null;

    /// <summary>The noise's variance at each of some levels of brightness; empty if there are too few blocks.</summary>
    public (double Mean, double Variance)[] ByBrightness()
    {
        const int OneIn = 3;
        List<BlockPowers> blocks = All();
        int bins = Math.Min(MostBrightnessBins, blocks.Count / Fewest);
        if (bins == 0)
            return [];
        int perBin = (blocks.Count + bins - 1) / bins;
        return [.. blocks.OrderBy(block => block.Mean).Chunk(perBin).Select(bin => (Brightness(bin), Variance(bin, OneIn)))];

        static double Brightness(BlockPowers[] bin) => Flattest(bin, bin.Length / OneIn).Average(block => block.Mean);
    }

    private static IEnumerable<BlockPowers> Flattest(IEnumerable<BlockPowers> blocks, int count) =>
        blocks.OrderBy(block => block.Low).Take(count);

    /// <summary>The noise's variance in the flattest blocks, which are one in so many of them all.</summary>
    private static double Variance(IReadOnlyCollection<BlockPowers> blocks, int oneIn)
    {
        double[] powers = Flattest(blocks, Math.Max(blocks.Count / oneIn, FewestFlat)).Select(block => block.High).ToArray();
        return Quantile.Of(powers, 0.5) / MedianPower;
    }

    /// <summary>
    /// Blocks from all over the region, less those that are flat, clipped or touch a NaN. With no opponent, colours are apart.
    /// </summary>
    private List<BlockPowers> Gather(int scale, int? opponent)
    {
        long room = Room(scale);
        int wanted = (int)Math.Min(Most / scale, room);
        bool blocksFit = across.Length == 2 && across.All(axis => region.Shape[axis] >= Side * scale);
        if (wanted < Fewest || !blocksFit)
            return [];

        // Where most of the region is flat, further rounds find enough blocks on a small specimen.
        List<BlockPowers> blocks = Round(scale, opponent, first: 0, wanted);
        long rounds = blocks.Count * MostRounds < Fewest ? 1 : Math.Min(MostRounds, room / wanted);
        for (int round = 1; round < rounds && blocks.Count < wanted / SparseShare; round++)
            blocks.AddRange(Round(scale, opponent, round * wanted, wanted));
        return blocks;
    }

    /// <summary>How many blocks there are, if they overlap by half on average.</summary>
    private long Room(int scale) => 4 * Samples / Opponents / (Area * scale * scale);

    /// <summary>The blocks that count, among some consecutive ones of an even sequence.</summary>
    private List<BlockPowers> Round(int scale, int? opponent, int first, int count)
    {
        int depth = opponent is null ? 1 : Opponents;
        long down = picture.Space.Stride(across[0]), right = picture.Space.Stride(across[1]);
        long[] corners = Corners(first, count, Side * scale, depth);
        var colours = new Run(depth, colors is [int axis] ? picture.Space.Stride(axis) : 0);

        // A block's sample is the sum of a square of the picture's.
        long[] cells = WindowSums.Box(new Run(Side, scale * down), new Run(Side, scale * right));
        long[] square = WindowSums.Box(colours, new Run(scale, down), new Run(scale, right));
        var weights = new double[square.Length];
        for (int c = 0; c < depth; c++)
            Array.Fill(weights, (opponent is { } k ? Cosine(k, c, depth) : 1) / scale, c * scale * scale, scale * scale);
        using NdArray samples = new WindowSums(corners, cells, square, weights).Of(picture);

        // Photon counts are often zero, which is no clipping.
        bool looks = Clipped > 0 && (opponent is not null || IsForSensor);
        double[]? clipped = looks ? ClippedCounts(scale, first, corners, colours) : null;
        return [.. Of(samples, IsForSensor).Where((block, k) => !IsClipped(block, k) && ExceedsRounding(block))];

        bool IsClipped(BlockPowers block, int k) => clipped?[k] > 4 * scale * scale && !(IsForSensor && IsDark(block));

        // Noise cannot reach the floor from further than this, so the block lies across the edge of a mask.
        bool IsDark(BlockPowers block) => block.Mean - clipping.Lowest < 2 * Math.Sqrt(block.High);
    }

    private bool ExceedsRounding(BlockPowers block) =>
        block.High * HighCount > Math.Pow(64 * picture.Type.Epsilon * block.Mean, 2);

    private double[] ClippedCounts(int scale, int firstBlock, long[] corners, Run colours)
    {
        if (clippedCounts.TryGetValue((scale, firstBlock), out double[]? counts))
            return counts;

        // Larger blocks are taken fewer at a time, which bounds the memory.
        Run Along(int axis) => new(Side * scale, picture.Space.Stride(across[axis]));
        long[] block = WindowSums.Box(colours, Along(0), Along(1));
        counts = new double[corners.Length];
        for (int first = 0, batch = Most / (scale * scale); first < corners.Length; first += batch)
        {
            using NdArray samples = new WindowSums(corners[first..Math.Min(first + batch, corners.Length)], block).Of(picture);
            clipping.CountIn(samples).CopyTo(counts, first);
        }

        clippedCounts[(scale, firstBlock)] = counts;
        return counts;
    }

    /// <summary>Corners that spread evenly over the region, for blocks of some side and number of colours.</summary>
    private long[] Corners(int first, int count, int side, int depth)
    {
        var corners = new long[count];
        for (int a = 0; a < region.Shape.Length; a++)
        {
            int length = across.Contains(a) ? side : 1;
            long room = region.Shape[a] - (colors.Contains(a) ? depth : length) + 1;
            long stride = picture.Space.Stride(a);
            for (int k = 0; k < count; k++)
                corners[k] += (region.Start[a] + (long)(Patch.Spread(first + k, a) * room)) * stride;
        }

        return corners;
    }
}
