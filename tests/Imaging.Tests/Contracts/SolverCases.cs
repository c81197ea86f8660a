namespace Imaging.Tests;

/// <summary>A problem, and a way to make fresh solvers for it.</summary>
public sealed record SolverCase(KnownProblem Problem, Func<Solver> Create)
{
    /// <summary>The tightest that is asked of it. A method that smooths pays for each digit with ten times the steps.</summary>
    public double Tolerance { get; init; }

    /// <summary>How its run ends. A method that need not reach a minimum only finishes.</summary>
    public StopReason Stop { get; init; } = StopReason.Converged;
}

/// <summary>
/// A solver for any objective joins <see cref="SolverContract"/> through <see cref="General"/>, and gets all of
/// <see cref="ProblemCases"/>. One for a special problem joins with a public method from a setting to a
/// <see cref="SolverCase"/>, in another part of this class.
/// </summary>
public static partial class SolverCases
{
    internal static readonly Dictionary<string, Func<Functional, Solver>> General = new()
    {
        ["pdhg"] = objective => new PrimalDual(objective),
        ["admm"] = objective => new Admm(objective),
    };
}
