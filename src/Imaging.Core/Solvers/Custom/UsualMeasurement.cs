namespace Imaging;

/// <summary>Judges an iterate from its problem alone, for a solver of which nothing else is known.</summary>
internal sealed class UsualMeasurement
{
    /// <summary>The steps that each measurement adds to the search for subgradients.</summary>
    private const int SearchSteps = 100;

    private readonly Problem problem;
    private readonly SolverState state;

    /// <summary>Null if some term allows no residual.</summary>
    private readonly SubgradientSearch? search;

    public UsualMeasurement(Problem problem, SolverState state)
    {
        (this.problem, this.state) = (problem, state);
        (Term[] smooth, Term[] rough) = problem.SplitSmooth();
        if (!problem.HasObjective || ProxPart.Obstacle(rough) is not null)
            return;
        Term[] proxes = ProxPart.IsDirect(rough) ? [.. rough.Select(term => ProxPart.Direct(term)!)] : rough;
        search = new SubgradientSearch(smooth, proxes, problem.Space, state);
    }

    /// <summary>The objective, in which constraints count as met; NaN if a term has no value.</summary>
    public double Objective(NdArray x) => problem.Given.All(term => term.Function.Known.HasValue)
        ? Optimality.ValueOf(problem.Given, x, state.Workspace)
        : double.NaN;

    public Measurement Of(NdArray x)
    {
        if (search is null)
            return new Measurement { Objective = Objective(x) };
        double step = search.StepAt(x);
        search.Improve(x, step, SearchSteps);
        using var lease = state.Workspace.Rent(x.Space, out NdArray net);
        var optimality = new Optimality(x, net, state);
        search.AddTo(optimality, step);
        search.Adapt(optimality);
        return optimality.Finish();
    }

    /// <summary>A warning for each constraint that x breaks.</summary>
    public IEnumerable<string> Caveats(NdArray x) =>
        problem.Given.Where(term => term.Constrains && term.Function.Known.HasValue && IsBroken(term, x))
            .Select(term => term.LooseConstraint);

    private static bool IsBroken(Term term, NdArray x)
    {
        using NdArray? image = term.Operator?.Apply(x);
        return double.IsPositiveInfinity(term.Function.Value(image ?? x));
    }
}
