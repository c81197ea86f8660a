namespace Imaging;

/// <summary>Picks a solver for a problem with a term that is not known to be convex, and says why.</summary>
internal static class NonConvexChoice
{
    private const string FistaSuits = "A term is not convex, and FISTA needs only gradients and a prox.";

    /// <summary>The problem has an objective, and <see cref="Advice.RequireSolver"/> has passed it.</summary>
    public static (Solver Solver, string Reason) Pick(Problem problem, NdArray? initial)
    {
        if (problem.SplitSmooth().Others.Length == 0)
            return (new Lbfgs(problem, initial), "Every term has a gradient.");
        if (Palm.Obstacle(problem) is null)
            return (new Palm(problem, initial), "The unknown has blocks, and a term is not convex.");
        if (Advice.IsTwoSets(problem))
            return (new Raar(problem, initial), "There are two constraints, and one is not convex.");
        if (initial is null && IsSparseRecovery(problem))
            return (new Admm(problem, initial, new()), "A prior is not convex, and ADMM's low first penalty avoids poor minima.");
        if (Advice.FistaTakes(problem))
            return (new Fista(problem, initial), FistaSuits);
        if (NonConvexAdmm.Obstacle(problem) is null)
            return (new Admm(problem, initial, new()), "A term is not convex, and ADMM can split each off by its prox.");
        return (new NonlinearPrimalDual(problem, initial),
            "A term is not convex or has a nonlinear map, and those that are not smooth have no prox in common.");
    }

    /// <summary>FISTA, if a checkpoint's key says that it began the run, as it did for more problems in release 1.0.0.</summary>
    public static Fista? AsReleased(Problem problem, NdArray? initial, string? key) =>
        !problem.IsConvex && key?.StartsWith("fista ", StringComparison.Ordinal) == true && Advice.FistaTakes(problem)
            ? new(problem, initial) { Reason = FistaSuits }
            : null;

    /// <summary>
    /// Whether a convex data term sees x through an operator, beside a prior that is not convex. A gradient step is then so short
    /// that the prox keeps nearly every element that it is given.
    /// </summary>
    private static bool IsSparseRecovery(Problem problem) =>
        SolverChoice.Models(problem).Length > 0
        && NonConvexAdmm.Obstacle(problem) is null
        && problem.Terms.All(term => term.Function.Known is { IsConvex: true } or { HasGradient: false });
}
