namespace Imaging;

// The automatic choices: the noise, a first weight from a formula, and a search from there.
internal abstract partial class Recipe
{
    // A measured noise level this many times off the gain's says that the values are not the counts that they are taken for.
    private const double LargestMismatch = 3;

    /// <summary>With fewer samples a search's statistics are noisier than the formula.</summary>
    private const int FewestSearched = 2048;

    /// <summary>The array in which the noise is measured.</summary>
    protected virtual NdArray Measured => Data;

    /// <summary>Whether the method has a λ.</summary>
    protected virtual bool HasWeight => true;

    /// <summary>Whether noise that is stronger at coarse scales can be told from the picture. After a blur it cannot.</summary>
    protected virtual bool SeesCoarseNoise => false;

    protected virtual WeightRule UsualRule => NoiseKind == NoiseModel.Impulse ? WeightRule.Guess : WeightRule.Sure;

    /// <summary>Makes the automatic choices for a channel, on some of its pictures.</summary>
    public virtual Choice Choose(int channel, Patch region)
    {
        (double? lambda, Choice known) = (Options.Lambda[channel], Known(channel, region));
        bool plugs = Method == RestoreMethod.PlugAndPlay || !HasWeight;
        if (lambda is not null && !plugs)
            return known with { Lambda = lambda };
        if (NoiseKind == NoiseModel.Impulse)
            return Search(region, known with { Lambda = ImpulseWeight(channel) }, null);

        // Near a mean m, the Poisson term is the squared error over m, and the variance is gain·m.
        bool counts = NoiseKind == NoiseModel.Poisson;
        NoiseLevel noise = MeasureNoise(region);
        double mean = counts ? Math.Max(0, MeanOf(region)) : 1;
        double? gain = !counts
            ? null
            : Options.Gain[channel] ?? (mean > 0 ? NoiseLevel.Gain(Measured, region) ?? noise.Sigma * noise.Sigma / mean : 0);
        bool coarse = known.Sigma is null && !counts && SeesCoarseNoise && noise.Coarse > noise.Sigma;
        double sigma = counts ? Math.Sqrt(gain!.Value * mean) : known.Sigma ?? (coarse ? noise.Coarse : noise.Sigma);
        Choice choice = known with
        {
            Sigma = counts ? null : sigma,
            Variance = gain,
            NoiseInResult = sigma * NoiseScale,
            FoundNoNoise = (known.Sigma is null && sigma == 0) || mean == 0,
            Warnings = known.Sigma is null ? [.. Doubts(channel, noise, sigma, mean, coarse)] : [],
        };

        double Guess(double level) => mean == 0 ? 0 : Weight(channel, region, noise with { Sigma = level }) / mean;
        return plugs ? choice with { Lambda = HasWeight ? lambda ?? PlugAndPlay.Weight : null }
            : sigma == 0 || (coarse && Options.LambdaRule is null) ? choice with { Lambda = Guess(sigma) }
            : Search(region, choice with { Lambda = Guess(sigma) }, misfit => Guess(misfit * sigma));
    }

    /// <summary>The options with each channel's choices filled in.</summary>
    public virtual RestoreOptions Keep(IReadOnlyList<Choice> choices) => Options with
    {
        Lambda = new(choices.Select(choice => choice.FoundNoNoise ? null : choice.Lambda)),
        Sigma = new(choices.Select(choice => choice.FoundNoNoise ? null : choice.Sigma)),
        Gain = new(choices.Select((choice, channel) => Options.Gain[channel] ?? (choice.FoundNoNoise ? null : choice.Variance))),
    };

    /// <summary>The noise's level in the result over that in the data.</summary>
    protected virtual double NoiseScale => 1;

    /// <summary>The tolerance of the solves in a search for λ.</summary>
    protected virtual double TrialTolerance => WeightProblem.UsualTolerance;

    /// <summary>What is settled before λ.</summary>
    protected virtual Choice Known(int channel, Patch region) => new(null, Options.Sigma[channel]);

    protected virtual NoiseLevel MeasureNoise(Patch region) => NoiseLevel.Of(Measured, region);

    /// <summary>The first λ beside a squared error.</summary>
    protected virtual double Weight(int channel, Patch region, NoiseLevel noise) => AutomaticWeight.Denoising(Data.Space, noise);

    /// <summary>The standard deviation of an array's real numbers.</summary>
    public static double Contrast(NdArray values)
    {
        using NdArray deviations = values - (values.Space.IsComplex ? 0 : values.Mean());
        return deviations.Norm() / Math.Sqrt(values.Space.Scalars);
    }

    /// <summary>The first λ beside an absolute error.</summary>
    protected virtual double ImpulseWeight(int channel) => AutomaticWeight.Impulse(Data.Space, sharpness: 1);

    /// <summary>The parts of a region on which a weight is tried.</summary>
    protected virtual IReadOnlyList<Patch> TrialParts(Patch region) => TrialCrops.Of(Measured, region, null);

    protected virtual double MeanOf(Patch region)
    {
        using NdArray part = Measured.RequireReal("Poisson noise").Slice(region.Start, region.Shape);
        return part.Mean();
    }

    /// <param name="region">The channel's pictures.</param>
    /// <param name="first">The noise, and the weight from which the search starts.</param>
    /// <param name="forMisfit">The weight for a residual that stays some times larger than the noise.</param>
    private Choice Search(Patch region, Choice first, Func<double, double>? forMisfit)
    {
        WeightRule rule = Options.LambdaRule ?? (region.Shape.Aggregate((a, b) => a * b) < FewestSearched ? WeightRule.Guess : UsualRule);
        if (rule == WeightRule.Guess || first.Lambda == 0)
            return first;

        WeightChoice found = WeightSearch.Run(
            [.. TrialParts(region).Select(part => Formulate(part, first, null).ForSearch(Options) with { Tolerance = TrialTolerance })],
            new() { Rule = rule, First = first.Lambda, Sigma = first.Sigma, Gain = first.Variance, Cancellation = Options.Cancellation },
            forMisfit,
            Journal);
        return first with { Lambda = found.Weight, Search = found, Warnings = [.. first.Warnings, .. found.Warnings] };
    }

    private IEnumerable<string> Doubts(int channel, NoiseLevel noise, double sigma, double mean, bool coarse)
    {
        bool counts = NoiseKind == NoiseModel.Poisson;
        if (sigma == 0 && Options.Gain[channel] is null)
            yield return $"No noise was found, so none was removed. Give {(counts ? "the gain" : "sigma")}{(HasWeight ? " or lambda" : "")}.";
        if (Options.Gain[channel] is { } gain && noise.Sigma > 0 && mean > 0 && Math.Max(sigma / noise.Sigma, noise.Sigma / sigma) > LargestMismatch)
            yield return Invariant(
                $"The noise suggests a gain near {noise.Sigma * noise.Sigma / mean:G3}, but the settings are for {gain:G3}. Check the gain.");
        if (coarse)
            yield return Invariant(
                $"The noise is correlated: {noise.Sigma:G3} between neighbours, but {sigma:G3} at coarser scales, which was used.");
        if (noise.Clipped > 0 && !counts)
            yield return Invariant(
                $"The data is clipped: {100 * noise.Clipped:0}% of it lies at its least or greatest value, where the noise is cut off.");
    }
}
