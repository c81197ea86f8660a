using System.Numerics;
using Imaging.Kernels;

namespace Imaging.Cpu;

/// <summary>
/// Shares a <see cref="BoxMap"/> among threads, in tiles of the target that stay in the cache while their terms add up.
/// </summary>
internal unsafe struct BoxTiles<T>
    where T : unmanaged, INumberBase<T>
{
    // A tile this wide keeps the cache lines of a transposed read in use until all their elements are taken.
    private const int TransposedColumns = 32;
    private const int TransposedTile = 2048;

    private const int MaxTasks = 256;

    private AxisMap* axes;
    private int rowAxis;
    private long cell;
    private T* source;
    private T* target;
    private long tileRows, tileColumns, tilesDown, tilesAcross, tiles, tilesPerTask;

    public static void Run(Team team, BoxMap map, NdArray source, NdArray target)
    {
        fixed (AxisMap* axes = map.Axes)
        {
            var box = new BoxTiles<T> { axes = axes, rowAxis = map.Axes.Length - 2, cell = map.Cell };
            box.source = (T*)HostStorage.AddressOf(source) + map.SourceStart;
            box.target = (T*)HostStorage.AddressOf(target) + map.TargetStart;
            AxisMap rows = map.Axes[^2], columns = map.Axes[^1];
            bool transposed = rows.Targets > 1 && Math.Abs(rows.SourceStride) < Math.Abs(columns.SourceStride);
            long widest = transposed
                ? Math.Max(TransposedColumns, TransposedTile / rows.Targets)
                : Blocks.SitesPerBlock / map.Cell;
            box.tileColumns = Math.Min(columns.Targets, widest);
            box.tileRows = Math.Min(rows.Targets, Blocks.Ceiling(Blocks.SitesPerBlock, box.tileColumns * map.Cell));
            (box.tilesDown, box.tilesAcross) =
                (Blocks.Ceiling(rows.Targets, box.tileRows), Blocks.Ceiling(columns.Targets, box.tileColumns));
            box.tiles = map.Rows / rows.Targets * box.tilesDown * box.tilesAcross;

            // A sum reads more than it writes.
            long work = map.Rows * columns.Targets * map.Cell;
            foreach (ref readonly AxisMap axis in map.Axes)
                work *= axis.Rule == AxisRule.Fold ? Math.Max(1, axis.Sources / axis.Targets) : 1;
            box.tilesPerTask = Blocks.Ceiling(box.tiles, Math.Clamp(work / (4 * Blocks.SitesPerBlock), 1, MaxTasks));
            team.Run((int)Blocks.Ceiling(box.tiles, box.tilesPerTask), &RunTask, &box);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private static void RunTask(void* state, int task)
    {
        var box = (BoxTiles<T>*)state;
        long* places = stackalloc long[Space.MaxRank];
        for (long index = task * box->tilesPerTask; index < Math.Min(box->tiles, (task + 1) * box->tilesPerTask); index++)
        {
            (long rest, long across) = Math.DivRem(index, box->tilesAcross);
            (rest, long down) = Math.DivRem(rest, box->tilesDown);
            var tile = new Tile
            {
                Places = places,
                Target = box->target,
                Row = down * box->tileRows,
                Column = across * box->tileColumns,
            };
            for (int a = box->rowAxis - 1; a >= 0; a--)
            {
                (rest, places[a]) = Math.DivRem(rest, box->axes[a].Targets);
                tile.Target += places[a] * box->axes[a].TargetStride;
            }

            box->AddPlanes(ref tile, 0, box->source);
            if (!tile.Written)
                box->AddPlane(ref tile, null);
        }
    }

    /// <summary>Visits each plane of the source that adds to a tile.</summary>
    [MethodImpl(AggressiveOptimization)]
    private readonly void AddPlanes(ref Tile tile, int axis, T* from)
    {
        if (axis == rowAxis)
        {
            AddPlane(ref tile, from);
            return;
        }

        for (long term = 0, terms = axes[axis].Terms(tile.Places[axis]); term < terms; term++)
            AddPlanes(ref tile, axis + 1, from + (axes[axis].Source(tile.Places[axis], term) * axes[axis].SourceStride));
    }

    /// <summary>The first plane is stored and later ones are added. A null plane is zeros.</summary>
    [MethodImpl(AggressiveOptimization)]
    private readonly void AddPlane(ref Tile tile, T* plane)
    {
        AxisMap rows = axes[rowAxis], columns = axes[rowAxis + 1];
        long row = tile.Row;
        long end = Math.Min(row + tileRows, rows.Targets);
        long width = Math.Min(tileColumns, columns.Targets - tile.Column);
        if (plane != null && !tile.Written && BoxTransposition<T>.Suits(rows, columns, cell))
        {
            BoxTransposition<T>.Run(
                plane + (row * rows.SourceStride) + (tile.Column * columns.SourceStride),
                tile.Target + (row * rows.TargetStride) + (tile.Column * columns.TargetStride),
                rows, columns, cell, end - row, width);
            row = end;
        }

        for (var line = new BoxLine<T>(columns, cell, tile.Column, tile.Column + width); row < end; row++)
        {
            T* to = tile.Target + (row * rows.TargetStride);
            long terms = plane == null ? 0 : rows.Terms(row);
            for (long term = 0; term < terms; term++)
                line.Write(plane + (rows.Source(row, term) * rows.SourceStride), to, add: tile.Written || term > 0);
            if (terms == 0 && !tile.Written)
                line.Clear(to);
        }

        tile.Written = true;
    }

    private struct Tile
    {
        public long* Places;
        public T* Target;
        public long Row;
        public long Column;
        public bool Written;
    }
}
