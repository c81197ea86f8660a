namespace Imaging;

/// <summary>How good an iterate is.</summary>
public readonly record struct Measurement
{
    /// <summary>The steps that the solver had taken.</summary>
    public int Iteration { get; init; }

    /// <summary>The objective's value; NaN if there is none, as with a denoiser.</summary>
    public double Objective { get; init; }

    /// <summary>
    /// The duality gap over the objective: a proof that the objective exceeds its minimum by at most this share of itself. Null
    /// where the problem gives no such proof.
    /// </summary>
    public double? Gap { get; init; }

    /// <summary>How far the optimality conditions are from holding, relative to their terms. Null where there is a gap.</summary>
    public double? Residual { get; init; }

    /// <summary>The time since the run began.</summary>
    public TimeSpan Elapsed { get; init; }

    /// <summary>The values of <see cref="SolverOptions.Metrics"/>, by name; null if there are none.</summary>
    public IReadOnlyDictionary<string, double>? Metrics { get; init; }

    /// <summary>A copy of the iterate, if <see cref="SolverOptions.KeepIterates"/> asks for it.</summary>
    public NdArray? Iterate { get; init; }

    /// <summary>Whether it has a gap or a residual, as a user's solver need not.</summary>
    internal bool HasError => Gap is not null || Residual is not null;

    /// <summary>What the tolerance is compared with.</summary>
    internal double Error => Gap ?? Residual ?? double.NaN;
}
