namespace Imaging;

/// <summary>The largest modulus, max|xᵢ|. Its prox lowers the largest elements to one level.</summary>
public sealed class LInfinityNorm : Functional
{
    /// <inheritdoc/>
    public override FunctionalTraits Traits => FunctionalTraits.Simple;

    private protected override Functional Realize(Space space) => new Body(this, space);

    private sealed class Body(Functional description, Space space) : ModulusFunctional(description, space)
    {
        protected internal override double ValueCore(NdArray x, Workspace workspace) => Norms(x, workspace).Largest;

        protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace) =>
            Split(v, step, rest: true, result, workspace);

        internal override void ConjugateProx(NdArray v, double step, NdArray result, Workspace workspace) =>
            Split(v, 1, rest: false, result, workspace);

        internal override double ConjugateOfScaled(NdArray p, double scale, Workspace workspace) =>
            Indicator(Math.Abs(scale) * Norms(p, workspace).Sum <= 1);
    }
}
