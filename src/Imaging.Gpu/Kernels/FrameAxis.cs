using Imaging.Kernels;

namespace Imaging.Gpu;

/// <summary>
/// A <see cref="GridAxis"/> as one launch sees it. It holds no double, which would shut out float32 devices, and it finds the
/// axis's ends without dividing, which a GPU does slowly and which keeps a CPU driver from vectorising.
/// </summary>
internal readonly struct FrameAxis<V>
    where V : unmanaged, ILanes<V>
{
    // For r < 2²¹ and m < 2²⁰, ⌊r/m⌋ = (r·⌈2⁴²/m⌉) >> 42. A tile has fewer than 2²⁰ rows, so a longer period wraps at most once.
    private const int Shift = 42;
    private const long LongPeriod = 1 << 20;

    public readonly long Stride;
    public readonly long Plane;

    /// <summary>From the first site along the axis to the last.</summary>
    public readonly long Span;

    /// <summary>
    /// The same if this is the row's own axis, else zero: even a masked-off load is slow if it aims outside its buffer.
    /// </summary>
    public readonly long RowSpan;

    /// <summary>The tile's columns that have a previous neighbour within their row start here.</summary>
    public readonly int InsideFrom;

    /// <summary>Those that have a next one end here.</summary>
    public readonly int InsideTo;
    public readonly V Weight;

    /// <summary>The weight of the link from the last site to the first.</summary>
    public readonly V WrapWeight;

    // The rows in one step along the axis, and in all its steps. The row's own axis has none.
    private readonly long step;
    private readonly long period;
    private readonly long reciprocal;
    private readonly long phase;

    public FrameAxis(in Grid grid, in RowLayout rows, int axis, Tile tile)
    {
        ((long count, Stride), double weight, Plane) = grid[axis];
        (Span, Weight, WrapWeight) = ((count - 1) * Stride, V.Of(weight), V.Of(grid.Periodic ? weight : 0));
        RowSpan = axis == rows.Axis ? Span : 0;
        long margin = axis == rows.Axis ? rows.Margin : 0;
        InsideFrom = (int)Math.Max(0, (margin / grid.Adjacent) - tile.FirstColumn);
        InsideTo = (int)Math.Min(tile.Columns, ((rows.Length - margin) / grid.Adjacent) - tile.FirstColumn);
        step = axis == rows.Axis ? 0
            : count == 1 ? 1
            : Stride / rows.Length / (grid.Near.Stride < Stride ? grid.Near.Count : 1)
                / (grid.Far.Stride < Stride ? grid.Far.Count : 1);
        period = Math.Max(1, step * count);
        reciprocal = period < LongPeriod ? ((1L << Shift) + period - 1) / period : 0;
        phase = tile.FirstRow % period;
    }

    /// <summary>Whether a row of the tile is among the first along the axis.</summary>
    public bool IsFirst(int row) => Place(row) < step;

    public bool IsLast(int row) => Place(row) >= period - step;

    private long Place(int row)
    {
        long place = phase + row;
        place -= ((place * reciprocal) >> Shift) * period;
        return place >= period ? place - period : place;
    }
}
