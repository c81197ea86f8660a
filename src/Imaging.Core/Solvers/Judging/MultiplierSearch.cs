namespace Imaging;

/// <summary>
/// Finds the multipliers of a solution for the terms as they were given. A solver's own dual variables belong to terms that it
/// has merged, padded or scaled, and some solvers have none.
/// </summary>
internal sealed class MultiplierSearch
{
    /// <summary>The steps of the first round. Each later one has twice as many.</summary>
    private const int FirstSteps = 16;
    private const int MostSteps = 4096;

    /// <summary>The search ends after this many rounds in a row that gain under a tenth.</summary>
    private const int IdleRounds = 3;

    /// <summary>A larger residual gets a warning.</summary>
    private const double Doubtful = 1e-2;

    private readonly Term[] terms;
    private readonly Term[] smooth;
    private readonly Term[] rough;

    /// <summary>Refuses a solver whose results can have no multipliers.</summary>
    public MultiplierSearch(Solver solver)
    {
        Problem problem = solver.Posed ?? throw new ArgumentException(
            $"Multipliers belong to the terms of an objective, and {solver.Name} was not given one. Use Minimize.");

        // Copies, so that even a term that was added twice is known by its reference.
        terms = [.. problem.Given.Select(term => term with { })];
        smooth = [.. terms.Where(IsSmooth)];
        rough = [.. terms.Where(term => !IsSmooth(term))];
        string? lack = terms.FirstOrDefault(term => !term.Function.Known.HasValue) is { } blind
            ? $"{blind} has no value"
            : Problem.WithoutConvexProx(rough);
        if (lack is not null)
            throw new ArgumentException($"Multipliers need terms that are smooth, or convex with an exact prox, but {lack}.");
    }

    /// <summary>The result with its multipliers, unless it diverged.</summary>
    /// <param name="result">A result of the solver.</param>
    /// <param name="tolerance">A residual that is good enough.</param>
    /// <param name="isInterrupted">Whether to make do with what has been found.</param>
    public Result AddTo(Result result, double tolerance, Func<bool> isInterrupted)
    {
        if (result.Stop == StopReason.Diverged)
            return result;
        Balance best = Search(result.Solution, Math.Min(tolerance, Doubtful), isInterrupted);
        string doubt = Invariant($"The multipliers meet the optimality conditions only to {best.Residual:0.0e-00}, ")
            + "so they are rough. Try a smaller tolerance, or double precision.";
        return result with
        {
            Multipliers = [.. terms.Zip(best.Values, (term, values) => new Multiplier(term, values))],
            MultiplierResidual = best.Residual,
            Warnings = best.Residual <= Doubtful ? result.Warnings : [.. result.Warnings, doubt],
        };
    }

    /// <summary>At the edge of a domain, as where a mean count is zero, a gradient is only one of many subgradients.</summary>
    private static bool IsSmooth(Term term) =>
        Problem.IsBestByGradient(term) && !(term.HasDomain && Problem.WithoutConvexProx([term]) is null);

    private Balance Search(NdArray x, double tolerance, Func<bool> isInterrupted)
    {
        using var state = new SolverState();
        var search = new SubgradientSearch(smooth, rough, x.Space, state);
        Balance best = Judge(search, x, search.StepAt(x), state.Workspace);
        for (int steps = FirstSteps, idle = 0; steps <= MostSteps && idle < IdleRounds; steps *= 2)
        {
            if (!search.IsIterative || best.Residual <= tolerance || isInterrupted())
                break;
            double tau = search.StepAt(x);
            search.Improve(x, tau, steps, isInterrupted);
            Balance now = Judge(search, x, tau, state.Workspace);
            idle = now.Residual < 0.9 * best.Residual ? 0 : idle + 1;
            if (now.Residual < best.Residual)
                (best, now) = (now, best);
            Array.ForEach(now.Values, values => values.Dispose());
        }

        return best;
    }

    private Balance Judge(SubgradientSearch search, NdArray x, double tau, Workspace workspace)
    {
        using var lease = workspace.Rent(x.Space, out NdArray net);
        var optimality = new Optimality(x, net, workspace);
        var values = new NdArray[terms.Length];
        search.AddTo(optimality, tau, (term, p) => values[Array.FindIndex(terms, given => ReferenceEquals(given, term))] = p);
        search.Adapt(optimality);
        return new(values, optimality.Finish().Error);
    }

    /// <summary>A multiplier for each term, and the residual that they leave.</summary>
    private sealed record Balance(NdArray[] Values, double Residual);
}
