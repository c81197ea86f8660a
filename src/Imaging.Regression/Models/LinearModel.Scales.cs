namespace Imaging.Regression;

// What lies between the columns as they were given and those that the solvers see.
public sealed partial class LinearModel
{
    /// <summary>Whether a constant added to a column changes nothing but the intercept.</summary>
    private bool IgnoresLevels => options.Intercept || !loss.HasIntercept;

    private void RequireSuitable(Penalty penalty)
    {
        if (options.Standardize && holdsBins && penalty.Other is not null)
        {
            throw new ArgumentException(
                "Standardize does not go with a penalty that compares bins, such as Binarsity: their marks share one unit. "
                + "Leave it off, or use only a lasso and a ridge.");
        }
    }

    private SolverOptions? WithStandardStart(SolverOptions? limits) => options.Standardize && limits?.Initial is { } start
        ? limits with { Initial = columns.Value.ToStandard(start) }
        : limits;

    /// <summary>A fit as the caller gets it: in the columns' own units, or with any warning about their scales.</summary>
    private LinearFit Report(LinearFit fit, Penalty penalty)
    {
        if (options.Standardize)
            return columns.Value.Restore(fit);

        // Pixels share one unit, however little some of them vary. An operator is not tabulated only for this warning.
        bool isTable = design.Coefficients.Rank == 1 && design.FitsDense && (design.IsDenseArray || penalty.Other is null);
        bool isPenalized = penalty is not { Lasso: 0, Ridge: 0, Other: null };
        if (!isTable || !isPenalized || fit.Stop == StopReason.Diverged)
            return fit;

        var slopes = new Lazy<double[]>(() => Host.Read(Slopes(design.Place(fit.Linear(design, options.Covariates)))));
        double samples = 1 / weights.Sum(weight => weight * weight);
        return UnequalScales.Check(fit, columns.Value.Spreads, samples, j => Correlation(j, slopes.Value));
    }

    /// <summary>The weighted correlation of a column with the loss's slopes, which hold the weights already.</summary>
    private double Correlation(int column, double[] slopes)
    {
        double centre = columns.Value.Centres[column];
        double covariance = design.Column(column).Zip(slopes, (value, slope) => (value - centre) * slope).Sum();
        double variance = slopes.Zip(weights, (slope, weight) => weight > 0 ? slope * slope / weight : 0).Sum();
        return covariance / (columns.Value.Spreads[column] * Math.Sqrt(variance));
    }
}
