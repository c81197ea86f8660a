namespace Imaging;

/// <summary>
/// A smooth convex functional, with the prox that it lacks. Nesterov's method for strongly convex functions finds it to within
/// rounding, since its differences must mean something.
/// </summary>
internal sealed class ProxByDescent(Functional smooth, double lipschitz) : Functional
{
    /// <summary>This suffices up to a condition number of 20 000. Only the probes of a measurement go far beyond that.</summary>
    private const int MostSteps = 10_000;

    public override Space? Space => smooth.Space;

    public override FunctionalTraits Traits => smooth.Traits with { HasProx = true };

    internal override NdArray? Anchor => smooth.Anchor;

    /// <summary>The functional itself, unless it has no prox and this method can find one.</summary>
    public static Functional WhereNeeded(Functional g) =>
        g.Known is { HasProx: false, HasGradient: true, IsConvex: true, Lipschitz: { } bound } ? new ProxByDescent(g, bound) : g;

    public override string ToString() => smooth.ToString();

    protected internal override double ValueCore(NdArray x, Workspace workspace) => smooth.ValueCore(x, workspace);

    protected internal override void GradientCore(NdArray x, NdArray result, Workspace workspace) =>
        smooth.GradientCore(x, result, workspace);

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
    {
        using var first = workspace.Rent(v.Space, out NdArray ahead);
        using var second = workspace.Rent(v.Space, out NdArray next);
        double condition = 1 + (step * lipschitz), root = Math.Sqrt(condition), momentum = (root - 1) / (root + 1);
        double steps = Math.Min(MostSteps, -2 * root * Math.Log(v.Type.Epsilon));
        v.CopyTo(result);
        v.CopyTo(ahead);
        for (int taken = 0; taken < steps; taken++)
        {
            // A step of 1/condition down step·g(z) + ½‖z − v‖².
            smooth.GradientCore(ahead, next, workspace);
            next.SetCombination(-step / condition, next, 1 / condition, v);
            next.SetCombination(1, next, 1 - (1 / condition), ahead);
            bool isAtRest = next.Distance(ahead) <= v.Type.Epsilon * next.Norm();
            ahead.SetCombination(1 + momentum, next, -momentum, result);
            next.CopyTo(result);
            if (isAtRest)
                return;
        }
    }
}
