using ILGPU;
using Imaging.Kernels;
using Grid = ILGPU.Grid;

namespace Imaging.Gpu;

/// <summary>
/// The methods that ILGPU compiles for a kernel. Neighbouring threads take neighbouring sites of a row, so their accesses
/// coalesce.
/// </summary>
internal static class EntryPoints<K, V, T>
    where K : struct, IGroupKernel
    where V : unmanaged, IOneLane<V, T>
    where T : unmanaged
{
    public static void Map(Frame<V, T> frame) => Map(frame, grouped: false);

    public static void MapGroups(Frame<V, T> frame) => Map(frame, grouped: true);

    /// <summary>
    /// <see cref="Map(Frame{V, T})"/> for two axes and a tile that its groups fill exactly. With nothing left to test
    /// before a store, a driver that runs on a CPU needs no masked stores, which are several times slower.
    /// </summary>
    public static void MapPlane(Frame<V, T> frame) => new GpuSite<V, T>(frame, grouped: false, axes: 2)
        .Visit<K>((Grid.IdxY * Group.DimY) + Group.IdxY, (Grid.IdxX * Group.DimX) + Group.IdxX);

    /// <summary>Each thread takes <paramref name="repeat"/> sites, and each group of threads leaves one partial result.</summary>
    public static void Reduce(Frame<V, T> frame, Index2D repeat, ArrayView<Sums<V>> partials)
    {
        var at = new GpuSite<V, T>(frame, grouped: true, frame.Axes);
        for (int y = 0; y < repeat.Y; y++)
        {
            for (int x = 0; x < repeat.X; x++)
            {
                int row = (((Grid.IdxY * repeat.Y) + y) * Group.DimY) + Group.IdxY;
                int column = (((Grid.IdxX * repeat.X) + x) * Group.DimX) + Group.IdxX;
                if (row < frame.Tile.Rows && column < frame.Tile.Columns)
                    at.Visit<K>(row, column);
            }
        }

        GroupReduction<V>.Write(at.Sums, partials, (Grid.IdxY * Grid.DimX) + Grid.IdxX);
    }

    private static void Map(Frame<V, T> frame, bool grouped)
    {
        int row = (Grid.IdxY * Group.DimY) + Group.IdxY, column = (Grid.IdxX * Group.DimX) + Group.IdxX;
        var at = new GpuSite<V, T>(frame, grouped, frame.Axes);
        if (row < frame.Tile.Rows && column < frame.Tile.Columns)
            at.Visit<K>(row, column);
    }
}

/// <summary>Adds up what the threads of a group have found, in a fixed order and with no atomics.</summary>
internal static class GroupReduction<V>
    where V : unmanaged, ILanes<V>
{
    /// <summary>The second stage, run as one group: leaves the total of all partial results in the first.</summary>
    public static void Finish(ArrayView<Sums<V>> partials)
    {
        Sums<V> mine = Sums<V>.None;
        for (int i = Group.IdxX; i < partials.IntLength; i += Group.DimX)
            mine.Add(partials[i]);
        Write(mine, partials, 0);
    }

    public static void Write(Sums<V> mine, ArrayView<Sums<V>> partials, int place)
    {
        ArrayView<Sums<V>> shared = SharedMemory.Allocate<Sums<V>>(Tiling.MostThreads);
        int thread = (Group.IdxY * Group.DimX) + Group.IdxX;
        shared[thread] = mine;
        Group.Barrier();
        for (int half = (Group.DimX * Group.DimY) >> 1; half > 0; half >>= 1)
        {
            if (thread < half)
            {
                Sums<V> both = shared[thread];
                both.Add(shared[thread + half]);
                shared[thread] = both;
            }

            Group.Barrier();
        }

        if (thread == 0)
            partials[place] = shared[0];
    }
}
