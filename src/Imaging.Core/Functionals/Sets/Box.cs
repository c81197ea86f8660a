namespace Imaging;

/// <summary>The constraint lower ≤ xᵢ ≤ upper on a real array. The bounds are rounded to the array's precision.</summary>
public class Box : Functional
{
    private readonly double lower;
    private readonly double upper;
    private readonly (NdArray Lower, NdArray Upper)? arrays;

    /// <summary>Either bound may be infinite.</summary>
    public Box(double lower, double upper) =>
        (this.lower, this.upper) = lower <= upper && lower < double.PositiveInfinity && upper > double.NegativeInfinity
            ? (lower, upper)
            : throw new ArgumentException(
                Invariant($"No number lies between the lower bound {lower} and the upper bound {upper}."));

    /// <summary>
    /// Bounds for each element, any of which may be infinite. They are copied, and broadcast to the argument's shape as in NumPy.
    /// </summary>
    public Box(NdArray lower, NdArray upper)
    {
        using NdArray least = Copied(lower), most = Copied(upper);
        Space? blocked = new[] { least.Space, most.Space }.FirstOrDefault(space => !space.Blocks.IsEmpty);
        Space common = blocked ?? Broadcast.Common(least.Space, most.Space);
        arrays = (Broadcast.To(common, least, "The lower bound"), Broadcast.To(common, most, "The upper bound"));
        if (!ArrayBox.IsInhabited(arrays.Value.Lower, arrays.Value.Upper))
        {
            throw new ArgumentException(
                "No number lies between some pair of bounds: they are in the wrong order, or both the same infinity, or NaN.");
        }
    }

    /// <summary>One lower bound for all, and an upper bound for each element.</summary>
    public Box(double lower, NdArray upper)
        : this(NdArray.Wrap([lower]), upper)
    {
    }

    /// <summary>A lower bound for each element, and one upper bound for all.</summary>
    public Box(NdArray lower, double upper)
        : this(lower, NdArray.Wrap([upper]))
    {
    }

    /// <inheritdoc/>
    public sealed override FunctionalTraits Traits => FunctionalTraits.Simple with { IsConstraint = true };

    /// <summary>Whether it has one pair of bounds for all elements.</summary>
    internal bool IsUniform => arrays is null;

    private protected sealed override Functional Realize(Space space)
    {
        LeafFunctional.Ordered(space, this);
        return arrays is var (least, most)
            ? new ArrayBox(this, Spread(least, space), Spread(most, space))
            : ZeroFunctional.Unbounded.With(
                new($"{this}", Curvature: 0) { Lower = space.Type.Round(lower), Upper = space.Type.Round(upper) });
    }

    /// <summary>Double precision on the host holds any bound, so one box serves every precision and device.</summary>
    private static NdArray Copied(NdArray bounds) => bounds.RequireReal("A box").On(Device.Cpu).To(ElementType.Float64);

    private static NdArray Spread(NdArray bounds, Space space) =>
        Broadcast.To(space, bounds.On(space.Type, space.Device), "The array of bounds");
}

/// <summary>The constraint xᵢ ≥ 0 on a real array.</summary>
public sealed class NonNegative() : Box(0, double.PositiveInfinity);
