namespace Imaging;

/// <summary>A space seen as a stack of planes of one shape: one for each block, and for each place on its other axes.</summary>
internal sealed class Planes
{
    private Planes(Space space, LinearOperator? reordering, long[] shape)
    {
        Count = (int)(space.Length / new Space(shape).Length);
        Stack = new Space([Count, .. shape]).To(space.Type).To(space.Device);
        Gather = reordering is null ? new Reshape(space, Stack) : new Reshape(reordering.Range, Stack) * reordering;
        IsInOrder = reordering is null;
    }

    public int Count { get; }

    /// <summary>The planes along a first axis.</summary>
    public Space Stack { get; }

    /// <summary>The unitary operator from the space to that.</summary>
    public LinearOperator Gather { get; }

    /// <summary>Whether an array of the space is such a stack as it stands.</summary>
    public bool IsInOrder { get; }

    /// <summary>The lengths of the space axes of a space, or of its first block.</summary>
    public static long[] ShapeOf(Space space) => space.Blocks.IsEmpty
        ? [.. space.AxesOf(AxisRole.Space).Select(axis => space.Shape[axis])]
        : ShapeOf(space.Blocks[0]);

    /// <summary>Null unless the space consists of planes of that shape.</summary>
    public static Planes? Of(Space space, long[] shape)
    {
        if (shape.Length is 0 or Space.MaxRank || space.Length / new Space(shape).Length > int.MaxValue)
            return null;
        return Reordering(space, shape) is { } order ? new(space, order is Identity ? null : order, shape) : null;
    }

    /// <summary>The transform of each plane.</summary>
    public SpectralTransform Transform(Basis basis) =>
        SpectralTransform.For(Stack, [.. Stack.Axes.Select((_, axis) => axis == 0 ? Basis.Identity : basis)]);

    private static LinearOperator? Reordering(Space space, long[] shape)
    {
        if (!space.Blocks.IsEmpty)
        {
            LinearOperator[] blocks = [.. space.Blocks.Select(block => Reordering(block, shape)).OfType<LinearOperator>()];
            if (blocks.Length < space.Blocks.Length)
                return null;
            return blocks.All(block => block is Identity) ? new Identity(space) : LinearOperator.BlockDiagonal(blocks);
        }

        int[] spatial = space.AxesOf(AxisRole.Space);
        int[] order = [.. Enumerable.Range(0, space.Rank).Except(spatial), .. spatial];
        if (order.SequenceEqual(order.Order()))
            return space.Shape.AsSpan().EndsWith(shape) ? new Identity(space) : null;
        return ShapeOf(space).SequenceEqual(shape) ? new Transpose(space, order) : null;
    }
}
