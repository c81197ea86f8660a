namespace Imaging;

/// <summary>How a search judges a weight, without the true picture.</summary>
public enum WeightRule
{
    /// <summary>
    /// Stein's unbiased estimate of the error in Ax, by Monte Carlo (Ramani, Blu and Unser, 2008). It needs the noise level.
    /// </summary>
    Sure,

    /// <summary>Generalised cross-validation, from the same two solves. It hardly depends on the noise level.</summary>
    Gcv,

    /// <summary>The residual that is most like white noise (Lanza, Pragliola and Sgallari, 2020).</summary>
    Whiteness,

    /// <summary>The residual that is as large as the noise. It smooths too much.</summary>
    Discrepancy,

    /// <summary>The best fit to a random tenth of the data, which the solves leave out. It needs no noise model.</summary>
    HeldOut,

    /// <summary>No search: the first weight, which a one-call reconstruction takes from a formula.</summary>
    Guess,
}

/// <summary>The settings of a search for a weight.</summary>
public sealed record WeightOptions
{
    /// <summary>
    /// By default SURE without an operator, GCV with one, and held-out data for losses other than squares and counts.
    /// </summary>
    public WeightRule? Rule { get; init; }

    /// <summary>The standard deviation of Gaussian noise at a datum of weight 1. By default it is estimated.</summary>
    /// <remarks>With an operator, the estimate is checked against a fit, so the data need not be a picture.</remarks>
    public double? Sigma { get; init; }

    /// <summary>For a <see cref="PoissonLoss"/>, what one photon adds to a value; by default 1.</summary>
    public double? Gain { get; init; }

    /// <summary>The weight to try first. The search reaches 10⁵ times further each way.</summary>
    public double? First { get; init; }

    /// <summary>Ends the search with the best weight so far.</summary>
    public CancellationToken Cancellation { get; init; }
}

/// <summary>What a search for a weight found.</summary>
public sealed record WeightChoice
{
    internal WeightChoice(double weight, WeightRule rule) => (Weight, Rule) = (weight, rule);

    /// <summary>The chosen weight, to four digits.</summary>
    public double Weight { get; }

    /// <summary>The rule that chose it, which is not the one asked for if the model does not fit.</summary>
    public WeightRule Rule { get; }

    /// <summary>The weights that were tried, rising, and their scores. Lower is better.</summary>
    public IReadOnlyList<(double Weight, double Score)> Trials { get; internal init; } = [];

    /// <summary>Reasons to doubt it, as sentences.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>The best trial's error on unseen data, over the assumed noise; NaN if its rule has none.</summary>
    internal double Unpredicted { get; init; } = double.NaN;

    /// <summary>The noise that the residual shows, over that which the search assumed.</summary>
    /// <remarks>It is read at the largest weight that ties with the best, since a closer fit shows too little.</remarks>
    internal double Unfitted { get; init; } = double.NaN;

    /// <summary>Whether the best trial left few degrees of freedom, so that one probe judged it poorly.</summary>
    internal bool NearlyInterpolates { get; init; }
}
