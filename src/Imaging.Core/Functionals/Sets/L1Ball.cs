namespace Imaging;

/// <summary>The constraint ‖x‖₁ ≤ radius. The projection is exact, and takes a few reductions instead of a sort.</summary>
/// <param name="radius">Zero is allowed.</param>
public sealed class L1Ball(double radius) : Functional
{
    private readonly double radius = LeafFunctional.NotNegative(radius, "The radius");

    /// <inheritdoc/>
    public override FunctionalTraits Traits => LeafFunctional.ConvexSet;

    private protected override Functional Realize(Space space) => new Body(this, space, radius);

    private sealed class Body(Functional description, Space space, double radius) : ModulusFunctional(description, space)
    {
        protected internal override double ValueCore(NdArray x, Workspace workspace) =>
            Indicator(Norms(x, workspace).Sum <= radius * (1 + (16 * Epsilon)));

        protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace) =>
            Split(v, radius, rest: false, result, workspace);

        internal override void ConjugateProx(NdArray v, double step, NdArray result, Workspace workspace) =>
            Split(v, step * radius, rest: true, result, workspace);

        internal override double ConjugateOfScaled(NdArray p, double scale, Workspace workspace) =>
            Math.Abs(scale) * radius * Norms(p, workspace).Largest;
    }
}
