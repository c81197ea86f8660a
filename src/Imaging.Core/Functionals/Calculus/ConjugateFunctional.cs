namespace Imaging;

/// <summary>f*. Strong convexity and smoothness change places, and a norm gives the indicator of its dual's unit ball.</summary>
internal sealed class ConjugateFunctional(Functional inner, bool ofNorm) : Functional
{
    public override Space? Space => inner.Space;

    public override FunctionalTraits Traits
    {
        get
        {
            FunctionalTraits traits = inner.Traits;
            return new()
            {
                HasValue = traits.HasConjugate,
                HasProx = traits is { HasProx: true, IsProxExact: true, IsConvex: true },
                HasConjugate = traits is { HasValue: true, IsConvex: true },
                IsConvex = true,
                IsConstraint = ofNorm,
                StrongConvexity = traits is { IsConvex: true, HasGradient: true, Lipschitz: > 0 and double bound }
                    ? 1 / bound
                    : 0,
            };
        }
    }

    // Only strong convexity shows that f outgrows every slope, so that f* is finite everywhere.
    internal override bool Constrains => inner.Traits.StrongConvexity == 0;

    public override string ToString() => $"the conjugate of {inner}";

    // The prox leaves a point on the rim of a dual ball, or beyond it by a rounding.
    protected internal override double ValueCore(NdArray x, Workspace workspace) =>
        inner.ConjugateCore(x, workspace) is var value && !double.IsPositiveInfinity(value)
            ? value
            : inner.ConjugateOfScaled(x, 1 - (32 * x.Type.Epsilon), workspace);

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
    {
        if (Known.HasProx)
            inner.ConjugateProx(v, step, result, workspace);
        else
            base.ProxCore(v, step, result, workspace);
    }

    protected internal override double ConjugateCore(NdArray p, Workspace workspace) =>
        Known.HasConjugate ? inner.ValueCore(p, workspace) : base.ConjugateCore(p, workspace);

    internal override void ConjugateProx(NdArray v, double step, NdArray result, Workspace workspace) =>
        inner.ProxCore(v, step, result, workspace);

    private protected override Functional Realize(Space space) => new ConjugateFunctional(inner.For(space), ofNorm);
}
