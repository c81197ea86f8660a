using System.Runtime.CompilerServices;

namespace Imaging.Regression;

/// <summary>
/// The proximal gradient method of Tran-Dinh, Kyrillidis and Cevher (2015) for Poisson counts whose mean is Aw. The loss has no Lipschitz
/// bound, but its self-concordance gives a damping that lowers the objective and keeps every mean positive, with no line search.
/// </summary>
internal sealed class SelfConcordantGradient : Solver
{
    private readonly LinearOperator model;
    private readonly double[] counts;
    private readonly SmoothPart smooth;
    private readonly ProxPart prox;
    private readonly StrongBox<double> step;

    public SelfConcordantGradient(LinearOperator model, double[] y, double[] weights, Functional penalty, NdArray start)
        : base(model.Domain, start, (_, _) => { })
    {
        (this.model, counts, step) = (model, [.. y.Zip(weights, (a, b) => a * b)], State.Scalar("step"));
        Term[] fit = [new(1, RegressionLoss.PoissonIdentity.Over(model.Range, y, weights), model)];
        if (!double.IsFinite(fit[0].Function.Value(model * X)))
            throw new ArgumentException("With the identity link every mean must start above zero. Keep the intercept, or give such a start.");
        (smooth, prox) = (new(fit, X.Space, State), new([.. new Problem(penalty, X.Space).Terms], X.Space, State, Description));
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

    private protected override void Load(Problem problem) => throw new NotSupportedException($"{Description} takes no new objective.");

    private protected override int TakeSteps(int most)
    {
        using var first = State.Workspace.Rent(X.Space, out NdArray v);
        using var second = State.Workspace.Rent(X.Space, out NdArray move);
        prox.Apply(smooth.Descend(X, step.Value, v), step.Value, move, X);
        double length = move.SetCombination(1, move, -1, X).Dot(move);

        // Over its least weighted count, the loss is self-concordant in the standard sense.
        (double[] means, double[] changes, double least) = (Host.Read(model * X), Host.Read(model * move), counts.Where(count => count > 0).Min());
        double curvature = counts.Select((count, i) => count > 0 ? count * Math.Pow(changes[i] / means[i], 2) : 0).Sum();
        double local = Math.Sqrt(curvature / least), gain = length / (step.Value * least);
        X.SetCombination(1, X, local > 0 ? Math.Min(1, gain / (local * (local + gain))) : 1, move);
        step.Value = curvature > 0 ? 0.9 * length / curvature : step.Value;
        return 1;
    }
}
