namespace Imaging.IO;

/// <summary>A region of an array: its first index and its length on each axis.</summary>
internal sealed record Box(long[] Start, long[] Shape)
{
    public long Count => Shapes.Count(Shape);

    /// <summary>The parts into which a grid with cells of the given shape cuts this box, in row-major order.</summary>
    public IEnumerable<Box> Cut(long[] cell)
    {
        int rank = Start.Length;
        long[] index = new long[rank], cells = new long[rank];
        for (int a = 0; a < rank; a++)
            cells[a] = Shapes.CeilingDivide(Start[a] + Shape[a], cell[a]) - Start[a] / cell[a];
        do
        {
            long[] start = new long[rank], shape = new long[rank];
            for (int a = 0; a < rank; a++)
            {
                long edge = (Start[a] / cell[a] + index[a]) * cell[a];
                start[a] = Math.Max(edge, Start[a]);
                shape[a] = Math.Min(edge + cell[a], Start[a] + Shape[a]) - start[a];
            }

            yield return new Box(start, shape);
        }
        while (Shapes.Advance(index, cells));
    }

    /// <summary>
    /// Cuts this box into whole grains, as many to a part as fit in a count of elements, along the fastest axes first. A grain
    /// that is larger than that is a part by itself.
    /// </summary>
    public IEnumerable<Box> InBlocks(long[] grain, long elements)
    {
        long[] cell = [.. grain];
        long count = 1;
        for (int a = 0; a < cell.Length; a++)
            count *= Math.Min(cell[a], Shape[a]);
        for (int a = cell.Length - 1; a >= 0; a--)
        {
            long others = count / Math.Min(cell[a], Shape[a]), room = elements / others;
            if (room < Shape[a] && grain[a] < Shape[a])
            {
                cell[a] *= Math.Max(1, room / grain[a]);
                break;
            }

            if (room >= Shape[a])
                cell[a] = Start[a] + Shape[a];
            count = others * Shape[a];
        }

        return Cut(cell);
    }

    /// <summary>Where a part of this box starts in an array that holds the box with the given strides.</summary>
    public long OffsetOf(Box part, long[] strides) => Shapes.Offset(part.Start, strides) - Shapes.Offset(Start, strides);
}

/// <summary>A box of a stored array, and where it goes: its first element's index and a stride for each stored axis.</summary>
internal sealed record Placement(Box Box, long Offset, long[] Strides);
