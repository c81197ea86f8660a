namespace Imaging;

/// <summary>Picks a solver for a problem with a term that is not known to be convex, and says why.</summary>
internal static class NonConvexChoice
{
    /// <summary>The problem has an objective, and <see cref="Advice.RequireSolver"/> has passed it.</summary>
    public static (Solver Solver, string Reason) Pick(Problem problem, NdArray? initial)
    {
        if (problem.SplitSmooth().Others.Length == 0)
            return (new Lbfgs(problem, initial), "Every term has a gradient.");
        if (Palm.Obstacle(problem) is null)
            return (new Palm(problem, initial), "The unknown has blocks, and a term is not convex.");
        if (Advice.IsTwoSets(problem))
            return (new Raar(problem, initial), "There are two constraints, and one is not convex.");
        if (Advice.FistaTakes(problem))
            return (new Fista(problem, initial), "A term is not convex, and FISTA needs only gradients and a prox.");
        if (NonConvexAdmm.Obstacle(problem) is null)
            return (new Admm(problem, initial, mayFuse: true), "A term is not convex, and ADMM can split each off by its prox.");
        return (new NonlinearPrimalDual(problem, initial),
            "A term is not convex or has a nonlinear map, and those that are not smooth have no prox in common.");
    }
}
