using System.Diagnostics.CodeAnalysis;

namespace Imaging;

/// <summary>
/// The primal-dual method of Valkonen (2014), for convex terms with a prox whose arguments are nonlinear maps of x, such as a
/// norm of wrapped differences or the absolute error of a nonlinear model. Beside them it takes any smooth terms, and for each
/// block of x one term with a prox that need not be convex.
/// </summary>
/// <remarks>
/// It extrapolates the dual variables and not x, so a map is only ever linearised at an iterate. Each block and each term has a
/// step of its own, and a step that the maps' bending makes too long is halved. The method is known to converge only from near a
/// minimum. The residual is that of the worst block, each beside its own forces.
/// </remarks>
public sealed class NonlinearPrimalDual : Solver
{
    private NonlinearRoles roles;
    private NonlinearDual[] duals;
    private SmoothPart smooth;
    private NonlinearSteps steps;

    /// <param name="objective">What to minimise.</param>
    /// <param name="initial">Where to start; by default, at a guess from any linear data term. It is copied.</param>
    public NonlinearPrimalDual(Functional objective, NdArray? initial = null)
        : this(new Problem(objective, initial?.Space), initial)
    {
    }

    internal NonlinearPrimalDual(Problem problem, NdArray? initial)
        : base(problem, initial) => Load(problem);

    /// <inheritdoc/>
    public override string Name => "nl-pdhg";

    internal override string Description => "Nonlinear primal-dual";

    internal override IEnumerable<string> Caveats =>
        roles.Duals.Where(term => term.Outer.Constrains).Select(term => term.Whole.LooseConstraint);

    private int Blocks => roles.Primals.Length;

    /// <inheritdoc/>
    public override Measurement Measure()
    {
        Measurement[] each = [.. Enumerable.Range(0, Blocks).Select(MeasureBlock)];
        double unseen = roles.Primals.Select((term, b) => b == 0 ? 0
            : term.Weight * Optimality.ValueNear(term.Function, X.Blocks[b], steps.Tau(b), State.Workspace)).Sum();
        return new()
        {
            Iteration = Iteration,
            Objective = each[0].Objective + unseen,
            Residual = each.Select(block => block.Error).Aggregate(Math.Max),
        };
    }

    [MemberNotNull(nameof(roles), nameof(duals), nameof(smooth), nameof(steps))]
    private protected override void Load(Problem problem)
    {
        var given = new NonlinearRoles(problem);
        if (given.Unfit is { } unfit)
        {
            throw new ArgumentException("The nonlinear primal-dual solver needs terms that are smooth, or convex with a prox, "
                + $"unlike {unfit}. {Advice.For(problem)}");
        }

        problem.RequireFiniteAt(given.Smooth, X);
        RequireFiniteMaps(given);
        roles = given;
        duals = [.. roles.Duals.Select((term, r) => new NonlinearDual(term, X, Blocks, State.Within($"dual {r} ")))];
        smooth = new SmoothPart(roles.Smooth, X.Space, State);
        double[] curvatures = [.. roles.Primals.Select((_, b) =>
            roles.Smooth.Length == 0 ? 0 : 1 / new Backtracking(smooth, State.Workspace, b).FirstStep(X))];
        steps = new NonlinearSteps(X, duals, curvatures, State);
    }

    private protected override int TakeSteps(int most)
    {
        using var first = State.Workspace.Rent(X.Space, out NdArray force);
        using var second = State.Workspace.Rent(X.Space, out NdArray next);
        for (int r = 0; r < duals.Length; r++)
            duals[r].Ascend(steps.Sigma(r));
        Force(X, force);
        for (int trial = 1; ; trial++, steps.Shorten())
        {
            Descend(force, next);
            if (Accepts(force, next) || trial == Backtracking.MostTrials)
                break;
        }

        for (int b = 0; b < Blocks; b++)
        {
            if (IsBeyondRounding(next, b))
                steps.Ease(b);
        }

        next.CopyTo(X);
        steps.AfterStep();
        return 1;
    }

    private void RequireFiniteMaps(NonlinearRoles given)
    {
        foreach (MappedTerm term in given.Duals)
        {
            using NdArray image = term.Map.Apply(X);
            if (!image.IsFinite())
                throw new ArgumentException($"{term.Map} is not finite at the start. Give an initial array where it is.");
        }
    }

    /// <summary>Writes ∇f(x) + Σ J(x)ᴴp, with the extrapolated p, and returns f(x).</summary>
    private double Force(NdArray x, NdArray sum)
    {
        using var lease = State.Workspace.Rent(x.Space, out NdArray own);
        double value = smooth.Evaluate(x, sum);
        foreach (NonlinearDual dual in duals)
        {
            dual.Map.JacobianAdjointCore(x, dual.Extrapolated, own, State.Workspace);
            sum.SetCombination(1, sum, dual.Term.Weight, own);
        }

        return value;
    }

    private void Descend(NdArray force, NdArray next)
    {
        for (int b = 0; b < Blocks; b++)
        {
            (NdArray block, Term primal, double tau) = (BlockTerms.Part(X, b), roles.Primals[b], steps.Tau(b));
            using var lease = State.Workspace.Rent(block.Space, out NdArray v);
            v.SetCombination(1, block, -tau, BlockTerms.Part(force, b));
            primal.Function.ProxCore(v, tau * primal.Weight, BlockTerms.Part(next, b), State.Workspace);
        }
    }

    /// <summary>
    /// Writes the maps' images of a trial point. Says whether they are finite, and whether the move d to it meets the method's
    /// condition on its steps, Σσ‖Jd‖² + |⟨the change of the force, d⟩| ≤ Σ‖d‖²/τ.
    /// </summary>
    private bool Accepts(NdArray force, NdArray next)
    {
        Workspace workspace = State.Workspace;
        using var first = workspace.Rent(X.Space, out NdArray move);
        using var second = workspace.Rent(X.Space, out NdArray there);
        move.SetCombination(1, next, -1, X);
        bool isFinite = double.IsFinite(Force(next, there)), isTested = false;
        double used = Math.Abs(there.SetCombination(1, there, -1, force).Dot(move)), allowed = 0;
        for (int r = 0; r < duals.Length; r++)
        {
            using var third = workspace.Rent(duals[r].P.Space, out NdArray change);
            duals[r].Map.JacobianCore(X, move, change, workspace);
            used += steps.Sigma(r) * change.Dot(change);
            isFinite &= duals[r].Map.Apply(next, duals[r].Image, workspace).IsFinite();
        }

        for (int b = 0; b < Blocks; b++)
        {
            allowed += Math.Pow(BlockTerms.Part(move, b).Norm(), 2) / steps.Tau(b);
            isTested |= IsBeyondRounding(next, b);
        }

        return isFinite && double.IsFinite(used) && (used <= allowed || !isTested);
    }

    private bool IsBeyondRounding(NdArray next, int b) =>
        BlockTerms.Part(next, b).Distance(BlockTerms.Part(X, b)) > 16 * X.Type.Epsilon * BlockTerms.Part(X, b).Norm();

    private Measurement MeasureBlock(int b)
    {
        NdArray block = BlockTerms.Part(X, b);
        using var lease = State.Workspace.Rent(block.Space, out NdArray net);
        var optimality = new Optimality(block, net, State.Workspace);
        foreach (Term term in roles.Smooth)
            optimality.AddSmooth(BlockTerms.Held(term, X, b), steps.Tau(b));
        for (int r = 0; r < duals.Length; r++)
            duals[r].AddTo(optimality, X, b, steps.Sigma(r));
        optimality.AddAgainstNet(roles.Primals[b], steps.Tau(b));
        return optimality.Finish();
    }
}
