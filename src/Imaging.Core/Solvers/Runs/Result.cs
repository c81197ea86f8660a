namespace Imaging;

/// <summary>What a run found, how good it is, and why it ended.</summary>
public sealed record Result
{
    internal Result(NdArray solution, string solver, string description) =>
        (Solution, Solver, Description) = (solution, solver, description);

    /// <summary>The last iterate, on the problem's device.</summary>
    public NdArray Solution { get; internal init; }

    /// <summary>The solver's short name.</summary>
    public string Solver { get; }

    /// <summary>Why the library chose that solver, as a sentence; null if the caller did.</summary>
    public string? Reason { get; internal init; }

    /// <summary>Why the run ended. Only <see cref="StopReason.Converged"/> means that the tolerance was met.</summary>
    public StopReason Stop { get; internal init; }

    /// <summary>The steps that this run took.</summary>
    public int Iterations { get; internal init; }

    /// <summary>The objective at the solution; NaN if there is none, as with a denoiser.</summary>
    public double Objective { get; internal init; }

    /// <inheritdoc cref="Measurement.Gap"/>
    public double? Gap { get; internal init; }

    /// <inheritdoc cref="Measurement.Residual"/>
    public double? Residual { get; internal init; }

    /// <summary>How long the run took.</summary>
    public TimeSpan Elapsed { get; internal init; }

    /// <summary>Every measurement that was made; the last is of the solution.</summary>
    public IReadOnlyList<Measurement> History { get; internal init; } = [];

    /// <summary>Reasons to doubt the solution, as sentences.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>
    /// Whether a term is not known to be convex, as one with a nonlinear map never is. Then even a converged run shows only
    /// that the forces on the solution balance, and another start may end lower.
    /// </summary>
    public bool IsLocal { get; internal init; }

    /// <summary>
    /// The dual variable of each term, in the objective's order. Null unless <see cref="SolverOptions.FindMultipliers"/> asks for
    /// them, or if the run diverged.
    /// </summary>
    public IReadOnlyList<Multiplier>? Multipliers { get; internal init; }

    /// <summary>
    /// How far the solution and its <see cref="Multipliers"/> are from the optimality conditions, measured as
    /// <see cref="Measurement.Residual"/> is. Above 0.01 there is a warning.
    /// </summary>
    public double? MultiplierResidual { get; internal init; }

    /// <summary>Whether it went on from a checkpoint.</summary>
    public bool Resumed { get; internal init; }

    /// <summary>Ax, if it was asked for. Where the unknown is larger than the solution, only its solver can tell.</summary>
    internal NdArray? Prediction { get; init; }

    private string Description { get; }

    /// <summary>The result of a method that takes one pass.</summary>
    internal static Result Direct(NdArray solution, string description, long began, CancellationToken cancellation) =>
        new(solution, "direct", description)
        {
            Stop = cancellation.IsCancellationRequested ? StopReason.Cancelled : StopReason.Finished,
            Objective = double.NaN,
            Elapsed = System.Diagnostics.Stopwatch.GetElapsedTime(began),
        };

    /// <summary>For example, "Primal-dual, accelerated, fused: converged in 92 iterations, gap 9.1e-05, 0.03 s".</summary>
    public override string ToString()
    {
        string outcome = Stop switch
        {
            StopReason.Converged => "converged in",
            StopReason.IterationLimit => "stopped at the limit of",
            StopReason.TimeLimit => "ran out of time after",
            StopReason.Cancelled => "cancelled after",
            StopReason.Diverged => "diverged within",
            StopReason.Stalled => "stalled after",
            StopReason.Finished => "finished after",
            _ => "stopped by the caller's rule after",
        };
        string residual = Residual is null ? "no residual" : Invariant($"residual {Residual:0.0e-00}");
        string error = Gap is null ? residual : Invariant($"gap {Gap:0.0e-00}");
        return Invariant($"{Description}: {outcome} {Iterations} iterations, {error}, {Elapsed.TotalSeconds:0.00} s");
    }
}
