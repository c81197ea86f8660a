namespace Imaging;

/// <summary>a·f, for a positive a.</summary>
internal sealed class ScaledFunctional(double weight, Functional inner) : Functional
{
    public double Weight => weight;

    public Functional Inner => inner;

    public override Space? Space => inner.Space;

    public override FunctionalTraits Traits
    {
        get
        {
            FunctionalTraits traits = inner.Traits;
            return traits with { StrongConvexity = weight * traits.StrongConvexity, Lipschitz = weight * traits.Lipschitz };
        }
    }

    internal override bool Constrains => inner.Constrains;

    internal override bool HasDomain => inner.HasDomain;

    public override string ToString() => Invariant($"{weight:G4} {inner}");

    protected internal override double ValueCore(NdArray x, Workspace workspace) => weight * inner.ValueCore(x, workspace);

    protected internal override void GradientCore(NdArray x, NdArray result, Workspace workspace)
    {
        inner.GradientCore(x, result, workspace);
        result.SetScaled(weight, result);
    }

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace) =>
        inner.ProxCore(v, weight * step, result, workspace);

    protected internal override double ConjugateCore(NdArray p, Workspace workspace) => ConjugateOfScaled(p, 1, workspace);

    internal override void ConjugateProx(NdArray v, double step, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(v.Space, out NdArray scaled);
        inner.ConjugateProx(scaled.SetScaled(1 / weight, v), step / weight, result, workspace);
        result.SetScaled(weight, result);
    }

    internal override double ConjugateOfScaled(NdArray p, double scale, Workspace workspace) =>
        weight * inner.ConjugateOfScaled(p, scale / weight, workspace);

    internal override Functional Constraints() => inner.Constraints();

    internal override Functional Smooth(double smoothing) => weight * inner.Smooth(smoothing);

    internal override IEnumerable<Term> Terms(Space space) =>
        inner.Terms(space).Select(term => term with { Weight = weight * term.Weight });

    private protected override Functional Realize(Space space) => new ScaledFunctional(weight, inner.For(space));
}
