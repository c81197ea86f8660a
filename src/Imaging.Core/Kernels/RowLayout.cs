namespace Imaging.Kernels;

/// <summary>
/// How a grid falls into rows of consecutive sites. Along every axis but the row's own, all the sites of a row find their
/// neighbours at one offset. Only the first plane of each group has rows.
/// </summary>
internal readonly struct RowLayout
{
    // Neighbours this far apart make a row by themselves.
    private const int LongStride = 64;

    public readonly long Length;
    public readonly long Count;

    /// <summary>The axis that runs within a row, or −1.</summary>
    public readonly int Axis = -1;

    /// <summary>The sites at each end of a row that lack a neighbour within it.</summary>
    public readonly long Margin;

    public RowLayout(in Grid grid)
    {
        Length = grid.Near.Count > 1 ? grid.Near.Stride : grid.Sites;
        for (int axis = 0; axis < grid.Axes; axis++)
        {
            (long count, long stride) = grid[axis].Run;
            if (count > 1 && stride < Length)
                (Length, Axis, Margin) = stride < LongStride ? (count * stride, axis, stride) : (stride, -1, 0);
        }

        Count = grid.Sites / (Length * grid.Near.Count * grid.Far.Count);
    }

    /// <summary>The first site of a row.</summary>
    [MethodImpl(AggressiveInlining)]
    public static long Start(long row, long length, Run near, Run far) => Skip(Skip(row * length, near), far);

    /// <summary>Turns an index that leaves out a run's later planes into one that counts them.</summary>
    [MethodImpl(AggressiveInlining)]
    private static long Skip(long index, Run run) =>
        run.Count == 1 ? index : index + (index / run.Stride * run.Stride * (run.Count - 1));
}
