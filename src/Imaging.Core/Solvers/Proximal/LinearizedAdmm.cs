using System.Diagnostics.CodeAnalysis;

namespace Imaging;

/// <summary>
/// Linearised ADMM (Parikh and Boyd, 2014), for convex terms that each have a prox. One gradient step on the penalty
/// replaces ADMM's linear system, so it needs only products with the operators and their adjoints.
/// </summary>
/// <remarks>
/// With z eliminated it reads x ← prox at x − τΣCᴴ(2p − the last p), then p ← prox of σg* at p + σCx. The steps are balanced as
/// <see cref="PrimalDual"/>'s are.
/// </remarks>
public sealed class LinearizedAdmm : Solver
{
    // −ΣCᴴp, before the last dual step.
    private readonly NdArray earlier;
    private SaddleProblem problem;
    private PrimalDualStepSizes sizes;
    private PrimalDualStep step;

    /// <param name="objective">What to minimise.</param>
    /// <param name="initial">Where to start; by default, at a guess from the data. It is copied.</param>
    public LinearizedAdmm(Functional objective, NdArray? initial = null)
        : this(new Problem(objective, initial?.Space), initial)
    {
    }

    private LinearizedAdmm(Problem problem, NdArray? initial)
        : base(problem, initial)
    {
        earlier = State.Array("earlier force", X.Space);
        Load(problem);
    }

    /// <inheritdoc/>
    public override string Name => "linearized-admm";

    internal override string Description => "Linearised ADMM";

    internal override IEnumerable<string> Caveats => problem.Caveats;

    /// <inheritdoc/>
    public override Measurement Measure() =>
        problem.MeasureResidual(X, sizes.Tau, null, State.Workspace) with { Iteration = Iteration };

    [MemberNotNull(nameof(problem), nameof(sizes), nameof(step))]
    private protected override void Load(Problem terms)
    {
        problem = SaddleProblem.Of(terms.Terms, X.Space, State, Description, terms);
        sizes = new PrimalDualStepSizes(problem, X, State, double.PositiveInfinity);
        step = new PrimalDualStep(problem, X, State.Array("scratch", X.Space), State.Workspace);
    }

    private protected override int TakeSteps(int most)
    {
        double tau = sizes.PlanOne();
        using (State.Workspace.Rent(X.Space, out NdArray force))
        {
            force.Fill(0);
            earlier.SetCombination(2, step.Descend(force, 1, force), -1, earlier).SetCombination(tau, earlier, 1, X);
            problem.Primal.Function.ProxCore(earlier, tau * problem.PrimalWeight, X, State.Workspace);
            force.CopyTo(earlier);
        }

        step.Ascend(X, tau);
        sizes.Rebalance();
        return 1;
    }
}
