using System.Diagnostics.CodeAnalysis;

namespace Imaging;

/// <summary>
/// The primal-dual three-operator method of Yan (2018), for f + h + Σ g(Cx): smooth terms by their gradient, and the
/// others by their proxes. It is the Condat–Vũ method with a correction that allows longer steps.
/// </summary>
public sealed class Pd3o : Solver
{
    // The method converges for τ below 2/L.
    private const double LongestStep = 1.8;

    private readonly NdArray forward;
    private readonly NdArray extrapolated;
    private SmoothPart smooth;
    private SaddleProblem problem;
    private PrimalDualStepSizes sizes;
    private PrimalDualStep step;

    /// <param name="objective">What to minimise.</param>
    /// <param name="initial">Where to start; by default, at a guess from the data. It is copied.</param>
    public Pd3o(Functional objective, NdArray? initial = null)
        : this(new Problem(objective, initial?.Space), initial)
    {
    }

    internal Pd3o(Problem problem, NdArray? initial)
        : base(problem, initial)
    {
        (forward, extrapolated) = (State.Uninitialized("forward", X.Space), State.Uninitialized("extrapolated", X.Space));
        Load(problem);
    }

    /// <inheritdoc/>
    public override string Name => "pd3o";

    internal override string Description => "PD3O";

    internal override IEnumerable<string> Caveats => problem.Caveats;

    /// <inheritdoc/>
    public override Measurement Measure() =>
        problem.MeasureResidual(X, sizes.Tau, smooth, State.Workspace) with { Iteration = Iteration };

    [MemberNotNull(nameof(smooth), nameof(problem), nameof(sizes), nameof(step))]
    private protected override void Load(Problem terms)
    {
        (Term[] smoothTerms, Term[] rest) = terms.RequireSmooth("PD3O");
        Problem.RequireLipschitz(smoothTerms, "PD3O", terms);
        (problem, smooth) = (SaddleProblem.Of(rest, X.Space, State, "PD3O", terms), new SmoothPart(smoothTerms, X.Space, State));
        sizes = new PrimalDualStepSizes(problem, X, State, LongestStep * smooth.SafeStep);
        step = new PrimalDualStep(problem, X, extrapolated, State.Workspace);
        Restart();
    }

    private protected override int TakeSteps(int most)
    {
        double tau = sizes.PlanOne();
        using (State.Workspace.Rent(X.Space, out NdArray scratch))
        {
            // With u = x − τ∇f(x): x ← prox at u − τΣCᴴp, and x̄ ← x + (the change in u).
            step.Ascend(extrapolated, tau);
            problem.Primal.Function.ProxCore(step.Descend(forward, tau, scratch), tau * problem.PrimalWeight, X, State.Workspace);
            extrapolated.SetCombination(1, smooth.Descend(X, tau, scratch), -1, forward).SetCombination(1, extrapolated, 1, X);
            scratch.CopyTo(forward);
        }

        if (sizes.Rebalance())
            Restart();
        return 1;
    }

    private void Restart()
    {
        step.Restart();
        smooth.Descend(X, sizes.Tau, forward);
    }
}
