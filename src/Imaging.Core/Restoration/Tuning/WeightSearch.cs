using System.Globalization;

namespace Imaging;

/// <summary>Chooses the weight of a prior from the data alone.</summary>
public static class WeightSearch
{
    private const double Reach = 1e5;

    /// <summary>A residual this many times the noise, at a weight that is far too small, is the model's own.</summary>
    private const double LargestMisfit = 1.5;

    /// <summary>The λ for <c>fit + λ·prior</c>. It costs a few solves, each started from the one before.</summary>
    /// <param name="fit">The data term.</param>
    /// <param name="prior">All other terms. No weight changes the constraints among them.</param>
    /// <param name="options">The rule, and what is known of the noise.</param>
    public static WeightChoice ChooseWeight(this Loss fit, Functional prior, WeightOptions? options = null)
    {
        options ??= new();
        foreach (double? value in (double?[])[options.Sigma, options.Gain, options.First])
            _ = LeafFunctional.Positive(value ?? 1, "Each of the noise level, the gain and the first weight");
        bool counts = fit is PoissonLoss, squares = fit is SquaredL2Loss;
        double sigma = options.Sigma ?? (counts ? Math.Sqrt((options.Gain ?? 1) * fit.Data.Mean()) : Noise.Estimate(fit.Data));
        if (!(sigma > 0))
            throw new ArgumentException("No noise was found in the data. Give its level.");

        WeightRule rule = options.Rule ?? (!counts && !squares ? WeightRule.HeldOut : fit.Operator is null ? WeightRule.Sure : WeightRule.Gcv);
        double first = options.First ?? 0.3 * (fit.Operator?.NormBound ?? 1) * (counts ? sigma / fit.Data.Mean() : squares ? sigma : 1);
        return Run([new(fit, prior, null)], options with { Rule = rule, Sigma = sigma, First = first }, null, null);
    }

    /// <param name="parts">Problems that share the weight.</param>
    /// <param name="options">With a rule and a first weight.</param>
    /// <param name="forMisfit">The weight for a residual that stays some times larger than the noise; by default, that many times the first.</param>
    /// <param name="journal">Holds the search as it was after its last whole trial.</param>
    internal static WeightChoice Run(IReadOnlyList<WeightProblem> parts, WeightOptions options, Func<double, double>? forMisfit, Journal? journal)
    {
        (WeightRule rule, double first) = (options.Rule!.Value, options.First!.Value);
        if (rule == WeightRule.Guess || parts.Count == 0)
            return new(first, WeightRule.Guess);

        using var trials = new WeightTrials(parts, options, journal);
        SortedList<double, double> scores = [];
        if (Try(0) > LargestMisfit && options.Rule != WeightRule.HeldOut && Try(-4) is > LargestMisfit and double misfit)
        {
            return Chosen(forMisfit?.Invoke(misfit) ?? misfit * first, WeightRule.Guess, Invariant(
                $"The model does not fit: the residual stays {misfit:0.0} times the noise, so lambda was set for that level. ")
                + "Check the PSF or the geometry, the background and the noise model.");
        }

        // The bracket grows toward the better end, in longer strides the further it has gone, and is then narrowed.
        while (!options.Cancellation.IsCancellationRequested && Next(scores) is { } place)
        {
            if (Math.Abs(place) > Math.Log2(Reach))
                return Chosen(first, WeightRule.Guess, "No weight within reach was best, so the first guess was kept.");
            Try(place);
        }

        return Chosen(first * Math.Pow(2, Lowest(scores)), rule);

        // Scores the weight 2ᵖ times the first, and returns the residual over the noise.
        double Try(double place)
        {
            WeightEvidence sum = trials.At(first * Math.Pow(2, place));
            scores[place] = sum.Score(rule) is var score && double.IsNaN(score) ? double.PositiveInfinity : score;
            return sum.Misfit;
        }

        WeightChoice Chosen(double weight, WeightRule by, params string[] warnings) =>
            new(double.Parse(Invariant($"{weight:G4}"), CultureInfo.InvariantCulture), by)
            {
                Trials = [.. scores.Select(pair => (first * Math.Pow(2, pair.Key), pair.Value))],
                Warnings = warnings,
            };
    }

    private static int Best(SortedList<double, double> scores) => scores.IndexOfValue(scores.Values.Min());

    private static double? Next(SortedList<double, double> scores)
    {
        (int best, IList<double> places) = (Best(scores), scores.Keys);
        double at = places[best], stride = Math.Max(0.7, Math.Abs(at) / 2);
        return best == places.Count - 1 ? at + stride
            : best == 0 ? at - stride
            : at - places[best - 1] > 1.5 ? Math.Max((at + places[best - 1]) / 2, at - 1)
            : places[best + 1] - at > 1.5 ? Math.Min((at + places[best + 1]) / 2, at + 1)
            : null;
    }

    /// <summary>The bottom of the parabola through the best score and its neighbours.</summary>
    private static double Lowest(SortedList<double, double> scores)
    {
        (int i, IList<double> x, IList<double> y) = (Best(scores), scores.Keys, scores.Values);
        if (i == 0 || i == x.Count - 1)
            return x[i];
        double left = (y[i] - y[i - 1]) / (x[i] - x[i - 1]), right = (y[i + 1] - y[i]) / (x[i + 1] - x[i]);
        return double.IsFinite(right - left) && right > left ? ((x[i - 1] + x[i]) / 2) - (left * (x[i + 1] - x[i - 1]) / (2 * (right - left))) : x[i];
    }
}
