namespace Imaging;

/// <summary>
/// Overrules <see cref="SolverChoice"/> for a convex problem, where its size or a few products with its operators show a faster
/// way. Reconstructions do without: they plan their memory on a miniature, for which the choice would differ.
/// </summary>
internal static class ProbedChoice
{
    /// <summary>
    /// The least <see cref="Conditioning.Closeness"/> at which ADMM's conjugate gradients beat the primal-dual method. It lies
    /// between scans with too few views or too short an arc, up to 0.45, and full scans and blurs, from 0.65.
    /// </summary>
    private const double CloseEnough = 0.55;

    /// <summary>The solver, or null if the structure's own choice stands.</summary>
    public static Solver? For(Problem problem, NdArray? initial) =>
        Factored(problem, initial) ?? Scaled(problem, initial) ?? (Solver?)WithoutInverse(problem, initial);

    private static Admm? Factored(Problem problem, NdArray? initial)
    {
        Term[] models = SolverChoice.Models(problem), rough = problem.SplitSmooth().Others;
        if (models.Length == 0 || Problem.WithoutConvexProx(problem.Terms) is not null)
            return null;

        // Of the many minimisers of too few equations, a gradient method finds the one nearest to its start.
        bool isUnderdetermined = rough.Length == 0
            && problem.Terms.Sum(term => (term.Operator?.Range ?? problem.Space).Scalars) < problem.Space.Scalars;
        if (isUnderdetermined || !DenseInverse.Suits(problem))
            return null;

        // In place of a gradient method, it must give the exact zeros that one does.
        bool showsProx = !SolverChoice.TakesSplitting(problem);
        return new Admm(problem, initial, new AdmmForm { MayFactor = true, ShowsProx = showsProx })
        {
            Reason = "There are few unknowns, so ADMM's x-step is exact, however ill-conditioned the operator is.",
        };
    }

    private static Rescaled? Scaled(Problem problem, NdArray? initial)
    {
        bool needsGradients = Problem.WithoutConvexProx(problem.Terms) is not null;
        bool isOpaque = SolverChoice.Models(problem).Any(term => term.Operator!.NearGram() is null);
        return (needsGradients || isOpaque) && UnknownScales.For(problem, initial) is { } scales
            ? new(problem, initial, scales) { Reason = "The objective is far more curved in some unknowns than in others." }
            : null;
    }

    private static PrimalDual? WithoutInverse(Problem problem, NdArray? initial)
    {
        bool isFar = SolverChoice.TakesAdmm(problem)
            && SolverChoice.Models(problem).Any(IsFar)
            && Splitting.Of(problem).Bases is null;
        return isFar
            ? new PrimalDual(problem, initial, mayFuse: true)
            {
                Reason = "No transform comes near to inverting the operator, and this method needs only products with it.",
            }
            : null;
    }

    /// <summary>
    /// With no stand-in at all, conjugate gradients run long. That is wasted on a squared error, but other data terms of an
    /// ill-conditioned operator converge only so.
    /// </summary>
    private static bool IsFar(Term model) => model.Operator!.NearGram() is null
        ? model.Function is ElementwiseFunctional { Settings.Curvature: 1 }
        : model.Operator.Structure.GramDiagonal is null && Conditioning.Closeness(model.Operator) < CloseEnough;
}
