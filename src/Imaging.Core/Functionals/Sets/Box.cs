namespace Imaging;

/// <summary>The constraint lower ≤ xᵢ ≤ upper on a real array. The bounds are rounded to the array's precision.</summary>
public class Box : Functional
{
    private readonly double lower;
    private readonly double upper;

    /// <summary>Either bound may be infinite.</summary>
    public Box(double lower, double upper) =>
        (this.lower, this.upper) = lower <= upper && lower < double.PositiveInfinity && upper > double.NegativeInfinity
            ? (lower, upper)
            : throw new ArgumentException(
                Invariant($"No number lies between the lower bound {lower} and the upper bound {upper}."));

    /// <inheritdoc/>
    public sealed override FunctionalTraits Traits => FunctionalTraits.Simple with { IsConstraint = true };

    private protected sealed override Functional Realize(Space space) =>
        ZeroFunctional.Unbounded.With(new($"{this}", Curvature: 0)
        {
            Lower = LeafFunctional.Ordered(space, this).Type.Round(lower),
            Upper = space.Type.Round(upper),
        });
}

/// <summary>The constraint xᵢ ≥ 0 on a real array.</summary>
public sealed class NonNegative() : Box(0, double.PositiveInfinity);
