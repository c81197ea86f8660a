namespace Imaging;

/// <summary>What a refusal goes on to say: which solver does take the problem, or why none does and what would help.</summary>
internal static class Advice
{
    /// <summary>A sentence or two for the caller of a solver that refuses a problem.</summary>
    public static string For(Problem? problem) =>
        problem is null ? "Minimize looks for a solver that fits."
        : Taker(problem) is { } solver ? $"{solver} takes this objective."
        : NoSolver(problem);

    /// <summary>Refuses a problem that no solver takes.</summary>
    public static void RequireSolver(Problem problem)
    {
        if (Taker(problem) is null)
            throw new ArgumentException(NoSolver(problem));
    }

    public static bool FistaTakes(Problem problem)
    {
        (Term[] smooth, Term[] rest) = problem.SplitSmooth();
        bool findsAStep = smooth.All(term => term.Function.Known.HasValue)
            || smooth.All(term => term.Function.Known.Lipschitz is not null);
        return smooth.Length > 0 && findsAStep && ProxPart.Obstacle(rest) is null;
    }

    /// <summary>Beside a denoiser, the other terms must be convex.</summary>
    public static bool AdmmTakes(Problem problem) => NonConvexAdmm.Obstacle(problem) is null
        || Problem.WithoutConvexProx(problem.Terms.Where(term => !term.IsDenoiser)) is null;

    public static bool IsTwoSets(Problem problem) =>
        problem.Given.Count == 2 && problem.Given.All(term => term.Constrains && ProxPart.Direct(term) is not null);

    private static string? Taker(Problem problem) =>
        problem.IsConvex && AdmmTakes(problem) ? nameof(Admm)
        : FistaTakes(problem) ? nameof(Fista)
        : AdmmTakes(problem) ? nameof(Admm)
        : problem.HasObjective && Palm.Obstacle(problem) is null ? nameof(Palm)
        : problem.HasObjective && new NonlinearRoles(problem).Unfit is null ? nameof(NonlinearPrimalDual)
        : null;

    private static string NoSolver(Problem problem) => $"No solver takes this objective: {Obstacle(problem)}";

    private static string Obstacle(Problem problem)
    {
        MappedTerm[] parts = [.. problem.Terms.SelectMany(term => MappedTerm.Of(term, problem.Space))];
        if (Find(traits => traits is { HasProx: false, HasGradient: false }) is { } bare)
            return $"{bare.Outer} has no prox and no gradient. Give it one of the two.";
        if (Find(traits => traits is { HasProx: false, HasValue: false, Lipschitz: null }) is { } blind)
            return $"{blind.Outer} has a gradient, but nothing to find a step by. Give it a value or a Lipschitz bound.";
        if (Find(traits => traits is { HasProx: false, HasValue: false }) is { } unseen)
        {
            return $"{unseen.Outer} has a gradient but no value, which the methods for the other terms need. "
                + "Give it a value.";
        }

        if (Find(traits => !traits.HasValue) is { } denoiser)
        {
            return $"{denoiser} has only a prox. That takes convex terms with a prox beside it, and linear maps; or else it must "
                + "act on x itself, beside terms that are smooth or have a prox of x. Smoothed makes a convex term smooth.";
        }

        if (Find(traits => !traits.IsProxExact) is { } inexact)
        {
            return $"the prox of {inexact} is not exact, so it must act on x itself, and be the only term that is not smooth. "
                + "Write its parts as a plain sum.";
        }

        MappedTerm rough = new NonlinearRoles(problem).Unfit!;
        string hindrance = rough.Map is LinearOperator
            ? $"a prox for every other term, unlike {problem.Terms.First(term => !term.Function.Known.HasProx)}"
            : "a linear map";
        return $"{rough} is neither convex nor smooth, so it has to be split off, which takes {hindrance}. "
            + $"Put a convex term, such as L1Norm, in the place of {rough.Outer}.";

        MappedTerm? Find(Func<FunctionalTraits, bool> holds) => parts.FirstOrDefault(part => holds(part.Outer.Function.Known));
    }
}
