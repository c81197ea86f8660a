using System.Globalization;

namespace Imaging;

/// <summary>Chooses the weight of a prior from the data alone.</summary>
public static class WeightSearch
{
    /// <summary>How many times larger or smaller than the first a weight may be.</summary>
    private const double Reach = 1e5;

    /// <summary>A residual this many times the noise, at a weight that is far too small, is the model's own.</summary>
    private const double LargestMisfit = 1.5;

    /// <summary>That weight, in octaves from the first.</summary>
    private const double FarTooSmall = -4;

    /// <summary>The first weight without a formula, as a share of ‖A‖σ.</summary>
    private const double FirstShare = 0.3;

    /// <summary>The λ for <c>fit + λ·prior</c>. It costs a few solves, each started from the one before.</summary>
    /// <param name="fit">The data term.</param>
    /// <param name="prior">All other terms. No weight changes the constraints among them.</param>
    /// <param name="options">The rule, and what is known of the noise.</param>
    public static WeightChoice ChooseWeight(this Loss fit, Functional prior, WeightOptions? options = null)
    {
        options ??= new();
        if (fit.Model is not (null or LinearOperator))
            throw new ArgumentException($"The rules for a weight need a linear model, unlike {fit.Model}.");
        foreach (double? value in (double?[])[options.Sigma, options.Gain, options.First])
            _ = LeafFunctional.Positive(value ?? 1, "Each of the noise level, the gain and the first weight");
        double sigma = options.Sigma
            ?? (fit is PoissonLoss ? Math.Sqrt((options.Gain ?? 1) * fit.Data.Mean()) : Noise.Estimate(fit.Data));
        if (!(sigma > 0))
            throw new ArgumentException("No noise was found in the data. Give its level.");

        WeightRule rule = options.Rule ?? UsualRule(fit);
        WeightProblem[] problem = [new(fit, prior, null) { MayBeNoPicture = true }];
        bool mayBeSignal = options.Sigma is null && fit is SquaredL2Loss { Operator: not null };
        WeightProblem[] repeated = WeightProblem.Repeated(problem);
        if (!mayBeSignal || rule is WeightRule.Guess or WeightRule.HeldOut)
            return Search(repeated, rule);

        // Only cross-validation can check the level, so it comes before any rule that rests on that.
        WeightChoice found = Search(problem, WeightRule.Gcv);
        bool isFinal = repeated.Length == 1;
        if (FittedNoise.IsNeeded(problem, found))
        {
            double measured = sigma;
            (found, sigma) = FittedNoise.Search(problem, Settled(WeightRule.Gcv), found, share => FirstAt(share * measured));
            isFinal = true;
        }

        bool isDone = (isFinal && rule == WeightRule.Gcv) || options.Cancellation.IsCancellationRequested;
        return isDone ? found : Search(repeated, rule);

        double FirstAt(double level) => options.First ?? (FirstShare * (fit.Operator?.NormBound ?? 1) * SlopeAtNoise(fit, level));

        WeightOptions Settled(WeightRule by) => options with { Rule = by, Sigma = sigma, First = FirstAt(sigma) };

        WeightChoice Search(WeightProblem[] parts, WeightRule by) => Run(parts, Settled(by), forMisfit: null, journal: null);
    }

    /// <param name="parts">Problems that share the weight.</param>
    /// <param name="options">With a rule and a first weight.</param>
    /// <param name="forMisfit">
    /// The weight for a residual that stays some times larger than the noise; by default, that many times the first.
    /// </param>
    /// <param name="journal">Holds the search as it was after its last whole trial.</param>
    internal static WeightChoice Run(
        IReadOnlyList<WeightProblem> parts, WeightOptions options, Func<double, double>? forMisfit, Journal? journal)
    {
        WeightRule rule = options.Rule!.Value;
        double first = options.First!.Value;
        if (rule == WeightRule.Guess || parts.Count == 0)
            return new(first, WeightRule.Guess);

        HeldOutVoxels? voxels = parts[0].VolumeRule;
        double origin = voxels?.First ?? first;
        double margin = voxels is null ? 1 : HeldOutVoxels.Margin;
        rule = voxels is null ? rule : WeightRule.HeldOut;

        using var trials = new WeightTrials(parts, options with { Rule = rule }, journal);
        var scores = new WeightBracket(voxels is null ? WeightBracket.UsualStride : HeldOutVoxels.Stride);
        Dictionary<double, WeightEvidence> evidence = [];
        bool mayBeScarce = rule == WeightRule.Gcv && parts[0].MayBeNoPicture;
        bool mayNotFit = Try(0) > LargestMisfit && (voxels?.KnowsNoise ?? rule != WeightRule.HeldOut);
        if (mayNotFit && Try(FarTooSmall) is > LargestMisfit and < double.PositiveInfinity and double misfit)
        {
            string warning = Invariant($"The model does not fit: the residual stays {misfit:0.0} times the noise, ")
                + "so lambda was set for that level. Check the PSF or the geometry, the background and the noise model.";
            return Chosen(forMisfit?.Invoke(misfit) ?? (misfit * first), WeightRule.Guess, warning);
        }

        while (Next() is { } place)
        {
            if (options.Cancellation.IsCancellationRequested)
            {
                // The best weight so far must not be saved as the search's end.
                journal?.Interrupt();
                break;
            }

            // Without noise to fit, held-out data is predicted no worse however small the weight.
            if (place < -Math.Log2(Reach) && rule == WeightRule.HeldOut)
            {
                string doubt = "No weight was too small for the held-out data, so the largest that predicted it well was taken.";
                return Chosen(WeightAt(scores.HighestOfTheBest()), rule, doubt);
            }

            if (Math.Abs(place) > Math.Log2(Reach))
                return Chosen(first, WeightRule.Guess, "No weight within reach was best, so the first guess was kept.");
            Try(place);
        }

        return Chosen(margin * WeightAt(scores.Lowest()), rule);

        double WeightAt(double place) => origin * Math.Pow(2, place);

        // Where a fit nearly interpolates, GCV has a plateau with false minima, so the search also looks beyond its upper end.
        double? Next()
        {
            double? next = scores.Next();
            bool mayBeOnPlateau = mayBeScarce && evidence[scores.BestPlace].NearlyInterpolates;
            bool wouldEnd = next is null || next < -Math.Log2(Reach);
            return mayBeOnPlateau && wouldEnd && scores.Above() is { } above && above <= Math.Log2(Reach) ? above : next;
        }

        // Scores a weight, and returns the residual over the noise.
        double Try(double place)
        {
            WeightEvidence sum = trials.At(WeightAt(place));
            evidence[place] = sum;
            scores.Add(place, voxels?.Score(sum, place) ?? (sum.Score(rule) * (mayBeScarce ? sum.Caution(parts.Count) : 1)));
            return sum.Misfit;
        }

        WeightChoice Chosen(double weight, WeightRule by, params string[] warnings) =>
            new(double.Parse(Invariant($"{weight:G4}"), CultureInfo.InvariantCulture), by)
            {
                Trials = [.. scores.All.Select(pair => (WeightAt(pair.Key), pair.Value))],
                Warnings = warnings,
                Unpredicted = evidence[scores.BestPlace].Unpredicted(rule, options.Sigma ?? 1),
                Unfitted = evidence[scores.HighestOfTheBest()].Unfitted,
                NearlyInterpolates = evidence[scores.BestPlace].NearlyInterpolates,
            };
    }

    private static WeightRule UsualRule(Loss fit)
    {
        if (fit is not (PoissonLoss or SquaredL2Loss))
            return WeightRule.HeldOut;
        return fit.Operator is null ? WeightRule.Sure : WeightRule.Gcv;
    }

    /// <summary>The loss's slope at a residual of the noise's size.</summary>
    private static double SlopeAtNoise(Loss fit, double sigma) => fit switch
    {
        PoissonLoss => sigma / fit.Data.Mean(),
        SquaredL2Loss => sigma,
        _ => 1,
    };
}
