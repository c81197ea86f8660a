using System.Diagnostics;

namespace Imaging;

/// <summary>Minimises an objective in one call.</summary>
public static class Minimization
{
    /// <summary>Picks a solver and its steps from the objective's structure, and runs it until it should stop.</summary>
    /// <remarks>
    /// With one of the library's denoisers it follows a schedule of 40 steps, unless the options say when to stop.
    /// </remarks>
    public static Result Minimize(this Functional objective, SolverOptions? options = null)
    {
        long began = Stopwatch.GetTimestamp();
        options = (options ?? new()).Validated();
        using Solver solver = Choose(objective, options);
        return new Driver(solver, options) { Scrutinizes = true }.Run(solver.Surrender, began);
    }

    /// <summary>Does the same on another thread, and returns at once.</summary>
    public static BackgroundRun MinimizeInBackground(this Functional objective, SolverOptions? options = null)
    {
        options = (options ?? new()).Validated();
        return new BackgroundRun(Choose(objective, options), options, ownsSolver: true);
    }

    /// <summary>
    /// The minimisers over a grid of weights, each started from the one before. Going from large weights to small is fastest.
    /// </summary>
    /// <param name="weights">The grid.</param>
    /// <param name="objective">The objective at a weight.</param>
    /// <param name="options">The limits of each run, and the start of the first.</param>
    public static IReadOnlyList<Result> Path(
        IEnumerable<double> weights, Func<double, Functional> objective, SolverOptions? options = null)
    {
        options ??= new();
        List<Result> results = [];
        foreach (double weight in weights)
        {
            results.Add(objective(weight).Minimize(options));
            options = results[^1].Stop == StopReason.Diverged ? options : options with { Initial = results[^1].Solution };
        }
        return results;
    }

    private static Solver Choose(Functional objective, SolverOptions options) =>
        SolverChoice.For(new Problem(objective, options.Initial?.Space), options);
}
