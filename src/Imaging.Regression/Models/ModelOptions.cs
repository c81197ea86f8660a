namespace Imaging.Regression;

/// <summary>What a linear model has besides its penalised features.</summary>
public sealed record ModelOptions
{
    /// <summary>One for each sample, none negative. The loss is their weighted mean.</summary>
    public NdArray? Weights { get; init; }

    /// <summary>Whether there is an unpenalised constant.</summary>
    public bool Intercept { get; init; } = true;

    /// <summary>Unpenalised columns, such as age: (sample, column).</summary>
    public NdArray? Covariates { get; init; }

    /// <summary>
    /// Gives each sample an intercept of its own, at this cost for each unit, beside its loss. With the squared loss, a residual
    /// beyond it marks an outlier.
    /// </summary>
    public double? OutlierCost { get; init; }

    /// <summary>
    /// Whether the penalty falls on the coefficients of columns scaled to unit variance, or without an intercept to unit mean
    /// square. The fit is still reported in the columns' own units.
    /// </summary>
    public bool Standardize { get; init; }
}

/// <summary>lasso·‖β‖₁ + ridge·½‖β‖² + any other functional of the coefficients.</summary>
/// <param name="Lasso">The weight that makes them sparse.</param>
/// <param name="Ridge">The weight that shrinks them.</param>
/// <param name="Other">Such as a multiple of <see cref="TotalVariation"/>, a <see cref="SortedL1Norm"/> or a sum.</param>
public sealed record Penalty(double Lasso = 0, double Ridge = 0, Functional? Other = null)
{
    internal Functional Whole => Other switch
    {
        null => new ElasticNet(Lasso, Ridge),
        _ when Lasso + Ridge == 0 => Other,
        _ => new ElasticNet(Lasso, Ridge) + Other,
    };

    /// <summary>A functional alone.</summary>
    public static implicit operator Penalty(Functional other) => new(Other: other);

    /// <summary>A multiple.</summary>
    public static Penalty operator *(double scale, Penalty penalty) =>
        new(scale * penalty.Lasso, scale * penalty.Ridge, penalty.Other is null ? null : scale * penalty.Other);
}
