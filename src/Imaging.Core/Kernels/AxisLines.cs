namespace Imaging.Kernels;

/// <summary>
/// An array's real numbers seen in the shape (outer, count, inner). Each line along the middle axis gives one result.
/// </summary>
internal readonly record struct AxisLines(long Outer, long Count, long Inner)
{
    public static AxisLines Along(Space space, int axis)
    {
        long inner = space.Stride(axis) * space.Type.Parts;
        return new(space.Scalars / (space.Shape[axis] * inner), space.Shape[axis], inner);
    }
}

/// <summary>What a line is folded to. Each is NaN if the line holds one.</summary>
internal enum FoldKind
{
    Total,
    Largest,
    Least,
}
