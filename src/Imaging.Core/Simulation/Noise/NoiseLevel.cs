using System.Numerics.Tensors;

namespace Imaging;

/// <summary>How much noise a picture holds, and how much detail.</summary>
/// <param name="Sigma">
/// From <see cref="NoiseBlocks"/>; or from the median size of what a second difference along every space axis leaves (Immerkær's
/// mask). That removes ramps and straight edges along the axes, and the median ignores the few large values at other edges.
/// </param>
/// <param name="Roughness">The σ of pure noise whose neighbours differ by as much, on average, as the picture's do.</param>
internal readonly record struct NoiseLevel(double Sigma, double Roughness)
{
    /// <summary>The median of |z| for a standard normal z.</summary>
    private const double NormalMedian = 0.6744897501960817;

    // This many residuals fix σ to about 1 %, so the time and memory do not grow with the picture.
    private const int Wanted = 1 << 16;
    private const int PerPatch = 256;
    private const int MaxVisits = 1 << 14;

    // By their order. Whole taps leave exact zeros in flat areas.
    private static readonly double[][] Differences = [[1], [1, -1], [1, -2, 1]];

    /// <summary>For noise that is correlated between neighbours, the level of white noise that needs as much smoothing; else zero.</summary>
    public double Coarse { get; init; }

    /// <summary>The share of the samples that lie at a limit.</summary>
    public double Clipped { get; init; }

    /// <summary>The variance over the mean, for photon counts; null if the picture is too small to say.</summary>
    public static double? Gain(NdArray picture, Patch region) =>
        new NoiseBlocks(picture, region).ByBrightness().Where(bin => bin.Mean > 0).Select(bin => bin.Variance / bin.Mean).ToArray() is [_, ..] ratios
            ? Quantile.Of(ratios, 0.4)
            : null;

    /// <summary>Measures a region of a host array, leaving out its flat areas and whatever touches a NaN.</summary>
    public static NoiseLevel Of(NdArray picture, Patch region, NoiseEstimator estimator = NoiseEstimator.Robust)
    {
        if (picture.Space.IsComplex)
        {
            var parts = new Space([.. picture.Space.Axes, new Axis(2, AxisRole.Component)], picture.Type.Real, picture.Device);
            return Of(picture.View(parts, 0), new Patch([.. region.Start, 0], [.. region.Shape, 2]), estimator);
        }

        NoiseLevel level = OfDifferences(picture, region, estimator == NoiseEstimator.Iqr);
        return estimator == NoiseEstimator.Robust && level.Sigma > 0 ? level.Refined(new NoiseBlocks(picture, region)) : level;
    }

    /// <summary>
    /// Texture grows steadily from scale to scale. Correlated noise grows fast up to its own scale and then levels off, and is
    /// told by that bend.
    /// </summary>
    private static double CoarseLevel(NoiseBlocks blocks, int color, double? finest) =>
        blocks.Sigma(2, color) is { } middle && middle > 1.4 * finest && middle / finest > 1.4 * blocks.Sigma(4, color) / middle
            ? Math.Max(middle, blocks.Plateau(4, color))
            : 0;

    private NoiseLevel Refined(NoiseBlocks blocks)
    {
        double?[] finest = [.. Enumerable.Range(0, blocks.Opponents).Select(color => blocks.Sigma(1, color))];
        if (finest[0] is null)
            return this with { Clipped = blocks.Clipped };

        double[] coarse = [.. finest.Select((sigma, color) => CoarseLevel(blocks, color, sigma))];
        return this with
        {
            Sigma = Math.Sqrt(finest.OfType<double>().Average(sigma => sigma * sigma)),
            Coarse = coarse.Max(),
            Clipped = blocks.Clipped,
        };
    }

    private static NoiseLevel OfDifferences(NdArray picture, Patch region, bool byQuartiles)
    {
        int[] axes = Array.FindAll(picture.Space.AxesOf(AxisRole.Space), axis => region.Shape[axis] > 1);
        var patches = new Patches(picture.Space, PerPatch, overlap: 2, region);
        var filter = new PatchFilter(picture.Space, patches.Capacity);
        double[] values = new double[patches.Capacity], buffer = new double[patches.Capacity];
        double[] sizes = new double[Wanted + patches.Capacity];
        int count = 0;
        double steps = 0, stepSum = 0;
        long stride = GoldenStride(patches.Count), index = 0;
        for (int visit = 0; axes.Length > 0 && visit < Math.Min(patches.Count, MaxVisits) && count < Wanted; visit++)
        {
            Patch patch = patches[index];
            index = (index + stride) % patches.Count;
            patch.Read(picture, values).CopyTo(buffer);
            int kept = KeepNoisy(Numbers(filter.Apply(buffer, patch.Shape, Mask).Span), sizes.AsSpan(count));
            count += kept;
            foreach (int along in kept > 0 ? axes : [])
            {
                values.CopyTo(buffer, 0);
                Span<double> differences = filter.Apply(buffer, patch.Shape, axis => Differences[axis == along ? 1 : 0]).Span;
                differences = Numbers(differences);
                (steps, stepSum) = (steps + differences.Length, stepSum + TensorPrimitives.SumOfMagnitudes<double>(differences));
            }
        }

        double gain = 1;
        foreach (int axis in axes)
            gain *= Mask(axis).Sum(tap => tap * tap);

        // Two samples of pure noise differ by 2σ/√π on average.
        if (count == 0)
            return default;
        Span<double> found = sizes.AsSpan(0, count);
        if (!byQuartiles)
            TensorPrimitives.Abs(found, found);
        double spread = byQuartiles ? (Quantile.Of(found, 0.75) - Quantile.Of(found, 0.25)) / 2 : Quantile.Of(found, 0.5);
        return new(spread / NormalMedian / Math.Sqrt(gain), stepSum / steps * Math.Sqrt(Math.PI) / 2);

        double[] Mask(int axis) => Differences[Math.Min(region.Shape[axis] - 1, 2)];
    }

    /// <summary>Moves the values that are not NaN to the front, and gives them.</summary>
    private static Span<double> Numbers(Span<double> values)
    {
        if (!TensorPrimitives.IsNaNAny<double>(values))
            return values;
        int count = 0;
        foreach (double value in values)
        {
            if (!double.IsNaN(value))
                values[count++] = value;
        }

        return values[..count];
    }

    /// <summary>
    /// Copies the residuals outside flat areas, and counts them. A lone zero is chance, as with integer pixels;
    /// a run of zeros is flat. In a patch that is mostly flat, the rest is an edge.
    /// </summary>
    private static int KeepNoisy(ReadOnlySpan<double> found, Span<double> sizes)
    {
        int kept = 0;
        for (int i = 0; i < found.Length; i++)
        {
            if (found[i] != 0 || (found[Math.Max(i - 1, 0)] != 0 && i + 1 < found.Length && found[i + 1] != 0))
                sizes[kept++] = found[i];
        }

        return 2 * kept < found.Length ? 0 : kept;
    }

    /// <summary>A stride that visits each of some places once, and spreads any number of the first visits evenly.</summary>
    private static long GoldenStride(long places)
    {
        long stride = (long)(0.6180339887498949 * places);
        while (!Coprime(stride, places))
            stride++;
        return stride;

        static bool Coprime(long a, long b) => b == 0 ? a == 1 : Coprime(b, a % b);
    }
}
