using System.Diagnostics.CodeAnalysis;

namespace Imaging;

/// <summary>
/// Proximal alternating linearised minimisation (Bolte, Sabach and Teboulle, 2014), for a block unknown such as the two
/// factors of a low-rank model. Smooth terms couple the blocks, and each block may have one other term with a prox.
/// Nothing need be convex.
/// </summary>
/// <remarks>
/// A step updates the blocks in turn, each with a step of its own that is found by trial, so the objective never rises.
/// </remarks>
public sealed class Palm : Solver
{
    private const double Growth = 1.25;

    private readonly StrongBox<double>[] steps;
    private Problem problem;
    private SmoothPart smooth;
    private Backtracking search;

    // For each block, a term of the whole unknown whose prox is right on that block.
    private Term?[] proxes;

    /// <param name="objective">What to minimise.</param>
    /// <param name="initial">Where to start, as a block array. It is copied. All zeros is a saddle point of a product.</param>
    public Palm(Functional objective, NdArray initial)
        : this(new Problem(objective, initial.Space), initial)
    {
    }

    internal Palm(Problem problem, NdArray? initial)
        : base(problem, initial)
    {
        steps = [.. X.Blocks.Select((_, b) => State.Scalar($"step {b}"))];
        Load(problem);
    }

    /// <inheritdoc/>
    public override string Name => "palm";

    internal override string Description => "PALM";

    internal override IEnumerable<string> Caveats => problem.Caveats;

    /// <inheritdoc/>
    public override Measurement Measure()
    {
        using var lease = State.Workspace.Rent(X.Space, out NdArray net);
        var optimality = new Optimality(X, net, State.Workspace);
        double step = steps.Min(box => box.Value) / (2 * Growth);
        smooth.AddTo(optimality, step);
        foreach (Term term in proxes.OfType<Term>().Distinct())
            optimality.AddAgainstNet(term, step);
        return optimality.Finish() with { Iteration = Iteration };
    }

    /// <summary>Why PALM cannot take a problem; null if it can.</summary>
    internal static string? Obstacle(Problem problem)
    {
        Term[] rough = [.. problem.Given.Where(term => !term.Function.Known.HasGradient)];
        return problem.Space.Blocks.IsEmpty ? $"its unknown, {problem.Space}, has no blocks"
            : rough.Length == problem.Given.Count || !problem.HasObjective ? "it needs a smooth term, and a value for each term"
            : rough.FirstOrDefault(term => !ActsOnBlocksApart(term) || ProxPart.Direct(term) is null) is { } term
                ? $"{term} is not smooth, and has no prox that treats the blocks apart"
            : problem.Space.Blocks.Select((_, b) => rough.Count(term => ActsOn(term, b))).Max() > 1
                ? "a block has two terms that are not smooth"
            : null;

        static bool ActsOnBlocksApart(Term term) => term is { Operator: BlockOperator }
            or { Operator: null, Function: SeparableSum or ElementwiseFunctional or RadialFunctional };
    }

    [MemberNotNull(nameof(problem), nameof(smooth), nameof(search), nameof(proxes))]
    private protected override void Load(Problem terms)
    {
        if (Obstacle(terms) is { } obstacle)
            throw new ArgumentException($"PALM cannot take this problem: {obstacle}. Minimize looks for a solver that fits.");
        ILookup<bool, Term> bySmoothness = terms.Given.ToLookup(term => term.Function.Known.HasGradient);
        Problem.RequireInside(bySmoothness[true], X);
        (Term Given, Term? Direct)[] rough = [.. bySmoothness[false].Select(term => (term, ProxPart.Direct(term)))];
        proxes = [.. steps.Select((_, b) => rough.FirstOrDefault(pair => ActsOn(pair.Given, b)).Direct)];
        (problem, smooth) = (terms, new SmoothPart([.. bySmoothness[true]], X.Space, State));
        double first = (search = new Backtracking(smooth, State.Workspace)).FirstStep(X);
        foreach (StrongBox<double> step in steps)
            step.Value = first;
    }

    private protected override int TakeSteps(int most)
    {
        Workspace workspace = State.Workspace;
        using var first = workspace.Rent(X.Space, out NdArray gradient);
        using var second = workspace.Rent(X.Space, out NdArray v);
        using var third = workspace.Rent(X.Space, out NdArray moved);
        using var fourth = workspace.Rent(X.Space, out NdArray next);
        X.CopyTo(next);
        for (int b = 0; b < steps.Length; b++)
        {
            double value = smooth.Evaluate(X, gradient);
            for (int trial = 1; ; trial++, steps[b].Value /= 2)
            {
                v.SetCombination(1, X, -steps[b].Value, gradient);
                proxes[b]?.Function.ProxCore(v, steps[b].Value * proxes[b]!.Weight, moved, workspace);
                (proxes[b] is null ? v : moved).Blocks[b].CopyTo(next.Blocks[b]);
                if (search.Accepts(X, value, gradient, next, steps[b].Value) || trial == Backtracking.MostTrials)
                    break;
            }

            next.Blocks[b].CopyTo(X.Blocks[b]);
            steps[b].Value *= search.SawCurvature ? Growth : 1;
        }

        return 1;
    }

    private static bool ActsOn(Term term, int block) => term.Operator is not BlockOperator picked || picked.Block == block;
}
