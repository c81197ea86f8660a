namespace Imaging;

/// <summary>An operator as Selection·Core, where the selection only picks elements; no selection picks them all.</summary>
internal sealed record Lifting(LinearOperator? Selection, LinearOperator Core)
{
    /// <summary>The first corner of a frame, with the shape of another space.</summary>
    public static Lifting Corner(Space frame, Space corner) =>
        new(frame.Fits(corner) ? null : ByBlock(frame, corner, Cropped), new Identity(frame));

    /// <summary>Fills a frame with its first corner and mirror images of that; null if the corner is all of it.</summary>
    public static LinearOperator? Extension(Space frame, Space corner) =>
        frame.Fits(corner) ? null : ByBlock(frame, corner, Mirrored);

    /// <summary>A frame with an operator's own roles and spacings, which may differ from those of the other terms.</summary>
    public static Space Grown(Space domain, Space frame) =>
        new(domain.Axes.Zip(frame.Shape, (axis, length) => axis with { Length = length }), frame.Type, frame.Device);

    /// <summary>Takes the selections off the left of a product.</summary>
    public static Lifting Peel(LinearOperator whole)
    {
        IReadOnlyList<LinearOperator> factors = whole.Structure.Factors is [] ? [whole] : whole.Structure.Factors;
        LinearOperator[] selections = [.. factors.TakeWhile(factor => factor.Structure.Selects)];
        return selections.Length == 0 ? new(null, whole) : new(
            selections.Aggregate((a, b) => a * b),
            factors.Skip(selections.Length).DefaultIfEmpty(new Identity(whole.Domain)).Aggregate((a, b) => a * b));
    }

    /// <summary>This, followed by a further selection.</summary>
    public Lifting Then(LinearOperator selection) =>
        this with { Selection = Selection is null ? selection : selection * Selection };

    private static LinearOperator ByBlock(Space frame, Space corner, Func<Space, Space, LinearOperator> make) =>
        frame.Blocks.IsEmpty ? make(frame, corner) : LinearOperator.BlockDiagonal([.. frame.Blocks.Zip(corner.Blocks, make)]);

    private static Crop Cropped(Space frame, Space corner) => new(frame, new long[frame.Rank], corner.Shape);

    private static Pad Mirrored(Space frame, Space corner) =>
        new(corner, new long[corner.Rank], [.. frame.Shape.Zip(corner.Shape, (a, b) => a - b)], Boundary.Reflect);
}
