namespace Imaging;

/// <summary>
/// The terms that a gradient method treats by one prox: a term's own where there is one, and else the iterative prox.
/// </summary>
internal sealed class ProxPart
{
    // At most one, unless a denoiser is among them: then they act in turn.
    private readonly Term[] direct = [];
    private readonly IterativeProx? iterative;
    private readonly Workspace workspace;

    public ProxPart(Term[] terms, Space space, SolverState state, string solver, Problem? whole = null)
    {
        workspace = state.Workspace;
        if (IsDirect(terms))
        {
            direct = [.. terms.OrderBy(term => term.Constrains).Select(term => Direct(term)!)];
            return;
        }

        Problem.RequireProxes(terms, $"{solver}, to combine several terms in one prox,", whole);
        iterative = new IterativeProx(terms, space, state);
    }

    public bool IsIterative => iterative is not null;

    public IEnumerable<string> Caveats => iterative?.Caveats ?? [];

    /// <summary>Whether the terms need no iteration.</summary>
    public static bool IsDirect(Term[] terms) =>
        (terms.Length <= 1 || terms.Any(term => !term.Function.Known.HasValue)) && terms.All(term => Direct(term) is not null);

    /// <summary>What keeps the terms from having one prox, even an iterative one; null if nothing does.</summary>
    public static string? Obstacle(Term[] terms) => IsDirect(terms) ? null : Problem.WithoutConvexProx(terms);

    /// <summary>A term as one of x itself that has a prox, if it has one: with no operator, or where CCᴴ = νI.</summary>
    public static Term? Direct(Term term) =>
        (term.Operator is null ? term.Function : term.Function.Of(term.Operator)) is { Known.HasProx: true } function
            ? term with { Function = function, Operator = null }
            : null;

    /// <summary>Writes the prox at v, which it may overwrite.</summary>
    /// <param name="v">The argument.</param>
    /// <param name="step">The step.</param>
    /// <param name="result">Another array.</param>
    /// <param name="origin">
    /// Where the solver's step began. An iterative prox is only as accurate as a step of that length needs.
    /// </param>
    public void Apply(NdArray v, double step, NdArray result, NdArray origin)
    {
        if (iterative is not null)
            iterative.Apply(v, step, result, origin);
        else if (direct.Length == 0)
            v.CopyTo(result);
        for (int r = 0; r < direct.Length; r++)
        {
            if (r > 0)
                result.CopyTo(v);
            direct[r].Function.ProxCore(v, step * direct[r].Weight, result, workspace);
        }
    }

    /// <summary>The value at a result of <see cref="Apply"/>, less the terms' constants.</summary>
    public double Value(NdArray x, double step)
    {
        double sum = iterative?.Value(x, step) ?? 0;
        foreach (Term term in direct)
            sum += term.Weight * Optimality.ValueNear(term.Function, x, step, workspace);
        return sum;
    }

    /// <summary>Adds the terms, after the smooth ones.</summary>
    public void AddTo(Optimality optimality, double step)
    {
        iterative?.AddTo(optimality, step);
        foreach (Term term in direct)
            optimality.AddAgainstNet(term, step);
    }
}
