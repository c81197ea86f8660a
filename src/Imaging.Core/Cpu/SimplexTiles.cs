using Imaging.Kernels;

namespace Imaging.Cpu;

/// <summary>Projects the lines along an axis on the simplex. Each lane takes a line, from a tile in the cache.</summary>
internal readonly unsafe struct SimplexTiles<V, T>(AxisLines lines, double total, int parts, T* source, T* target) : ISharedWork
    where V : unmanaged, IVector<V>
    where T : unmanaged
{
    private const int MostParts = 256;

    public static void Run(CpuDevice device, AxisLines lines, double total, NdArray source, NdArray target)
    {
        long tiles = Blocks.Ceiling(lines.Outer * lines.Inner, V.Count);
        int parts = (int)Math.Min(Blocks.Ceiling(source.Length, Blocks.SitesPerBlock), Math.Min(tiles, MostParts));
        T* from = (T*)HostStorage.AddressOf(source), to = (T*)HostStorage.AddressOf(target);
        device.Share(parts, new SimplexTiles<V, T>(lines, total, parts, from, to));
    }

    [MethodImpl(AggressiveOptimization)]
    public void Run(int part)
    {
        using var room = new PinnedScratch((int)(lines.Count * sizeof(V) / sizeof(double)));
        var tile = new Tile((V*)room.Start, lines.Count);
        long all = lines.Outer * lines.Inner, tiles = Blocks.Ceiling(all, V.Count);
        for (long t = part * tiles / parts, end = (part + 1) * tiles / parts; t < end; t++)
        {
            int present = (int)Math.Min(V.Count, all - (t * V.Count));
            if (present < V.Count)
                new Span<V>(room.Start, (int)lines.Count).Clear();
            Move(t * V.Count, present, (T*)room.Start, isReading: true);
            Project(tile, V.Of(total));
            Move(t * V.Count, present, (T*)room.Start, isReading: false);
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void Project(Tile tile, V total) => SimplexLine.Project(ref tile, total);

    /// <summary>Copies some lines into the tile's lanes, or back. Lines that lie side by side move as whole vectors.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void Move(long first, int present, T* tile, bool isReading)
    {
        long count = lines.Count, stride = lines.Inner;
        (long outer, long inner) = Math.DivRem(first, stride);
        bool isWhole = inner + V.Count <= stride;
        for (int lane = 0; lane < (isWhole ? 1 : present); lane++)
        {
            long start = (outer * count * stride) + inner;
            T* from = isReading ? source + start : tile + lane, to = isReading ? tile + lane : target + start;
            long fromStep = isReading ? stride : V.Count, toStep = isReading ? V.Count : stride;
            for (long i = 0; i < count; i++, from += fromStep, to += toStep)
            {
                if (isWhole)
                    V.Store(to, 0, V.Load(from, 0));
                else
                    *to = *from;
            }

            if (++inner == stride)
            {
                inner = 0;
                outer++;
            }
        }
    }

    private readonly struct Tile(V* values, long count) : ILaneLines<V>
    {
        public long Count { [MethodImpl(AggressiveInlining)] get => count; }

        [MethodImpl(AggressiveInlining)]
        public V Load(long index) => values[index];

        [MethodImpl(AggressiveInlining)]
        public void Store(long index, V value) => values[index] = value;

        [MethodImpl(AggressiveInlining)]
        public bool AnyLess(V a, V b) => V.Sum(V.Less(a, b) & V.Of(1)) > 0;
    }
}
