namespace Imaging;

/// <summary>
/// All second forward differences along the space axes, on two new first axes. Unless it is periodic, it is kept only at the
/// samples that have two more after them, so that it is zero for every ramp.
/// </summary>
internal sealed class Hessian : LinearOperator
{
    private readonly FiniteDifference first;
    private readonly LinearOperator whole;
    private readonly int[] axes;
    private readonly bool periodic;

    private Hessian(FiniteDifference first, LinearOperator whole, int[] axes, bool periodic)
        : base(whole.Domain, whole.Range) => (this.first, this.whole, this.axes, this.periodic) = (first, whole, axes, periodic);

    public static Hessian Of(Space space, Boundary boundary)
    {
        int[] axes = [.. space.AxesOf(AxisRole.Space).Where(axis => space.Shape[axis] > 2)];
        if (axes.Length == 0)
            throw new ArgumentException($"Second differences need a space axis of three samples or more, unlike {space}.");
        return boundary is Boundary.Reflect or Boundary.Periodic
            ? Of(space, axes, boundary == Boundary.Periodic)
            : throw new ArgumentException($"The boundary of a prior is Reflect or Periodic, not {boundary}.");
    }

    internal override Lifting? Lift(Space frame)
    {
        if (periodic)
            return base.Lift(frame);
        Hessian core = Of(Lifting.Grown(Domain, frame), axes, periodic: true);
        return Lifting.Corner(core.Range, Range) with { Core = core };
    }

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => whole.Apply(x, result, workspace);

    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) => whole.Adjoint(y, result, workspace);

    // Periodic differences commute, so HᴴH = (DᴴD)².
    protected override OperatorStructure Describe() => new()
    {
        NormBound = first.NormBound * first.NormBound,
        GramDiagonal = periodic ? first.Structure.GramDiagonal!.Gram() : null,
    };

    private static Hessian Of(Space space, int[] axes, bool periodic)
    {
        var first = new FiniteDifference(space, Boundary.Periodic, axes);
        LinearOperator both = new FiniteDifference(first.Range, Boundary.Periodic, [.. axes.Select(axis => axis + 1)]) * first;
        long[] inside = [.. both.Range.Shape.Select((length, axis) => axes.Contains(axis - 2) ? length - 2 : length)];
        return new(first, periodic ? both : new Crop(both.Range, new long[inside.Length], inside) * both, axes, periodic);
    }
}
