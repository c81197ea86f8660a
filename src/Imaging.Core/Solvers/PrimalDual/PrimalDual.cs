using System.Diagnostics.CodeAnalysis;

namespace Imaging;

/// <summary>
/// The primal-dual hybrid gradient method of Chambolle and Pock (2011), for convex terms that each have a prox. It needs only
/// products with the operators and their adjoints.
/// </summary>
/// <remarks>
/// With a strongly convex term of x it is accelerated (their Algorithm 2) and reports a duality gap. Otherwise it balances its
/// own steps, and reports a residual. A step reads nothing back from the device, except for a few norms when it balances.
/// </remarks>
public sealed class PrimalDual : Solver
{
    private readonly bool mayFuse;
    private SaddleProblem problem;
    private PrimalDualStepSizes sizes;
    private PrimalDualStep step;

    /// <param name="objective">What to minimise.</param>
    /// <param name="initial">Where to start; by default, at a guess from the data. It is copied.</param>
    public PrimalDual(Functional objective, NdArray? initial = null)
        : this(new Problem(objective, initial?.Space), initial, mayFuse: true)
    {
    }

    internal PrimalDual(Problem problem, NdArray? initial, bool mayFuse)
        : base(problem, initial)
    {
        this.mayFuse = mayFuse;
        Load(problem);
    }

    /// <inheritdoc/>
    public override string Name => "pdhg";

    internal override string Description =>
        $"Primal-dual{(sizes.Accelerated ? ", accelerated" : "")}{(step is FusedStep ? ", fused" : "")}";

    internal override int Stride => step.Stride;

    internal override IEnumerable<string> Caveats => problem.Caveats;

    /// <inheritdoc/>
    public override Measurement Measure()
    {
        Measurement? proved = problem.HasGap ? DualityGap.Measure(problem, step) : null;
        return (proved ?? problem.MeasureResidual(X, sizes.Tau, null, State.Workspace)) with { Iteration = Iteration };
    }

    [MemberNotNull(nameof(problem), nameof(sizes), nameof(step))]
    private protected override void Load(Problem terms)
    {
        problem = SaddleProblem.Of(terms.Terms, X.Space, State, "The primal-dual solver", terms);
        NdArray extrapolated = State.Uninitialized("extrapolated", X.Space);
        X.CopyTo(extrapolated);
        sizes = new PrimalDualStepSizes(problem, X, State);
        step = (mayFuse ? FusedStep.TryCreate(problem, X, extrapolated, State.Workspace) : null)
            ?? new PrimalDualStep(problem, X, extrapolated, State.Workspace);
    }

    private protected override int TakeSteps(int most)
    {
        Span<(double Tau, double Theta)> schedule = stackalloc (double, double)[most];
        schedule = schedule[..sizes.Plan(schedule)];
        step.Take(schedule);
        if (sizes.Rebalance())
            step.Restart();
        return schedule.Length;
    }
}
