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

    /// <summary>Whether a search predicted the data far better than its level of noise would allow.</summary>
    public static bool IsRefutedBy(WeightChoice found) => found.Unpredicted is > 0 and < Refuting;

    /// <summary>Searches again by generalised cross-validation, and reads the noise from the best fit's residual.</summary>
    /// <param name="parts">Problems with a squared error.</param>
    /// <param name="options">Those of the search that was made.</param>
    /// <param name="found">What it found.</param>
    /// <param name="firstFor">The first weight for noise that is some times that of the options.</param>
    public static (WeightChoice Choice, double Sigma) Search(
        IReadOnlyList<WeightProblem> parts, WeightOptions options, WeightChoice found, Func<double, double> firstFor)
    {
        double share = 1;
        for (int search = 0; search < MostSearches && !options.Cancellation.IsCancellationRequested; search++)
        {
            share *= found.Unpredicted is > 0 and < 1 ? found.Unpredicted : 1;
            WeightOptions lower = options with { Rule = WeightRule.Gcv, Sigma = share * options.Sigma, First = firstFor(share) };
            found = WeightSearch.Run(WeightProblem.Repeated(parts), lower, forMisfit: null, journal: null);
            if (!IsRefutedBy(found))
                return (found, Level());
        }

        if (options.Cancellation.IsCancellationRequested)
            return (found, Level());
        string doubt = "The fit left less noise at each search, so the data may have none. Give sigma if it has some.";
        return (found with { Warnings = [.. found.Warnings, doubt] }, Level());

        double Level() => share * options.Sigma!.Value * (double.IsNormal(found.Unfitted) ? found.Unfitted : 1);
    }
}
