namespace Imaging;

/// <summary>One picture, cut into cores that meet without a gap. The tile around each core has the same size, and lies within the picture.</summary>
internal sealed class TileGrid
{
    private readonly long[] picture, halo, counts;

    /// <param name="picture">Its shape.</param>
    /// <param name="halo">How far a cut is felt along each axis; −1 where there may be none.</param>
    /// <param name="bytes">What a tile of some shape needs.</param>
    /// <param name="limit">What it may use.</param>
    /// <param name="multiple">A number that the count of tiles should be a multiple of, if that comes cheaply.</param>
    public TileGrid(long[] picture, long[] halo, Func<long[], long> bytes, long limit, int multiple)
    {
        (this.picture, this.halo, counts) = (picture, halo, [.. picture.Select(_ => 1L)]);
        while (bytes(Shape) > limit || (Count % multiple != 0 && Count < 8 * multiple))
        {
            // The axis whose cores are longest beside their halos loses least by another cut. A core shorter than its halo is not worth it.
            int[] open = [.. Enumerable.Range(0, picture.Length).Where(a => halo[a] >= 0 && picture[a] / (counts[a] + 1) >= Math.Max(1, halo[a]))];
            if (open.Length == 0)
                break;
            counts[open.MaxBy(a => picture[a] / (counts[a] * (halo[a] + 1e-9)))]++;
        }

        if (bytes(Shape) > limit)
            throw Footprint.Refusal(bytes(Shape), limit, $"That is for {string.Join('×', Shape)}, the least that it can be cut into. Allow more.");
    }

    public long Count => counts.Aggregate((a, b) => a * b);

    /// <summary>That of every tile.</summary>
    public long[] Shape => [.. picture.Select((n, a) => Math.Min(n, ((n + counts[a] - 1) / counts[a]) + (Math.Min(counts[a] - 1, 2) * halo[a])))];

    public (Patch Tile, Patch Core) this[long index]
    {
        get
        {
            (Patch tile, Patch core) = (new(new long[picture.Length], Shape), new(new long[picture.Length], new long[picture.Length]));
            for (int a = picture.Length - 1; a >= 0; a--)
            {
                (index, long place) = Math.DivRem(index, counts[a]);
                core.Start[a] = place * picture[a] / counts[a];
                core.Shape[a] = ((place + 1) * picture[a] / counts[a]) - core.Start[a];
                tile.Start[a] = Math.Clamp(core.Start[a] - halo[a], 0, picture[a] - tile.Shape[a]);
            }

            return (tile, core);
        }
    }
}
