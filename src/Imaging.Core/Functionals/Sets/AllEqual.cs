namespace Imaging;

/// <summary>The constraint that x does not change along some axes. The projection takes the mean along them.</summary>
/// <param name="axes">The axes. With none, all elements are equal.</param>
public sealed class AllEqual(params int[] axes) : Functional
{
    private readonly int[] axes = [.. axes];

    /// <inheritdoc/>
    public override FunctionalTraits Traits => LeafFunctional.ConvexSet;

    private protected override Functional Realize(Space space) => Groups.Mask(space, axes) == 0
        ? new EqualSet(this, space, space.Reshaped([-1]), [0])
        : new EqualSet(this, space, space, axes);
}

/// <summary>
/// The diagonal of a product space: the constraint that all blocks are equal. The projection gives each their mean.
/// </summary>
public sealed class Consensus : Functional
{
    /// <inheritdoc/>
    public override FunctionalTraits Traits => LeafFunctional.ConvexSet;

    private protected override Functional Realize(Space space) => !space.Blocks.IsEmpty && space.Blocks.All(space.Blocks[0].Fits)
        ? new EqualSet(this, space, space.Reshaped([space.Blocks.Length, -1]), [0])
        : throw new ArgumentException(
            $"{this} needs blocks of one shape, unlike {space}. For copies along an axis, use AllEqual.");
}

/// <summary>The arrays that are constant along some axes when they are seen in a shape.</summary>
internal sealed class EqualSet : LeafFunctional
{
    private readonly LinearOperator sum;
    private readonly LinearOperator first;

    public EqualSet(Functional description, Space space, Space shaped, int[] axes)
        : base(description, space)
    {
        axes = shaped.ResolveAxes(axes);
        sum = new Sum(shaped, axes);
        var corner = new Crop(
            shaped, new long[shaped.Rank], [.. shaped.Shape.Select((length, axis) => axes.Contains(axis) ? 1 : length)]);
        first = new Reshape(corner.Range, sum.Range) * corner;
        if (!space.Fits(shaped))
            (sum, first) = (sum * new Reshape(space, shaped), first * new Reshape(space, shaped));
    }

    private double Copies => Space.Length / sum.Range.Length;

    protected internal override double ValueCore(NdArray x, Workspace workspace)
    {
        using var one = workspace.Rent(sum.Range, out NdArray part);
        using var all = workspace.Rent(Space, out NdArray repeated);
        return Indicator(sum.Adjoint(first.Apply(x, part, workspace), repeated, workspace).Distance(x) == 0);
    }

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(sum.Range, out NdArray mean);
        sum.Adjoint(mean.SetScaled(1 / Copies, sum.Apply(v, mean, workspace)), result, workspace);
    }

    internal override void ConjugateProx(NdArray v, double step, NdArray result, Workspace workspace)
    {
        ProxCore(v, step, result, workspace);
        result.SetCombination(1, v, -1, result);
    }

    /// <summary>Zero where the sums along the axes are zero to within rounding.</summary>
    internal override double ConjugateOfScaled(NdArray p, double scale, Workspace workspace)
    {
        using var lease = workspace.Rent(sum.Range, out NdArray sums);
        return Indicator(sum.Apply(p, sums, workspace).Norm() <= 32 * Epsilon * Math.Sqrt(Copies) * p.Norm());
    }
}
