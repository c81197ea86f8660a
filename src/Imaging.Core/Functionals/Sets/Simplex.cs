namespace Imaging;

/// <summary>
/// The constraint xᵢ ≥ 0 and Σxᵢ = total, on a whole real array or on each line along an <see cref="Axis"/>. The projection is
/// exact, and needs no sort.
/// </summary>
/// <param name="total">The sum; zero is allowed.</param>
public sealed class Simplex(double total = 1) : Functional
{
    private readonly double total = LeafFunctional.NotNegative(total, "The total of a simplex");

    /// <summary>
    /// The axis along which each line has the total, as the shares of materials in a pixel do. A negative one counts from the
    /// end. By default the whole array has it.
    /// </summary>
    public int? Axis { get; init; }

    /// <inheritdoc/>
    public override FunctionalTraits Traits => LeafFunctional.ConvexSet;

    private protected override Functional Realize(Space space)
    {
        LeafFunctional.Ordered(space, this);
        if (Axis is not { } given)
            return new Body(this, space, total);
        int axis = int.Log2(Groups.Mask(space, [given]));
        return space.Shape[axis] == space.Length ? new Body(this, space, total) : new SimplexLines(this, space, axis, total);
    }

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
