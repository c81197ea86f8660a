namespace Imaging;

/// <summary>
/// The line that a camera's variance follows against the mean, fitted to blocks of 8×8. Each block gives its mean, and its
/// noise from its high frequencies. Plain averages of those are unbiased even where a block holds a single photon, unlike
/// medians, so the fit is by least squares, over the blocks that the line so far can explain.
/// </summary>
internal sealed class VarianceLine
{
    /// <summary>A read variance below this, in photons squared, cannot be told from a single photon in a block.</summary>
    public const double LeastReadVariance = 0.02;

    private const int Rounds = 6, Bins = 12;

    /// <summary>A block with more than this many times the line's variance at its high frequencies holds detail.</summary>
    private const double MostHigh = 2.5;

    /// <summary>One with less than this share of it is clipped.</summary>
    private const double LeastHigh = 0.2;

    /// <summary>
    /// The same bound for its low frequencies, unless fewer than a quarter of the blocks at a level would meet it.
    /// </summary>
    private const double MostLow = 3;

    /// <summary>In a block with this many photons, those bounds are twice as wide.</summary>
    private const double FewPhotons = 2;

    /// <summary>A share of the blocks, and the most power that those have, over the variance, in pure noise.</summary>
    private const double QuietShare = 0.1, QuietPower = 0.68;

    /// <summary>What detail adds differs from block to block by this many times more than noise does.</summary>
    private const double LeakSpread = 4;

    /// <summary>
    /// Detail that leaks this much is sharp to the sample. A block with less than that ratio of powers is white.
    /// </summary>
    private const double SharpLeak = 0.03, WhiteRatio = 1.25;

    private const int BusiestOneIn = 50;

    private readonly BlockPowers[] blocks;

    /// <summary>For each block, the variance that is expected of it, and its weight in the fit.</summary>
    private readonly double[] expected, weights;

    /// <summary>How many times each sample has been counted, by blocks that overlap.</summary>
    private readonly double overlap;

    private readonly double leastVariance;

    /// <summary>The blocks with the most power at their low frequencies.</summary>
    private readonly int[] busiest;

    /// <summary>The share of that power which a block's detail adds at its high ones.</summary>
    private double leak;

    /// <param name="rising">At least a hundred blocks, by their means.</param>
    /// <param name="samples">How many samples they were drawn from.</param>
    public VarianceLine(BlockPowers[] rising, long samples)
    {
        blocks = rising;
        expected = new double[blocks.Length];
        weights = new double[blocks.Length];
        overlap = 1 + ((double)blocks.Length * BlockPowers.Area / samples);
        for (int bin = 0; bin < Bins; bin++)
        {
            Range within = BinAt(bin);
            BlockPowers[] flattest = [.. blocks[within].OrderBy(block => block.Low)];
            double[] powers = Array.ConvertAll(flattest[..(1 + (flattest.Length / 3))], block => block.High);
            expected.AsSpan(within).Fill(Quantile.Of(powers, 0.5));
        }

        leastVariance = expected.Min() / 2;
        busiest =
            [.. Enumerable.Range(0, blocks.Length).OrderByDescending(k => blocks[k].Low).Take(blocks.Length / BusiestOneIn)];
    }

    /// <summary>Its slope.</summary>
    public double Gain { get; private set; }

    /// <summary>The level at which the variance would vanish.</summary>
    public double Level => Mean - (Variance / Gain);

    /// <summary>The level without light, from the third cumulant, which is gain² times the distance from it.</summary>
    public double Offset { get; private set; }

    public double GainError { get; private set; }

    public double OffsetError { get; private set; }

    public double LevelError => Math.Sqrt(
        Math.Pow(Variance / Gain, 2) * (Math.Pow(GainError / Gain, 2) + (overlap / 14 / weights.Count(w => w > 0))));

    /// <summary>
    /// The mean square of the blocks' relative distances from the line, or of the darker half's if that is less. Noise alone
    /// gives 1/14.
    /// </summary>
    public double Scatter { get; private set; }

    /// <summary>The variance at the brightest levels over that at the darkest.</summary>
    public double Span => expected[^(1 + (blocks.Length / 200))] / expected[blocks.Length / 50];

    /// <summary>Whether the busiest blocks hold detail that is sharp to the sample, and so looks like noise.</summary>
    public bool IsSharp => leak > SharpLeak;

    /// <summary>The mean of the darkest blocks.</summary>
    private double Darkest => blocks[blocks.Length / 50].Mean;

    /// <summary>
    /// The highest offset that the darkest of the blocks on the line allows, with three times the noise of its mean.
    /// </summary>
    public double HighestOffset => Array.FindIndex(weights, weight => weight > 0) is >= 0 and int k
        ? Math.Min(Darkest, blocks[k].Mean + (3 * Math.Sqrt(expected[k] / BlockPowers.Area)))
        : Darkest;

    /// <summary>The weighted means of the blocks' levels and variances, through which it passes.</summary>
    private double Mean { get; set; }

    private double Variance { get; set; }

    /// <summary>Fits both its slope and its height.</summary>
    public VarianceLine Free() => Fit(() =>
    {
        // A block's own read noise spreads its mean without raising its variance, which would flatten the line.
        double readVariance = Gain > 0 ? Math.Min(Gain * (Offset - Level), 2 * leastVariance) : 0;
        readVariance = readVariance > LeastReadVariance * Gain * Gain ? readVariance : 0;
        double spread = Sum(block => Math.Pow(block.Mean - Mean, 2));
        double ofLight = Math.Max(spread / 2, spread - (weights.Sum() * readVariance / BlockPowers.Area));
        GainError = Math.Sqrt(overlap / 14 / ofLight);
        return Sum(block => (block.Mean - Mean) * NoiseIn(block)) / ofLight;
    });

    public VarianceLine WithSlope(double gain) => Fit(() => gain);

    /// <summary>Fits the slope of a line through a point.</summary>
    public VarianceLine Through(double level, double variance) => Fit(() =>
    {
        Mean = Average(block => block.Mean, power: 1);
        Variance = Average(NoiseIn, power: 1);
        return Mean > level ? Math.Max(0, Variance - variance) / (Mean - level) : 0;
    });

    /// <summary>The greatest factor by which the blocks at some level lie off the line.</summary>
    public double WorstMiss()
    {
        double worst = 1;
        for (int bin = 0; bin < Bins; bin++)
        {
            (int first, int count) = BinAt(bin).GetOffsetAndLength(blocks.Length);
            int[] kept = [.. Enumerable.Range(first, count).Where(k => weights[k] > 0)];
            if (kept.Length < count / 8)
                continue;
            double ratio = kept.Average(k => blocks[k].High / (expected[k] + LeakOf(blocks[k])));
            worst = Math.Max(worst, Math.Max(ratio, 1 / ratio));
        }

        return worst;
    }

    /// <summary>
    /// Whether its slope comes from a few bright blocks that all hold sharp detail. A sharp star looks much like one photon of a
    /// large gain, but is not as white.
    /// </summary>
    public bool RestsOnPoints()
    {
        double dark = expected[blocks.Length / 50];
        double[] colours = [.. blocks
            .Where((_, k) => weights[k] > 0 && expected[k] > 3 * dark)
            .Select(block => block.Low / BlockPowers.LowCount / block.High)];
        bool areFew = colours.Length > 0 && colours.Length < weights.Count(weight => weight > 0) / 10;
        return areFew && IsSharp && Quantile.Of(colours, QuietShare) > WhiteRatio;
    }

    /// <summary>The slope that the quietest of the bright blocks allow, since detail can only add to their variance.</summary>
    public double LeastSlope()
    {
        double dark = expected[blocks.Length / 50];
        double[] slopes =
            [.. blocks.Where((block, k) => expected[k] > 3 * dark).Select(block => (block.High - dark) / (block.Mean - Darkest))];
        return slopes.Length == 0 ? Gain : Math.Clamp(Quantile.Of(slopes, QuietShare) / QuietPower, Gain / 10, Gain);
    }

    private Range BinAt(int bin) => (bin * blocks.Length / Bins)..((bin + 1) * blocks.Length / Bins);

    private VarianceLine Fit(Func<double> slope)
    {
        for (int round = 0; round < Rounds; round++)
        {
            if (!Weigh())
                break;
            Mean = Average(block => block.Mean, power: 2);
            Variance = Average(NoiseIn, power: 2);
            Gain = slope();
            for (int k = 0; k < blocks.Length; k++)
                expected[k] = Math.Max(leastVariance, Variance + (Gain * (blocks[k].Mean - Mean)));
            FindOffset();
            FindLeak();
        }

        Scatter = Math.Min(ScatterOf(blocks.Length), ScatterOf(blocks.Length / 2));
        return this;
    }

    private double ScatterOf(int darkest) => Enumerable.Range(0, darkest).Where(k => weights[k] > 0)
        .Select(k => weights[k] * Math.Pow(NoiseIn(blocks[k]) - expected[k], 2) / Slack(k))
        .DefaultIfEmpty(double.PositiveInfinity)
        .Average();

    /// <summary>The power that a block's detail is expected to add at its high frequencies.</summary>
    private double LeakOf(BlockPowers block) => leak * Math.Max(0, (block.Low / BlockPowers.LowCount) - (MostLow * block.High));

    private double NoiseIn(BlockPowers block) => block.High - LeakOf(block);

    /// <summary>The blocks with most detail show how much of it reaches the high frequencies, as a sharp star's does.</summary>
    private void FindLeak()
    {
        double[] shares = [.. busiest.Select(k => (blocks[k].High - expected[k]) * BlockPowers.LowCount / blocks[k].Low)];
        leak = Math.Clamp(Quantile.Of(shares, 0.5), 0, 1 / MostLow);
    }

    /// <summary>False if no block agrees with the line.</summary>
    private bool Weigh()
    {
        var lows = new double[blocks.Length];
        for (int k = 0; k < blocks.Length; k++)
            lows[k] = blocks[k].Low / BlockPowers.LowCount / expected[k];
        var mostLow = new double[blocks.Length];
        for (int bin = 0; bin < Bins; bin++)
            mostLow.AsSpan(BinAt(bin)).Fill(Math.Max(MostLow, Quantile.Of(lows[BinAt(bin)], 0.25)));
        for (int k = 0; k < blocks.Length; k++)
        {
            double slack = Slack(k);
            double high = blocks[k].High / (expected[k] + LeakOf(blocks[k]));
            bool isNoise = high * slack > LeastHigh && high < slack * MostHigh && lows[k] <= slack * mostLow[k];
            weights[k] = isNoise ? Math.Pow(expected[k] + (LeakSpread * LeakOf(blocks[k])), -2) : 0;
        }

        return weights.Sum() > 0;
    }

    /// <summary>How many times more a block scatters than Gaussian noise does, because it holds so few photons.</summary>
    private double Slack(int block) =>
        Gain > 0 ? 1 + (FewPhotons / Math.Max(1, BlockPowers.Area * expected[block] / (Gain * Gain))) : 1;

    /// <summary>The variance of a third moment grows with the cube of the variance, so the darkest blocks decide.</summary>
    private void FindOffset()
    {
        Offset = Average(OffsetOf, power: 3);
        double total = 0, squares = 0;
        for (int k = 0; k < blocks.Length; k++)
        {
            double weight = weights[k] / expected[k];
            total += weight;
            squares += Math.Pow(weight * (OffsetOf(blocks[k]) - Offset), 2);
        }

        OffsetError = Math.Sqrt(overlap * squares) / total;

        double OffsetOf(BlockPowers block) => block.Mean - (block.Third / (Gain * Gain));
    }

    private double Sum(Func<BlockPowers, double> term)
    {
        double sum = 0;
        for (int k = 0; k < blocks.Length; k++)
            sum += weights[k] * term(blocks[k]);
        return sum;
    }

    /// <summary>The mean over the blocks that count, each divided by a power of its variance.</summary>
    private double Average(Func<BlockPowers, double> term, int power)
    {
        double sum = 0, total = 0;
        for (int k = 0; k < blocks.Length; k++)
        {
            double weight = weights[k] * Math.Pow(expected[k], 2 - power);
            sum += weight * term(blocks[k]);
            total += weight;
        }

        return sum / total;
    }
}
