using Imaging.Cpu;

namespace Imaging;

/// <summary>
/// One axis of a picture, cut into overlapping tiles of nearly equal length.
/// Each tile gives the results of its core, which lies a margin away from every cut. The cores meet without a gap.
/// </summary>
internal readonly struct TileAxis
{
    private readonly long length;
    private readonly long margin;
    private readonly long step;

    /// <param name="length">The picture's.</param>
    /// <param name="most">The longest tile, which is more than two margins.</param>
    /// <param name="margin">The pixels next to a cut whose results are dropped.</param>
    /// <param name="multiple">Tiles start at multiples of this. The longest tile and the margin must be multiples too.</param>
    public TileAxis(long length, long most, long margin, long multiple)
    {
        (this.length, this.margin) = (length, margin);
        long inner = length - (2 * margin);
        step = length <= most ? length : Blocks.Ceiling(inner, Blocks.Ceiling(inner, most - (2 * margin)) * multiple) * multiple;
        Count = length <= most ? 1 : Blocks.Ceiling(inner, step);
    }

    public long Count { get; }

    /// <summary>The length of the first tile, which no other exceeds.</summary>
    public long Longest => this[0].Length;

    /// <summary>A tile, and its core, whose offset is counted from the tile's start.</summary>
    public (long Start, long Length, long Offset, long Core) this[long index]
    {
        get
        {
            long start = index * step, size = Math.Min(step + (2 * margin), length - start), offset = index == 0 ? 0 : margin;
            return (start, size, offset, size - offset - (index == Count - 1 ? 0 : margin));
        }
    }
}
