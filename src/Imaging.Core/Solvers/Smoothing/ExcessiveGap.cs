using System.Diagnostics.CodeAnalysis;

namespace Imaging;

/// <summary>
/// The excessive-gap method of Nesterov (2005), for a strongly convex term of x beside others that have a prox and a
/// conjugate. It lowers the smoothing at every step, so that the duality gap falls as 1/k². It starts from the dual
/// point zero, and takes no start.
/// </summary>
public sealed class ExcessiveGap : Solver
{
    private readonly StrongBox<double> age;
    private SaddleProblem problem;
    private PrimalDualStep step;

    /// <param name="objective">What to minimise.</param>
    public ExcessiveGap(Functional objective)
        : this(new Problem(objective, null))
    {
    }

    private ExcessiveGap(Problem problem)
        : base(problem, null, (x, _) => x.Fill(0))
    {
        age = State.Scalar("age");
        Load(problem);
    }

    /// <inheritdoc/>
    public override string Name => "excessive-gap";

    internal override string Description => "Excessive gap";

    /// <inheritdoc/>
    public override Measurement Measure() =>
        (DualityGap.Measure(problem, step)
            ?? problem.MeasureResidual(X, 1 / problem.Convexity, null, State.Workspace)) with
        { Iteration = Iteration };

    [MemberNotNull(nameof(problem), nameof(step))]
    private protected override void Load(Problem terms)
    {
        problem = SaddleProblem.Of(terms.Terms, X.Space, State, "The excessive-gap method", terms) is { HasGap: true } saddle
            ? saddle
            : throw new ArgumentException(
                "The excessive-gap method needs a strongly convex term of x, and a conjugate for each other. "
                + "PrimalDual needs neither.");
        step = new PrimalDualStep(problem, X, State.Array("scratch", X.Space), State.Workspace);
        foreach (DualTerm dual in problem.Duals)
        {
            dual.Share.Value = 1.0 / problem.Duals.Length;
            dual.P.Fill(0);
        }
        age.Value = 0;
        step.Ascend(Minimizer(X), 1 / problem.Convexity);
    }

    private protected override int TakeSteps(int most)
    {
        // μ is counted in the dual objective's Lipschitz constant.
        double k = age.Value++, tau = 2 / (k + 3), mu = 4 / ((k + 1) * (k + 2));
        foreach (DualTerm dual in problem.Duals)
        {
            using var first = State.Workspace.Rent(dual.P.Space, out NdArray image);
            using var second = State.Workspace.Rent(dual.P.Space, out NdArray smoothed);
            double reach = dual.Step(1 / problem.Convexity) / mu;
            dual.Function.ConjugateProx(
                image.SetScaled(reach, dual.Operator.Apply(X, image, State.Workspace)), reach, smoothed, State.Workspace);
            dual.P.SetCombination(1 - tau, dual.P, tau, smoothed);
        }
        using var lease = State.Workspace.Rent(X.Space, out NdArray best);
        step.Ascend(Minimizer(best), 1 / problem.Convexity);
        X.SetCombination(1 - tau, X, tau, best);

        // Rounding may take a mean of two points out of a constraint that both meet.
        if (problem.Primal.Constrains)
            problem.Primal.Function.ProxCore(best.SetScaled(1, X), 1e-30, X, State.Workspace);
        return 1;
    }

    /// <summary>
    /// Writes the x that minimises f(x) + Σ⟨Cx, p⟩, as a prox with a step so long that its start is lost in rounding.
    /// </summary>
    private NdArray Minimizer(NdArray result)
    {
        using var lease = State.Workspace.Rent(X.Space, out NdArray v);
        double leap = 1 / (X.Type.Epsilon * problem.Convexity);
        v.Fill(0);
        problem.Primal.Function.ProxCore(step.Descend(v, leap, v), leap * problem.PrimalWeight, result, State.Workspace);
        return result;
    }
}
