namespace Imaging;

/// <summary>Picks a solver from the structure of a problem, and says why.</summary>
internal static class SolverChoice
{
    /// <summary>
    /// For a run with some options. A caller who says when to stop gets a solver that seeks a fixed point, and so does one whose
    /// checkpoint such a solver began.
    /// </summary>
    public static Solver For(Problem problem, SolverOptions options)
    {
        if (!options.LeavesTheEndOpen || !UsualSchedule.Suits(problem) || WasBegunByAdmm(options.Checkpoint))
            return For(problem, options.Initial);
        return new HalfQuadraticSplitting(problem, options.Initial)
        {
            Reason = "This denoiser is no prox and need not settle, so its noise level follows a schedule, which ends the run.",
        };
    }

    public static Solver For(Problem problem, NdArray? initial)
    {
        (Solver solver, string reason) = Pick(problem, initial);
        solver.Reason = reason;
        return solver;
    }

    private static bool WasBegunByAdmm(Checkpoint? checkpoint) =>
        checkpoint is not null && CheckpointFile.Peek(checkpoint.Path)?.Key.StartsWith("admm ", StringComparison.Ordinal) == true;

    private static (Solver, string) Pick(Problem problem, NdArray? initial)
    {
        Advice.RequireSolver(problem);
        if (problem is { HasObjective: true, IsConvex: false })
            return NonConvexChoice.Pick(problem, initial);

        (Term[] smooth, Term[] rest) = problem.SplitSmooth();
        bool direct = ProxPart.IsDirect(rest);
        bool bounded = SmoothPart.LipschitzOf(smooth) is not null;
        if (!problem.HasObjective)
        {
            return Advice.AdmmTakes(problem) && rest.Any(term => !term.Function.Known.HasValue)
                ? (new Admm(problem, initial, mayFuse: true), "A denoiser has only a prox, and ADMM calls it least often.")
                : (new Fista(problem, initial), "There is no objective to compare, and FISTA needs only gradients and a prox.");
        }

        // A blur spreads its curvature over many orders of magnitude, which only ADMM's x-step takes in its stride.
        Term[] models = [.. problem.Terms.Where(
            term => term.Function.Anchor is not null && term.Operator is { Structure.Selects: false })];
        bool opaque = models.Any(term => term.Operator!.NearGram() is null);
        if (Problem.WithoutConvexProx(problem.Terms) is null && !(opaque && direct && bounded && models.All(smooth.Contains)))
        {
            return models.Length > 0 && problem.Space.Blocks.IsEmpty
                ? (new Admm(problem, initial, mayFuse: true),
                    "The data is seen through an operator, which ADMM's x-step inverts.")
                : (new PrimalDual(problem, initial, mayFuse: true), "Every term has a prox, and no operator needs inverting.");
        }
        if (rest.Length == 0)
            return (new Lbfgs(problem, initial), "Every term has a gradient.");
        if (!bounded)
            return (new Fista(problem, initial), "A smooth term has no bound on its curvature, so steps are found by trial.");
        return direct
            ? (new Pogm(problem, initial), "One term has a direct prox and the others a gradient, and none can be inverted.")
            : (new Pd3o(problem, initial), "A smooth term has no prox, and the others have no direct one.");
    }
}
