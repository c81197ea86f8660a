using System.Runtime.CompilerServices;

namespace Imaging.Regression;

/// <summary>
/// The proximal gradient method of Tran-Dinh, Kyrillidis and Cevher (2015) for Poisson counts whose mean is Aw. The loss has no
/// Lipschitz bound, but its self-concordance gives a damping that lowers the objective and keeps every mean positive, with no
/// line search.
/// </summary>
internal sealed class SelfConcordantGradient : Solver
{
    /// <summary>The next step is this share of one over the curvature along the last move.</summary>
    private const double StepShare = 0.9;

    private readonly LinearOperator model;
    private readonly double[] counts;
    private readonly SmoothPart smooth;
    private readonly ProxPart prox;
    private readonly StrongBox<double> step;

    public SelfConcordantGradient(LinearOperator model, double[] y, double[] weights, Functional penalty, NdArray start)
        : base(model.Domain, start, (_, _) => { })
    {
        this.model = model;
        counts = [.. y.Zip(weights, (count, weight) => count * weight)];
        step = State.Scalar("step");
        Term[] fit = [new(1, RegressionLoss.PoissonIdentity.Over(model.Range, y, weights), model)];
        if (!double.IsFinite(fit[0].Function.Value(model * X)))
        {
            throw new ArgumentException(
                "With the identity link every mean must start above zero. Keep the intercept, or give such a start.");
        }

        smooth = new(fit, X.Space, State);
        prox = new([.. new Problem(penalty, X.Space).Terms], X.Space, State, Description);
        step.Value = new Backtracking(smooth, State.Workspace).FirstStep(X);
    }

    public override string Name => "scpg";

    internal override string Description => "Self-concordant proximal gradient";

    public override Measurement Measure()
    {
        using var lease = State.Workspace.Rent(X.Space, out NdArray net);
        var optimality = new Optimality(X, net, State.Workspace);
        smooth.AddTo(optimality, step.Value);
        prox.AddTo(optimality, step.Value);
        return optimality.Finish() with { Iteration = Iteration };
    }

    private protected override void Load(Problem problem) =>
        throw new NotSupportedException($"{Description} takes no new objective.");

    private protected override int TakeSteps(int most)
    {
        using var first = State.Workspace.Rent(X.Space, out NdArray v);
        using var second = State.Workspace.Rent(X.Space, out NdArray move);
        prox.Apply(smooth.Descend(X, step.Value, v), step.Value, move, X);
        move.SetCombination(1, move, -1, X);
        double length = move.Dot(move);
        double[] means = Host.Read(model * X), changes = Host.Read(model * move);
        double curvature = counts.Select((count, i) => count > 0 ? count * Math.Pow(changes[i] / means[i], 2) : 0).Sum();

        // Over its least weighted count, the loss is self-concordant in the standard sense.
        double least = counts.Where(count => count > 0).Min();
        double local = Math.Sqrt(curvature / least);
        double gain = length / (step.Value * least);
        double damping = local > 0 ? Math.Min(1, gain / (local * (local + gain))) : 1;
        X.SetCombination(1, X, damping, move);
        if (curvature > 0)
            step.Value = StepShare * length / curvature;
        return 1;
    }
}
