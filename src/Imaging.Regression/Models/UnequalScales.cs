namespace Imaging.Regression;

/// <summary>The warning that a penalty falls on columns of unlike scales, and so mostly on the narrow ones.</summary>
internal static class UnequalScales
{
    /// <summary>Spreads this far apart always warn.</summary>
    private const double WideRatio = 1000;

    /// <summary>A column this much narrower than the widest warns if the fit leaves it unused, though it would predict.</summary>
    private const double NarrowRatio = 20;

    /// <summary>A correlation with the residual counts from this size on, and from this many standard errors.</summary>
    private const double LeastCorrelation = 0.2, LeastScore = 4;

    /// <summary>The fit, with the warning if it is due.</summary>
    /// <param name="fit">Made with a penalty on the columns as they were given.</param>
    /// <param name="spreads">Of the columns; zero for one that is constant or not penalised.</param>
    /// <param name="samples">Their effective number.</param>
    /// <param name="correlation">That of a column with what the fit leaves unexplained.</param>
    public static LinearFit Check(LinearFit fit, IReadOnlyList<double> spreads, double samples, Func<int, double> correlation)
    {
        int[] varying = [.. Enumerable.Range(0, spreads.Count).Where(j => spreads[j] > 0)];
        if (varying.Length == 0)
            return fit;

        double widest = spreads.Max();
        double ratio = widest / varying.Min(j => spreads[j]);
        double telling = Math.Max(LeastCorrelation, LeastScore / Math.Sqrt(samples));
        if (ratio < WideRatio && !varying.Any(IsHeldBack))
            return fit;

        string warning = Invariant($"The columns' scales differ by a factor of {ratio:g3}, ")
            + "so the penalty holds back the narrow ones most. Set Standardize to penalise all at unit variance.";
        return fit with { Warnings = [.. fit.Warnings, warning] };

        bool IsHeldBack(int j) => widest >= NarrowRatio * spreads[j] && Math.Abs(correlation(j)) > telling;
    }
}
