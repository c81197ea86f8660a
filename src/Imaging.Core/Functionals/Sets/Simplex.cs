namespace Imaging;

/// <summary>
/// The constraint xᵢ ≥ 0 and Σxᵢ = total, on a whole real array. The projection is exact, and takes a few reductions.
/// </summary>
/// <param name="total">The sum; zero is allowed.</param>
public sealed class Simplex(double total = 1) : Functional
{
    private readonly double total = LeafFunctional.NotNegative(total, "The total of a simplex");

    /// <inheritdoc/>
    public override FunctionalTraits Traits => LeafFunctional.ConvexSet;

    private protected override Functional Realize(Space space) => new Body(this, LeafFunctional.Ordered(space, this), total);

    private sealed class Body(Functional description, Space space, double total) : LeafFunctional(description, space)
    {
        protected internal override double ValueCore(NdArray x, Workspace workspace) =>
            Indicator(x.Min() >= 0 && Math.Abs(x.Sum() - total) <= 16 * Epsilon * total);

        protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace) =>
            Threshold.Of(v, total).Lower(v, result);

        internal override double ConjugateOfScaled(NdArray p, double scale, Workspace workspace) =>
            total * scale * (scale < 0 ? p.Min() : p.Max());
    }
}
