namespace Imaging;

/// <summary>
/// The Euclidean norm ‖x‖₂ of the whole array, not squared. Its prox shrinks the array toward zero as one group.
/// </summary>
public sealed class L2Norm : Functional
{
    /// <inheritdoc/>
    public override FunctionalTraits Traits => FunctionalTraits.Simple;

    private protected override Functional Realize(Space space) => new Body(this, space);

    private sealed class Body(Functional description, Space space) : LeafFunctional(description, space)
    {
        protected internal override double ValueCore(NdArray x, Workspace workspace) => x.Norm();

        protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace) =>
            result.SetScaled(1 - (step / Math.Max(step, v.Norm())), v);

        internal override void ConjugateProx(NdArray v, double step, NdArray result, Workspace workspace) =>
            result.SetScaled(1 / Math.Max(1, v.Norm()), v);

        internal override double ConjugateOfScaled(NdArray p, double scale, Workspace workspace) =>
            Indicator(Math.Abs(scale) * p.Norm() <= 1);
    }
}
