namespace Imaging;

/// <summary>What ends a stage of <see cref="Nesta"/>.</summary>
public enum StageTest
{
    /// <summary>The projected gradient is small beside the gradient.</summary>
    Residual,

    /// <summary>The objective is near its mean over the last ten steps. This can hold far from the minimum.</summary>
    ObjectiveChange,

    /// <summary>No element of x has changed by much of the largest. This can hold far from the minimum.</summary>
    LargestChange,
}

/// <summary>The forms of <see cref="Nesta"/>.</summary>
public sealed record NestaOptions
{
    /// <summary>
    /// The last μ, below which a length counts as its square. The run then converges to the minimum of the smoothed objective.
    /// By default μ follows from the tolerance, so that the run converges to that of the true one.
    /// </summary>
    public double? Smoothing { get; init; }

    /// <summary>The fewest stages. There are more if μ would fall over tenfold in one; 1 starts at the last μ.</summary>
    public int Stages { get; init; } = 5;

    /// <summary>
    /// With either of the paper's tests, the last stage ends the run too, as <see cref="StopReason.Finished"/>.
    /// </summary>
    public StageTest Test { get; init; }

    /// <summary>
    /// Whether each stage lowers the weights of the large coefficients that the one before found, which makes x sparser.
    /// </summary>
    public bool Reweight { get; init; }

    /// <summary>
    /// (AAᴴ)⁻¹ for the ball's operator, or something near it, if you have a fast form. It is checked at each use.
    /// </summary>
    public LinearOperator? InverseCoGram { get; init; }

    internal NestaOptions Validated() =>
        Smoothing is { } mu && !(mu > 0 && double.IsFinite(mu))
            ? throw new ArgumentException(Invariant($"The smoothing must be positive and finite, not {mu}."))
        : Stages < 1 ? throw new ArgumentException($"There must be at least one stage, not {Stages}.")
        : Reweight && Stages < 2 ? throw new ArgumentException("Reweighting happens between stages, so it needs two or more.")
        : !Enum.IsDefined(Test) ? throw new ArgumentException($"{Test} is not a test for a stage.")
        : this;
}
