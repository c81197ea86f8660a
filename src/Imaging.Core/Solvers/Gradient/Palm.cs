using System.Diagnostics.CodeAnalysis;

namespace Imaging;

/// <summary>
/// Proximal alternating linearised minimisation (Bolte, Sabach and Teboulle, 2014) with Nesterov's inertia, for a
/// block unknown such as a picture and its kernel, or the factors of a low-rank model. Smooth terms couple the blocks. Each block
/// may also have one term with a prox, or any number of convex ones. Nothing else need be convex.
/// </summary>
/// <remarks>
/// A step updates the blocks in turn, each with a step of its own that is found by trial. If the inertia would raise the
/// objective, the step is taken again without it. The residual is that of the worst block, each beside its own forces.
/// </remarks>
public sealed class Palm : Solver
{
    private const double Growth = 1.25;

    /// <summary>
    /// A block's curvature changes with the others, so its step must be able to grow while the inertia lasts. In blind
    /// deconvolution a step that could not took several times as long.
    /// </summary>
    private const double GrowthUnderInertia = 1.05;

    /// <summary>At exactly one over a block's curvature, rounding would decide the first trial.</summary>
    private const double FirstShare = 0.9;

    private readonly StrongBox<double>[] steps;
    private readonly StrongBox<double> momentum;
    private readonly StrongBox<double> lastObjective;
    private readonly NdArray previous;
    private Term[] smoothTerms;
    private SmoothPart smooth;
    private Backtracking[] searches;
    private ProxPart[] proxes;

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
        (momentum, lastObjective) = (State.Scalar("momentum"), State.Scalar("last objective"));
        previous = State.Dispensable("previous", X.Space);
        Load(problem);
    }

    /// <inheritdoc/>
    public override string Name => "palm";

    internal override string Description => proxes.Any(prox => prox.IsIterative) ? "PALM, iterative prox" : "PALM";

    internal override IEnumerable<string> Caveats => proxes.SelectMany(prox => prox.Caveats);

    /// <inheritdoc/>
    public override Measurement Measure() => new()
    {
        Iteration = Iteration,
        Objective = Objective(),
        Residual = Enumerable.Range(0, steps.Length).Select(ResidualOf).Aggregate(Math.Max),
    };

    /// <summary>Why PALM cannot take a problem; null if it can.</summary>
    internal static string? Obstacle(Problem problem)
    {
        if (problem.Space.Blocks.IsEmpty)
            return $"its unknown, {problem.Space}, has no blocks";
        if (!problem.HasObjective || !problem.Given.Any(IsSmooth))
            return "it needs a smooth term, and a value for each term";
        BlockTerms rough = Rough(problem);
        return rough.Shared is [Term term, ..]
            ? $"{term} is not smooth, and has no prox that treats the blocks apart"
            : rough.Own.Select(block => ProxPart.Obstacle([.. block.Terms])).FirstOrDefault(lack => lack is not null);
    }

    [MemberNotNull(nameof(smoothTerms), nameof(smooth), nameof(searches), nameof(proxes))]
    private protected override void Load(Problem problem)
    {
        if (Obstacle(problem) is { } obstacle)
            throw new ArgumentException($"PALM cannot take this problem: {obstacle}. {Advice.For(problem)}");
        problem.RequireFiniteAt(problem.Given.Where(IsSmooth), X);
        smoothTerms = [.. problem.Given.Where(IsSmooth)];
        smooth = new SmoothPart(smoothTerms, X.Space, State);
        proxes = [.. Rough(problem).Own.Select((block, b) =>
            new ProxPart([.. block.Terms], block.Space, StateOf(b), "PALM"))];
        searches = [.. steps.Select((_, b) => new Backtracking(smooth, State.Workspace, b))];
        for (int b = 0; b < steps.Length; b++)
            steps[b].Value = FirstShare * searches[b].FirstStep(X);
        (momentum.Value, lastObjective.Value) = (1, double.PositiveInfinity);
    }

    private protected override int TakeSteps(int most)
    {
        using var lease = State.Workspace.Rent(X.Space, out NdArray start);
        X.CopyTo(start);
        double following = Momentum.After(momentum.Value), inertia = (momentum.Value - 1) / following;
        double objective = Sweep(inertia);
        if (inertia > 0 && !(objective <= lastObjective.Value + (4 * X.Type.Epsilon * Math.Abs(objective))))
        {
            start.CopyTo(X);
            (objective, following) = (Sweep(0), 1);
        }

        start.CopyTo(previous);
        (momentum.Value, lastObjective.Value) = (following, objective);
        return 1;
    }

    private static bool IsSmooth(Term term) => term.Function.Known.HasGradient;

    private static BlockTerms Rough(Problem problem) => new(problem.Space, problem.Given.Where(term => !IsSmooth(term)));

    private SolverState StateOf(int b) => State.Within($"block {b} ");

    /// <summary>Updates each block, and returns the objective; or NaN, if the inertia led out of the domain.</summary>
    private double Sweep(double inertia)
    {
        using var lease = State.Workspace.Rent(X.Space, out NdArray gradient);
        if (inertia > 0)
            X.SetCombination(1 + inertia, X, -inertia, previous);
        for (int b = 0; b < steps.Length; b++)
        {
            double value = smooth.Evaluate(X, gradient);
            if (inertia > 0 && !double.IsFinite(value))
                return double.NaN;
            Descend(b, value, gradient);
            if (searches[b].SawCurvature)
                steps[b].Value *= inertia > 0 ? GrowthUnderInertia : Growth;
        }

        return Objective();
    }

    /// <summary>Takes a proximal gradient step in one block.</summary>
    private void Descend(int b, double value, NdArray gradient)
    {
        NdArray block = X.Blocks[b];
        using var first = State.Workspace.Rent(X.Space, out NdArray next);
        using var second = State.Workspace.Rent(block.Space, out NdArray v);
        X.CopyTo(next);
        for (int trial = 1; ; trial++, steps[b].Value /= 2)
        {
            double step = steps[b].Value;
            proxes[b].Apply(v.SetCombination(1, block, -step, gradient.Blocks[b]), step, next.Blocks[b], block);
            if (searches[b].Accepts(X, value, gradient, next, step) || trial == Backtracking.MostTrials)
                break;
        }

        next.Blocks[b].CopyTo(block);
    }

    private double Objective()
    {
        double sum = smooth.Value(X);
        for (int b = 0; b < steps.Length; b++)
            sum += proxes[b].Value(X.Blocks[b], steps[b].Value);
        return sum;
    }

    private double ResidualOf(int b)
    {
        using var lease = State.Workspace.Rent(X.Blocks[b].Space, out NdArray net);
        using Scrutiny? scrutiny = State.Scrutiny?.Another();
        SolverState own = StateOf(b);
        own.Scrutiny = scrutiny;
        var optimality = new Optimality(X.Blocks[b], net, own);
        double step = steps[b].Value / (2 * Growth);
        foreach (Term term in smoothTerms)
            optimality.AddSmooth(BlockTerms.Held(term, X, b), step);
        proxes[b].AddTo(optimality, step);
        return optimality.Finish().Error;
    }
}
