using ILGPU;

namespace Imaging.Gpu;

/// <summary>
/// Cuts rows × columns of work into launches that stay within 32-bit indices and a GPU's 65,535 groups of rows.
/// </summary>
internal readonly struct Tiling
{
    public const int MostThreads = 256;

    private const int MostGroupsOfRows = 65_535;

    private readonly long rows;
    private readonly long columns;
    private readonly long tileRows;
    private readonly long tileColumns;

    /// <param name="rows">The rows.</param>
    /// <param name="columns">The sites or groups along each.</param>
    /// <param name="threads">The threads of a group, a power of two.</param>
    /// <param name="launchLimit">The most threads that one launch may need.</param>
    public Tiling(long rows, long columns, int threads, long launchLimit)
    {
        // A driver may compile a kernel again for each shape of group, so there are only two.
        int across = rows == 1 || 4 * columns >= 3 * threads ? threads : Math.Min(32, threads);
        Group = new Index2D(across, threads / across);
        (this.rows, this.columns) = (rows, columns);
        tileColumns = Math.Min(columns, launchLimit);
        tileRows = Math.Min(rows, Math.Min(launchLimit / tileColumns, (long)MostGroupsOfRows * Group.Y));
    }

    public Index2D Group { get; }

    public long Count => Ceiling(rows, tileRows) * Ceiling(columns, tileColumns);

    public Tile this[long index]
    {
        get
        {
            (long down, long across) = Math.DivRem(index, Ceiling(columns, tileColumns));
            (long row, long column) = (down * tileRows, across * tileColumns);
            return new Tile(row, column, (int)Math.Min(tileRows, rows - row), (int)Math.Min(tileColumns, columns - column));
        }
    }

    /// <summary>Whether the tile is a whole number of groups.</summary>
    public bool Fills(Tile tile) => tile.Columns % Group.X == 0 && tile.Rows % Group.Y == 0;

    /// <summary>The launch that covers a tile, if each thread takes several sites.</summary>
    public KernelConfig Cover(Tile tile, Index2D repeat) =>
        new(new Index2D((int)Ceiling(tile.Columns, Group.X * repeat.X), (int)Ceiling(tile.Rows, Group.Y * repeat.Y)), Group);

    private static long Ceiling(long a, long b) => (a + b - 1) / b;
}
