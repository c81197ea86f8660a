namespace Imaging.Regression;

/// <summary>Where each fit on a path starts.</summary>
public enum PathStart
{
    /// <summary>At the fit for the λ before.</summary>
    PreviousLambda,

    /// <summary>At the same place on an earlier path, as suits data that has changed a little.</summary>
    PreviousFit,

    /// <summary>At the mean of those two.</summary>
    Average,
}

/// <summary>What a fit's likelihood is charged for each coefficient that is not zero.</summary>
public enum InformationCriterion
{
    /// <summary>Akaike's 2.</summary>
    Aic,

    /// <summary>Schwarz's log n.</summary>
    Bic,
}

/// <summary>The settings of <see cref="Lasso"/>, whose penalty is λ·(ratio·‖β‖₁ + (1 − ratio)·½‖β‖²).</summary>
public sealed record LassoOptions
{
    /// <summary>1 for the lasso, and less for an elastic net.</summary>
    public double Ratio { get; init; } = 1;

    /// <summary>Whether there is an unpenalised constant.</summary>
    public bool Intercept { get; init; } = true;

    /// <summary>
    /// Whether the penalty falls on the coefficients of columns scaled to unit variance, or without an intercept to unit mean
    /// square. The fits and the bounds stay in the columns' own units.
    /// </summary>
    public bool Standardize { get; init; }

    /// <summary>The least that each coefficient may be.</summary>
    public IReadOnlyList<double>? Lower { get; init; }

    /// <summary>The most that each may be.</summary>
    public IReadOnlyList<double>? Upper { get; init; }

    /// <summary>Whether each is penalised; by default all are.</summary>
    public IReadOnlyList<bool>? Penalized { get; init; }

    /// <summary>With a seed the coordinates are taken in a random order, and without one in turn.</summary>
    public int? Seed { get; init; }

    /// <summary>The duality gap to reach, over the objective.</summary>
    public double Tolerance { get; init; } = 1e-6;

    /// <summary>The most passes over the active coordinates in one fit.</summary>
    public int MaxIterations { get; init; } = 100_000;

    /// <summary>Where each fit on a path starts.</summary>
    public PathStart Start { get; init; }
}
