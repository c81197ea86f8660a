using ILGPU;
using Imaging.Kernels;
using Grid = ILGPU.Grid;

namespace Imaging.Gpu;

/// <summary>A <see cref="BoxMap"/> as one argument of a launch.</summary>
internal readonly struct BoxFrame
{
    /// <summary>The axes across rows, fastest first.</summary>
    public readonly AxisMap Axis0, Axis1, Axis2, Axis3, Axis4, Axis5, Axis6, Axis7;

    public readonly AxisMap Columns;
    public readonly long Cell, SourceStart, TargetStart;
    public readonly int Axes;

    public BoxFrame(BoxMap map)
    {
        (Axis0, Axis1, Axis2, Axis3) = (Across(0), Across(1), Across(2), Across(3));
        (Axis4, Axis5, Axis6, Axis7) = (Across(4), Across(5), Across(6), Across(7));
        (Columns, Cell, SourceStart, TargetStart, Axes) =
            (map.Axes[^1], map.Cell, map.SourceStart, map.TargetStart, map.Axes.Length - 1);

        AxisMap Across(int axis) => axis + 2 <= map.Axes.Length ? map.Axes[^(axis + 2)] : default;
    }

    /// <summary>Where a row of the target and one of its source rows start, and how many of those it has.</summary>
    public void Locate(long row, long term, out long to, out long from, out long terms)
    {
        (to, from, terms) = (TargetStart, SourceStart, 1);
        for (int a = 0; a < Axes; a++)
        {
            AxisMap axis = a < 4
                ? a < 2 ? a == 0 ? Axis0 : Axis1 : a == 2 ? Axis2 : Axis3
                : a < 6 ? a == 4 ? Axis4 : Axis5 : a == 6 ? Axis6 : Axis7;
            long beyond = a + 1 < Axes ? row / axis.Targets : 0L, place = row - (beyond * axis.Targets);

            // ILGPU computes both arms of a choice, so no divisor may be zero even in the arm that is not taken.
            long count = axis.Terms(place), later = term > 0 ? term / Math.Max(count, 1) : 0L;
            to += place * axis.TargetStride;
            from += count > 0 ? axis.Source(place, term - (later * count)) * axis.SourceStride : 0L;
            (row, term, terms) = (beyond, later, terms * count);
        }
    }
}

/// <summary>The entry point for a <see cref="BoxMap"/>. Each thread owns a few numbers of one row of the target.</summary>
internal static class BoxCopy<V, T>
    where V : unmanaged, IOneLane<V, T>
    where T : unmanaged
{
    /// <summary>The numbers that share the divisions which find a row.</summary>
    public const int Repeat = 4;

    public static void Run(BoxFrame box, Tile tile, ArrayView<T> source, ArrayView<T> target)
    {
        int row = (Grid.IdxY * Group.DimY) + Group.IdxY, first = (Grid.IdxX * Repeat * Group.DimX) + Group.IdxX;
        long rounds = row < tile.Rows && first < tile.Columns ? 1L : 0L;
        for (long term = 0; term < rounds; term++)
        {
            box.Locate(tile.FirstRow + row, term, out long to, out long from, out long terms);
            rounds = terms;
            for (int i = 0; i < Repeat; i++)
            {
                int column = first + (i * Group.DimX);
                if (column < tile.Columns)
                {
                    long number = tile.FirstColumn + column, place = box.Cell > 1 ? number / box.Cell : number;
                    long part = number - (place * box.Cell);
                    long at = to + (place * box.Columns.TargetStride) + part, count = terms > 0 ? box.Columns.Terms(place) : 0L;

                    // A single term is copied, not added to zero, which would lose the sign of −0.
                    V sum = term > 0 ? V.Read(target[at]) : V.Of(0);
                    for (long k = 0; k < count; k++)
                    {
                        V value = V.Read(source[from + (box.Columns.Source(place, k) * box.Columns.SourceStride) + part]);
                        sum = term + k > 0 ? sum + value : value;
                    }

                    target[at] = V.Write(sum);
                }
            }
        }
    }
}
