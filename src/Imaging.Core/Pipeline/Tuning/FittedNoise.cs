namespace Imaging;

/// <summary>
/// Corrects a noise level that was measured as if the data were a picture. Random projections or Fourier samples are rough
/// throughout, so their signal is measured too, and a probe of that size says nothing of a fit's degrees of freedom. No fit
/// predicts unseen data better than the noise allows. So the error of prediction bounds the level, and the search is repeated
/// at that bound until the two agree.
/// </summary>
internal static class FittedNoise
{
    /// <summary>An error of prediction below this share of the level refutes it. A picture's is about 1, or more.</summary>
    private const double Refuting = 0.7;

    /// <summary>A search lowers the level about tenfold, so these reach the rounding of single precision.</summary>
    private const int MostSearches = 7;

    /// <summary>
    /// Whether a search predicted the data far better than its level of noise allows, or zeros between the data lowered that.
    /// </summary>
    public static bool IsNeeded(IReadOnlyList<WeightProblem> parts, WeightChoice found) =>
        IsRefutedBy(found) || parts.Any(part => part.Measured()?.Min() == 0);

    /// <summary>Judges the first weight alone by generalised cross-validation, which takes two solves.</summary>
    public static WeightChoice TryFirst(IReadOnlyList<WeightProblem> parts, WeightOptions options)
    {
        using var trials = new WeightTrials(parts, options with { Rule = WeightRule.Gcv }, journal: null);
        double first = options.First!.Value;
        return new(first, WeightRule.Guess) { Unpredicted = trials.At(first).Unpredicted(WeightRule.Gcv, options.Sigma!.Value) };
    }

    /// <summary>Searches again by generalised cross-validation, and reads the noise from the best fit's residual.</summary>
    /// <param name="parts">Problems with a squared error.</param>
    /// <param name="options">Those of the search that was made.</param>
    /// <param name="found">What it found.</param>
    /// <param name="firstFor">The first weight for noise that is some times that of the options.</param>
    public static (WeightChoice Choice, double Sigma) Search(
        IReadOnlyList<WeightProblem> parts, WeightOptions options, WeightChoice found, Func<double, double> firstFor)
    {
        double share = 1;
        int searches = 0;
        do
        {
            SearchAtBound(parts);
        }
        while (IsRefutedBy(found) && ++searches < MostSearches);

        // One probe is enough to find the level, but not the weight.
        bool isSettled = !IsRefutedBy(found);
        WeightProblem[] repeated = WeightProblem.Repeated(parts);
        if (isSettled && repeated.Length > parts.Count)
            SearchAtBound(repeated);
        if (!isSettled && !options.Cancellation.IsCancellationRequested)
        {
            string doubt = "The fit left less noise at each search, so the data may have none. Give sigma if it has some.";
            found = found with { Warnings = [.. found.Warnings, doubt] };
        }

        return (found, share * options.Sigma!.Value * OrOne(found.Unfitted));

        void SearchAtBound(IReadOnlyList<WeightProblem> problems)
        {
            if (options.Cancellation.IsCancellationRequested)
                return;
            share *= OrOne(found.Unpredicted);
            WeightOptions bound = options with { Rule = WeightRule.Gcv, Sigma = share * options.Sigma, First = firstFor(share) };
            found = WeightSearch.Run(problems, bound, forMisfit: null, journal: null);
        }
    }

    /// <summary>A fit that leaves no residual, or no degree of freedom, says nothing of the noise.</summary>
    private static double OrOne(double ratio) => double.IsNormal(ratio) ? ratio : 1;

    private static bool IsRefutedBy(WeightChoice found) => found.Unpredicted is > 0 and < Refuting;
}
