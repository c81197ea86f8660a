namespace Imaging;

/// <summary>The least of f(z) + ‖x − z‖²/2μ over z, for an f with an exact prox. It has a gradient if f is convex.</summary>
internal sealed class MoreauEnvelope(Functional inner, double mu) : Functional
{
    public override Space? Space => inner.Space;

    public override FunctionalTraits Traits
    {
        get
        {
            FunctionalTraits traits = inner.Traits;
            double? curvature = traits is { HasGradient: true, Lipschitz: { } bound } ? bound / (1 + (mu * bound)) : 1 / mu;
            return traits with
            {
                HasGradient = traits.IsConvex,
                IsConstraint = false,
                StrongConvexity = traits.StrongConvexity / (1 + (mu * traits.StrongConvexity)),
                Lipschitz = traits.IsConvex ? curvature : null,
            };
        }
    }

    internal override NdArray? Anchor => inner.Anchor;

    public override string ToString() => Invariant($"{inner} smoothed by {mu:G4}");

    protected internal override double ValueCore(NdArray x, Workspace workspace)
    {
        using var lease = workspace.Rent(x.Space, out NdArray z);
        inner.ProxCore(x, mu, z, workspace);
        double distance = z.Distance(x);
        return (inner.Known.IsConstraint ? 0 : inner.ValueCore(z, workspace)) + (distance * distance / (2 * mu));
    }

    // This is (x − prox(x, μ))/μ, without the difference that a small μ would round to nothing.
    protected internal override void GradientCore(NdArray x, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(x.Space, out NdArray scaled);
        if (Known.HasGradient)
            inner.ConjugateProx(scaled.SetScaled(1 / mu, x), 1 / mu, result, workspace);
        else
            base.GradientCore(x, result, workspace);
    }

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
    {
        inner.ProxCore(v, step + mu, result, workspace);
        result.SetCombination(mu / (step + mu), v, step / (step + mu), result);
    }

    protected internal override double ConjugateCore(NdArray p, Workspace workspace) => ConjugateOfScaled(p, 1, workspace);

    // The conjugate is f* + ½μ‖p‖².
    internal override void ConjugateProx(NdArray v, double step, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(v.Space, out NdArray scaled);
        double kept = 1 / (1 + (step * mu));
        inner.ConjugateProx(scaled.SetScaled(kept, v), kept * step, result, workspace);
    }

    internal override double ConjugateOfScaled(NdArray p, double scale, Workspace workspace) =>
        inner.ConjugateOfScaled(p, scale, workspace) + (0.5 * mu * scale * scale * p.Dot(p));

    private protected override Functional Realize(Space space) => new MoreauEnvelope(inner.For(space), mu);
}
