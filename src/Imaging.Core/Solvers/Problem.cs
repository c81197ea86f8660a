namespace Imaging;

/// <summary>An objective taken apart into terms weight·g(Cx), to which each solver only gives roles.</summary>
internal sealed class Problem
{
    private readonly List<Term> unmerged;

    /// <param name="objective">What to minimise.</param>
    /// <param name="space">Its argument's space, if it has none of its own.</param>
    /// <param name="terms">Takes the objective apart in that space, for a caller who marks or changes its terms.</param>
    public Problem(Functional objective, Space? space, Func<Space, IEnumerable<Term>>? terms = null)
    {
        Space = objective.Space ?? space ?? throw new ArgumentException(
            $"{objective} does not say what shape its argument has. Give the solver an initial array.");
        Objective = objective;
        Given = [.. terms?.Invoke(Space) ?? objective.For(Space).Terms(Space)];
        unmerged = BoundNonConvex([.. Given.Select(term => AbsorbSelection(term) ?? AbsorbDiagonal(term) ?? term)]);
        Terms = MergeBounds(unmerged);
    }

    /// <summary>Some terms of another problem.</summary>
    public Problem(Space space, IEnumerable<Term> terms)
    {
        Space = space;
        Given = [.. terms];
        unmerged = BoundNonConvex([.. Given]);
        Terms = MergeBounds(unmerged);
    }

    public Space Space { get; }

    /// <summary>The objective as the caller wrote it; null for some terms of another problem.</summary>
    public Functional? Objective { get; }

    public IReadOnlyList<Term> Terms { get; }

    /// <summary>The terms before any was rewritten.</summary>
    public IReadOnlyList<Term> Given { get; }

    public IEnumerable<NdArray> Data => Given.Select(term => term.Function.Anchor).OfType<NdArray>();

    /// <summary>Whether there is a function that the solvers' fixed points minimise. With a denoiser there is none.</summary>
    public bool HasObjective => Terms.All(term => term.Function.Known is { HasValue: true, IsProxExact: true });

    /// <summary>Whether every term with a value is known to be convex. If not, a minimum may be only local.</summary>
    public bool IsConvex => Bent is null;

    private Term? Bent => Given.FirstOrDefault(term => term.Function.Known is { HasValue: true, IsConvex: false });

    /// <summary>What a user should know of any solver's result x.</summary>
    public IEnumerable<string> CaveatsAt(NdArray x)
    {
        if (Terms.FirstOrDefault(term => !term.Function.Known.IsProxExact) is { } inexact)
        {
            yield return $"The prox of {inexact} is not exact, "
                + "so the result is a fixed point of the iteration and need not be the minimum.";
        }

        if (Bent is { } bent)
            yield return $"{bent} is not convex, so the result may be only a local minimum, which depends on the start.";
        if (Given.Any(term => term.Function.Known is { HasValue: true, IsConvex: false, HasProx: false }) && x.Norm() == 0)
            yield return "The result is all zeros, where a product or a square exerts no force. Give another initial array.";
    }

    /// <summary>
    /// The first term that is not convex or lacks a value or an exact prox, and what it lacks; null if there is none.
    /// </summary>
    public static string? WithoutConvexProx(IEnumerable<Term> terms) => WithoutProx(terms, convex: true);

    /// <summary>The same, for a solver that may not need them convex.</summary>
    public static string? WithoutProx(IEnumerable<Term> terms, bool convex) => terms.Select(term => term.Function).Select(g =>
        !g.Known.HasProx ? $"{g} has no prox"
        : !g.Known.HasValue ? $"{g} has no value"
        : convex && !g.Known.IsConvex ? $"{g} is not convex"
        : !g.Known.IsProxExact ? $"the prox of {g} is not exact"
        : null).FirstOrDefault(lack => lack is not null);

    /// <summary>Whether a term has a gradient, and is not one of x itself with a prox and no bound on its curvature.</summary>
    public static bool IsBestByGradient(Term term) => term.Function.Known is { HasGradient: true } traits
        && (term.Operator is not null || traits.Lipschitz is not null || !traits.HasProx);

    /// <summary>Refuses terms for a solver that treats each by its prox. Given the whole, it names another.</summary>
    public static void RequireProxes(IEnumerable<Term> terms, string solver, Problem? whole = null)
    {
        if (WithoutConvexProx(terms) is { } lack)
            throw new ArgumentException($"{solver} needs convex terms with a value and a prox, but {lack}. {Advice.For(whole)}");
    }

    /// <summary>Refuses terms for a solver that needs them convex, and each with a bound on its curvature.</summary>
    public static void RequireLipschitz(IEnumerable<Term> smooth, string solver, Problem? whole = null)
    {
        static bool Fits(Term term) => term.Function.Known is { IsConvex: true, HasValue: true, Lipschitz: not null };
        if (smooth.FirstOrDefault(term => !Fits(term)) is { } term)
        {
            throw new ArgumentException(
                $"{solver} needs smooth terms that are convex, have a value and bound their curvature, unlike {term}. "
                + Advice.For(whole));
        }
    }

    /// <summary>Refuses a start at which a term that is taken by its gradient is infinite, and so has none.</summary>
    public void RequireFiniteAt(IEnumerable<Term> smooth, NdArray x)
    {
        foreach (Term term in smooth.Where(term => term.Function.Known is { HasValue: true, Lipschitz: null }))
        {
            using NdArray? image = term.Operator?.Apply(x);
            if (!double.IsFinite(term.Function.Value(image ?? x)))
            {
                string otherwise = Advice.AdmmTakes(this) ? ", or use Admm" : "";
                throw new ArgumentException($"{term} is not finite at the start. Give an initial array where it is{otherwise}.");
            }
        }
    }

    public void Guess(NdArray x, Workspace workspace) => FirstGuess.Write(Terms, x, workspace);

    /// <summary>A guess for a gradient method.</summary>
    public void GuessInside(NdArray x, Workspace workspace)
    {
        Guess(x, workspace);
        KeepInside(x);
    }

    /// <summary>Keeps x clear of zero if a term, such as that of photon counts, is infinite there.</summary>
    public void KeepInside(NdArray x)
    {
        if (!Terms.Any(term => term.Function is ElementwiseFunctional { Settings.HasDomain: true }) || x.Space.IsComplex)
            return;
        using NdArray raised = x.Clamp(0.01 * x.Norm() / Math.Sqrt(x.Length), double.PositiveInfinity);
        raised.CopyTo(x);
    }

    /// <summary>The terms that are best taken by their gradient, and the others.</summary>
    public (Term[] Smooth, Term[] Others) SplitSmooth()
    {
        ILookup<bool, Term> bySmoothness = unmerged.ToLookup(IsBestByGradient);
        return ([.. bySmoothness[true]], [.. MergeBounds([.. bySmoothness[false]])]);
    }

    /// <summary>The same, for a solver that needs a smooth term.</summary>
    public (Term[] Smooth, Term[] Others) RequireSmooth(string solver) => SplitSmooth() is { Smooth.Length: > 0 } split
        ? split
        : throw new ArgumentException(
            $"{solver} needs a smooth term, such as a squared error, but has only {string.Join(" and ", Terms)}. "
                + Advice.For(this));

    /// <summary>Makes g(Sx) a term of x itself, where S only selects and g is a data term or a constraint.</summary>
    private static Term? AbsorbSelection(Term term) =>
        term.Operator is { Structure.Selects: true } selection && (term.Function is ElementwiseFunctional || term.Constrains)
            ? SelectedFunctional.Absorb(term, selection, null)
            : null;

    /// <summary>
    /// Moves a mask or weight from the left of C into g, if g keeps its prox and what is left of C is diagonal.
    /// </summary>
    private static Term? AbsorbDiagonal(Term term)
    {
        if (term.Operator is not { } whole)
            return null;
        IReadOnlyList<LinearOperator> factors =
            whole.Structure is { Diagonal.IsElementwise: true } or { Factors: [] } ? [whole] : whole.Structure.Factors;
        LinearOperator? rest = factors.Count > 1 ? factors.Skip(1).Aggregate((a, b) => a * b) : null;
        return factors[0].Structure.Diagonal is { IsElementwise: true } diagonal
            && rest is null or { Structure.Diagonal: not null }
            && SquaredL2Loss.Absorb(term.Function, diagonal) is var (function, constant)
            ? term with { Function = function, Operator = rest, Offset = constant }
            : null;
    }

    /// <summary>Joins all bounds on x to a term of x that is not convex, if together they have an exact prox.</summary>
    private List<Term> BoundNonConvex(List<Term> terms)
    {
        Term[] boxes = [.. terms.Where(term => term is { Operator: null, Function: ElementwiseFunctional { IsZero: true } })];
        foreach (Term host in terms.Where(term => boxes.Length > 0 && term is { Operator: null, Function.Known.IsConvex: false }))
        {
            var sum = new SumFunctional([host.Function, .. boxes.Select(box => box.Function)]);
            IEnumerable<Term> rest = terms.Where(term => !ReferenceEquals(term, host) && !boxes.Contains(term));
            if (sum.Exact is not null)
                return [host with { Function = sum.For(Space) }, .. rest];
        }

        return terms;
    }

    /// <summary>Joins all bounds on x to the most curved elementwise term of x, whose prox stays exact.</summary>
    private static List<Term> MergeBounds(List<Term> terms)
    {
        terms = ArrayBox.Intersect(terms);
        Term[] direct = [.. terms.Where(term => term is { Operator: null, Function: ElementwiseFunctional })];
        Term[] boxes = [.. direct.Where(term => term.Function.Traits.IsConstraint)];
        if (boxes.Length == 0)
            return terms;

        double lower = boxes.Max(term => ((ElementwiseFunctional)term.Function).Settings.Lower);
        double upper = boxes.Min(term => ((ElementwiseFunctional)term.Function).Settings.Upper);
        if (lower > upper)
        {
            throw new ArgumentException(
                Invariant($"The constraints leave no solution: x must be at least {lower} and at most {upper}."));
        }
        Term host = direct.Except(boxes).MaxBy(term => term.Weight * term.Function.Traits.StrongConvexity) ?? boxes[0];
        var function = (ElementwiseFunctional)host.Function;
        Term merged = host with { Function = function.With(function.Settings with { Lower = lower, Upper = upper }) };
        return [merged, .. terms.Where(term => !ReferenceEquals(term, host) && !boxes.Contains(term))];
    }
}
