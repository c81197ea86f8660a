namespace Imaging;

/// <summary>How much noise a picture holds, and how much detail.</summary>
/// <param name="Sigma">From <see cref="NoiseBlocks"/>; or, with too few of those, from <see cref="NoiseDifferences"/>.</param>
/// <param name="Roughness">The σ of pure noise whose neighbours differ by as much, on average, as the picture's do.</param>
internal readonly record struct NoiseLevel(double Sigma, double Roughness)
{
    /// <summary>The factor by which correlated noise grows at least from one scale to the next, and then grows less.</summary>
    private const double Bend = 1.4;

    /// <summary>A scene whose amplitudes fall as 1/f grows by this from one scale to the next, and most grow by more.</summary>
    private const double TextureGrowth = 2;

    /// <summary>Texture only raises a variance, so the gain is taken a little below the median of the ratios.</summary>
    private const double GainQuantile = 0.4;

    /// <summary>
    /// For noise that is correlated between neighbours, the level of white noise that needs as much smoothing; else zero.
    /// </summary>
    public double Coarse { get; init; }

    /// <summary>The share of the samples that lie at a limit.</summary>
    public double Clipped { get; init; }

    /// <summary>The variance over the mean, for photon counts; null if the picture is too small to say.</summary>
    public static double? Gain(NdArray picture, Patch region)
    {
        (double Mean, double Variance)[] bins = new NoiseBlocks(picture, region).ByBrightness();
        double[] ratios = bins.Where(bin => bin.Mean > 0).Select(bin => bin.Variance / bin.Mean).ToArray();
        return ratios.Length > 0 ? Quantile.Of(ratios, GainQuantile) : null;
    }

    /// <summary>Measures a region of an array on its device, leaving out its flat areas and whatever touches a NaN.</summary>
    public static NoiseLevel Of(NdArray picture, Patch region, NoiseEstimator estimator = NoiseEstimator.Robust)
    {
        if (picture.Space.IsComplex)
        {
            var parts = new Space([.. picture.Space.Axes, new Axis(2, AxisRole.Component)], picture.Type.Real, picture.Device);
            return Of(picture.View(parts, 0), new Patch([.. region.Start, 0], [.. region.Shape, 2]), estimator);
        }

        NoiseLevel level = NoiseDifferences.Measure(picture, region, estimator == NoiseEstimator.Iqr);

        // Planes of NaN between the measured ones spoil every difference across planes, so each plane is then taken alone.
        if (level.Sigma == 0 && picture.Space.AxesOf(AxisRole.Space) is [int depth, _, _] && !picture.IsFinite())
        {
            Space whole = picture.Space;
            var planes = new Space(
                whole.Axes.SetItem(depth, whole.Axes[depth] with { Role = AxisRole.Batch }), whole.Type, whole.Device);
            return Of(picture.View(planes, 0), region, estimator);
        }

        return estimator == NoiseEstimator.Robust && level.Sigma > 0 ? level.Refined(new NoiseBlocks(picture, region)) : level;
    }

    /// <summary>
    /// Texture grows steadily from scale to scale. Correlated noise grows fast up to its own scale and then levels off, and is
    /// told by that bend.
    /// </summary>
    private static double CoarseLevel(NoiseBlocks blocks, int color, double? finest)
    {
        double? middle = blocks.Sigma(2, color);
        bool growsFast = middle > Bend * finest;
        if (!growsFast)
            return 0;
        double? coarse = blocks.Sigma(4, color);
        bool levelsOff = middle / finest > Bend * coarse / middle;
        if (levelsOff)
            return Math.Max(middle!.Value, blocks.Plateau(4, color));

        // A colour camera smooths its noise, which moves the bend to the next scale.
        double? lastGrowth = blocks.Opponents == 3 && color == 0 ? blocks.Sigma(8, color) / coarse : null;
        bool levelsOffLater = lastGrowth < TextureGrowth && coarse / finest > Math.Pow(Bend * lastGrowth.Value, 2);
        return levelsOffLater ? Math.Max(coarse!.Value, blocks.Plateau(8, color)) : 0;
    }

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
}
