namespace Imaging;

/// <summary>
/// One picture, cut into cores that meet without a gap. The tile around each core has the same size, and lies within the picture.
/// </summary>
/// <param name="Picture">Its shape.</param>
/// <param name="Counts">The cores along each axis.</param>
/// <param name="Halos">How far a tile reaches beyond its core along each axis.</param>
internal sealed record TileGrid(long[] Picture, long[] Counts, long[] Halos)
{
    /// <summary>With this many tiles for each rank, it hardly matters that they do not come out even.</summary>
    private const int EnoughPerRank = 8;

    public long Count => Counts.Aggregate((a, b) => a * b);

    /// <summary>That of every tile.</summary>
    public long[] Shape => [.. Picture.Select((length, axis) => TileLength(length, Counts[axis], Halos[axis]))];

    public static TileGrid Uncut(long[] picture) => new(picture, [.. picture.Select(_ => 1L)], new long[picture.Length]);

    /// <summary>The grid of the fewest tiles that fit; or, if none do, that of the smallest which are worth making.</summary>
    /// <param name="picture">Its shape.</param>
    /// <param name="halos">How far a cut is felt along each axis; null where there may be none.</param>
    /// <param name="fits">Whether a tile of some shape can be solved.</param>
    /// <param name="multiple">A number that the count of tiles should be a multiple of, if that comes cheaply.</param>
    public static TileGrid Cut(long[] picture, long?[] halos, Func<long[], bool> fits, long multiple)
    {
        TileGrid grid = Uncut(picture) with { Halos = [.. halos.Select(halo => halo ?? 0)] };
        while (!fits(grid.Shape) || (grid.Count % multiple != 0 && grid.Count < EnoughPerRank * multiple))
        {
            int[] open = [.. Enumerable.Range(0, picture.Length).Where(axis => halos[axis] is not null && grid.HasRoom(axis))];
            if (open.Length == 0)
                break;
            grid.Counts[open.MaxBy(grid.CoreOverHalo)]++;
        }

        return grid;
    }

    public static long TileLength(long length, long count, long halo)
    {
        long longestCore = (length + count - 1) / count;
        long cutSides = Math.Min(count - 1, 2);
        return Math.Min(length, longestCore + (cutSides * halo));
    }

    public static long TileStart(long length, long count, long halo, long place) =>
        Math.Clamp(CoreStart(length, count, place) - halo, 0, length - TileLength(length, count, halo));

    /// <summary>A tile and its core, in a picture that starts at some place of the data.</summary>
    public (Patch Tile, Patch Core) At(long index, long[] origin)
    {
        var tile = new Patch([.. origin], Shape);
        var core = new Patch([.. origin], new long[Picture.Length]);
        for (int a = Picture.Length - 1; a >= 0; a--)
        {
            (index, long place) = Math.DivRem(index, Counts[a]);
            long start = CoreStart(Picture[a], Counts[a], place);
            core.Start[a] += start;
            core.Shape[a] = CoreStart(Picture[a], Counts[a], place + 1) - start;
            tile.Start[a] += TileStart(Picture[a], Counts[a], Halos[a], place);
        }

        return (tile, core);
    }

    private static long CoreStart(long length, long count, long place) => place * length / count;

    /// <summary>A core that is shorter than its halo is not worth its cut.</summary>
    private bool HasRoom(int axis) => Picture[axis] / (Counts[axis] + 1) >= Math.Max(1, Halos[axis]);

    /// <summary>The axis where this is greatest loses least by another cut.</summary>
    private double CoreOverHalo(int axis) => Picture[axis] / (Counts[axis] * (Halos[axis] + 1e-9));
}
