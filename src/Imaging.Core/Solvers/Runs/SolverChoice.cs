namespace Imaging;

/// <summary>Picks a solver from the structure of a problem, and says why.</summary>
internal static class SolverChoice
{
    /// <summary>
    /// For a run with some options. A caller who says when to stop gets a solver that seeks a fixed point. A checkpoint that the
    /// structure's own choice began, as in release 1.0.0, is finished by that.
    /// </summary>
    public static Solver For(Problem problem, SolverOptions options)
    {
        Solver? better = Scheduled(problem, options) ?? ProbedChoice.For(problem, options.Initial);
        string? begun = options.Checkpoint is { } checkpoint ? CheckpointFile.Peek(checkpoint.Path)?.Key : null;
        if (better is not null && begun?.StartsWith($"{better.Name} ", StringComparison.Ordinal) != false)
            return better;
        better?.Dispose();
        return NonConvexChoice.AsReleased(problem, options.Initial, begun) ?? For(problem, options.Initial);
    }

    public static Solver For(Problem problem, NdArray? initial)
    {
        (Solver solver, string reason) = Pick(problem, initial);
        solver.Reason = reason;
        return solver;
    }

    /// <summary>The data terms that see x through more than a selection.</summary>
    public static Term[] Models(Problem problem) =>
        [.. problem.Terms.Where(term => term.Function.Anchor is not null && term.Operator is { Structure.Selects: false })];

    /// <summary>
    /// A blur spreads its curvature over many orders of magnitude, which only ADMM's x-step takes in its stride.
    /// </summary>
    public static bool TakesAdmm(Problem problem) =>
        TakesSplitting(problem) && Models(problem).Length > 0 && problem.Space.Blocks.IsEmpty;

    /// <summary>
    /// Whether all terms have a prox, unless a gradient method suits and an operator could not be inverted anyway.
    /// </summary>
    public static bool TakesSplitting(Problem problem)
    {
        (Term[] smooth, Term[] rest) = problem.SplitSmooth();
        Term[] models = Models(problem);
        bool opaque = models.Any(term => term.Operator!.NearGram() is null);
        bool suitsGradients =
            ProxPart.IsDirect(rest) && models.All(smooth.Contains) && SmoothPart.LipschitzOf(smooth) is not null;
        return Problem.WithoutConvexProx(problem.Terms) is null && !(opaque && suitsGradients);
    }

    private static HalfQuadraticSplitting? Scheduled(Problem problem, SolverOptions options)
    {
        if (!options.LeavesTheEndOpen || !UsualSchedule.Suits(problem))
            return null;
        return new(problem, options.Initial)
        {
            Reason = "This denoiser is no prox and need not settle, so its noise level follows a schedule, which ends the run.",
        };
    }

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
                ? (new Admm(problem, initial, new()), "A denoiser has only a prox, and ADMM calls it least often.")
                : (new Fista(problem, initial), "There is no objective to compare, and FISTA needs only gradients and a prox.");
        }

        if (TakesAdmm(problem))
            return (new Admm(problem, initial, new()), "The data is seen through an operator, which ADMM's x-step inverts.");
        if (TakesSplitting(problem))
            return (new PrimalDual(problem, initial, mayFuse: true), "Every term has a prox, and no operator needs inverting.");
        if (rest.Length == 0)
            return (new Lbfgs(problem, initial), "Every term has a gradient.");
        if (!bounded)
            return (new Fista(problem, initial), "A smooth term has no bound on its curvature, so steps are found by trial.");
        return direct
            ? (new Pogm(problem, initial), "One term has a direct prox and the others a gradient, and none can be inverted.")
            : (new Pd3o(problem, initial), "A smooth term has no prox, and the others have no direct one.");
    }
}
