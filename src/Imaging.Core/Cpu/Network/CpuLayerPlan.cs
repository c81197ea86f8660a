using System.Numerics;
using Imaging.Kernels;

namespace Imaging.Cpu;

/// <summary>
/// A network's convolution as matrix products, in batches of sites that stay in the cache. A site is one window, with
/// one product; or, for a plain 3×3 layer, a tile of 4×4 windows, with one product for each of <see cref="Winograd{V}"/>'s
/// terms. Neither the threads nor the batches change a bit of the result.
/// </summary>
internal sealed unsafe class CpuLayerPlan<V, T> : LayerPlan
    where V : unmanaged, IVector<V>
    where T : unmanaged, INumberBase<T>
{
    private const int MostSites = 32;
    private const int ClaimsPerThread = 4;

    /// <summary>The vectors of a worker's scratch that hold the floor and the ceiling of its results.</summary>
    private const int BoundVectors = 2;

    private readonly Team team;
    private readonly NetworkLayer layer;
    private readonly bool tiled;
    private readonly int terms, depth, vectors, patch;
    private readonly nint slot, scratchPerWorker;
    private readonly NdArray panels;
    private readonly T[] biases;
    private readonly Space scratchSpace;

    public CpuLayerPlan(Device device, Team team, NetworkLayer layer)
    {
        (this.team, this.layer) = (team, layer);
        bool isPlain = layer.Stride == Zyx.One && !double.IsFinite(layer.Limit);
        tiled = isPlain && layer.Window == new Zyx(1, 3, 3) && layer.Inputs % V.Count == 0;
        (terms, depth) = tiled ? (Winograd<V>.Terms, layer.Inputs) : (1, layer.Taps);
        vectors = (int)Blocks.Ceiling(layer.Filters, V.Count);
        T[] rows = Padded(layer.Rows<T>());
        biases = rows[(layer.Taps * vectors * V.Count)..];
        panels = NdArray.Uninitialized(Room(terms * depth * vectors, Device.Cpu));
        fixed (T* weights = rows)
            Pack((V*)weights, (V*)HostStorage.AddressOf(panels));

        // A slot holds a term of every site. Its length is odd, so that the terms of one site fall in different cache sets.
        int widest = (int)Math.Max(vectors, Blocks.Ceiling(depth, V.Count)), line = 64 / sizeof(V);
        (slot, patch) = (((MostSites * widest / line) | 1) * line, tiled ? Winograd<V>.Terms * widest : 0);
        nint needed = ((terms + 1) * slot) + (2 * patch) + vectors + BoundVectors;
        scratchPerWorker = (nint)BitOperations.RoundUpToPowerOf2((ulong)needed);
        scratchSpace = Room(team.Threads * scratchPerWorker, device);
    }

    public override void Run(in FeatureMap source, in FeatureMap target, int biasSet, double scale, Workspace workspace)
    {
        using var lease = workspace.Rent(scratchSpace, out NdArray scratch);
        int side = tiled ? Winograd<V>.Results : 1, block = PanelProduct<V, T>.RowBlock;
        var work = new Work
        {
            Plan = this,
            Source = new(source),
            Target = new(target),
            Corner = source.Origin - layer.Padding,
            Grid = target.Shape.Covered(layer.Spread * new Zyx(1, side, side)),
            BiasSet = biasSet,
            Scale = scale,
            Scratch = (V*)HostStorage.AddressOf(scratch),
        };
        work.Sites = work.Grid.Product;
        work.Batch = Math.Min(MostSites, Blocks.Ceiling(work.Sites, block * team.Threads) * block);
        work.Claim = work.Batch * Math.Clamp(work.Sites / (work.Batch * team.Threads * ClaimsPerThread), 1, tiled ? 2 : 32);
        team.Run((int)Math.Min(team.Threads, Blocks.Ceiling(work.Sites, work.Claim)), &Serve, Unsafe.AsPointer(ref work));
        GC.KeepAlive(source.Array);
        GC.KeepAlive(target.Array);
    }

    private static Space Room(long vectors, Device device) => new([new Axis(vectors * V.Count)], ElementTypes.Of<T>(), device);

    /// <summary>Claims batches until none is left. A task's number picks its scratch.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void Serve(void* state, int task)
    {
        ref Work work = ref Unsafe.AsRef<Work>(state);
        CpuLayerPlan<V, T> plan = work.Plan;
        V* biases = work.Scratch + (task * plan.scratchPerWorker);
        int count = plan.vectors * V.Count;
        plan.biases.AsSpan(work.BiasSet * count, count).CopyTo(new Span<T>(biases, count));
        for (int at = 0; at < plan.vectors; at++)
            biases[at] *= V.Of(work.Scale);
        (double floor, double ceiling) = plan.layer.Bounds(work.Scale);
        biases[plan.vectors] = V.Of(floor);
        biases[plan.vectors + 1] = V.Of(ceiling);
        for (long start; (start = Interlocked.Add(ref work.Claimed, work.Claim) - work.Claim) < work.Sites;)
        {
            for (long end = Math.Min(start + work.Claim, work.Sites); start < end; start += work.Batch)
                plan.RunBatch(work, start, (int)Math.Min(work.Batch, end - start), biases);
        }
    }

    /// <summary>
    /// The scratch holds the biases, the bounds, two patches and the slots.
    /// Each product overwrites the slot that the last one read.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private void RunBatch(in Work work, long first, int count, V* biases)
    {
        V* patches = biases + vectors + BoundVectors, slots = patches + (2 * patch);
        var weights = (V*)HostStorage.AddressOf(panels);
        int rows = (int)Blocks.Ceiling(count, PanelProduct<V, T>.RowBlock) * PanelProduct<V, T>.RowBlock;
        if (tiled)
            GatherTiles(work, first, count, slots + slot, patches);
        else
            GatherWindows(work, first, count, (T*)(slots + slot));
        for (int term = 0; term < terms; term++)
        {
            var x = (T*)(slots + ((term + 1) * slot));

            // Stale bits might be subnormal numbers, which are slow.
            new Span<T>(x + (count * depth), (rows - count) * depth).Clear();
            PanelProduct<V, T>.Multiply(x, rows, depth, weights + (term * depth * vectors), vectors, slots + (term * slot));
        }

        if (tiled)
            ScatterTiles(work, first, count, slots, biases, patches);
        else
            ScatterWindows(work, first, count, slots, biases);
    }

    [MethodImpl(AggressiveOptimization)]
    private void GatherWindows(in Work work, long first, int count, T* rows)
    {
        (Zyx window, Zyx stride, bool repeats) = (layer.Window, layer.Stride, layer.RepeatsEdges);
        var at = new Cursor(work.Grid, first);
        for (int site = 0; site < count; site++, rows += depth, at.Advance())
        {
            long top = work.Corner.Y + (stride.Y * at.Row), left = work.Corner.X + (stride.X * at.Column);
            work.Source.Read(work.Corner.Z + (stride.Z * at.Plane), top, left, window, repeats, rows);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void GatherTiles(in Work work, long first, int count, V* slots, V* patches)
    {
        const int Side = Winograd<V>.Side, Step = Winograd<V>.Results;
        int inputs = depth / V.Count;
        var at = new Cursor(work.Grid, first);
        for (int site = 0; site < count; site++, at.Advance())
        {
            long plane = work.Corner.Z + at.Plane;
            long top = work.Corner.Y + (Step * at.Row), left = work.Corner.X + (Step * at.Column);
            bool inside = work.Source.Holds(top, left, Side, Side) && plane < work.Source.Shape.Z;
            if (!inside)
                work.Source.Read(plane, top, left, new(1, Side, Side), repeat: false, (T*)patches);
            Winograd<V>.Input(
                inside ? (V*)work.Source.At(plane, top, left) : patches,
                inside ? (nint)(work.Source.Pitch.Y / V.Count) : Side * inputs,
                inputs,
                slots + (site * inputs),
                slot,
                patches + patch);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void ScatterTiles(in Work work, long first, int count, V* sums, V* biases, V* patches)
    {
        const int Side = Winograd<V>.Results;
        (Zyx spread, bool adds) = (layer.Spread, layer.Accumulates);
        bool whole = spread == Zyx.One && layer.Outputs % V.Count == 0;
        var at = new Cursor(work.Grid, first);
        for (int site = 0; site < count; site++, sums += vectors, at.Advance())
        {
            bool inside = whole && work.Target.Holds(Side * at.Row, Side * at.Column, Side, Side);
            Winograd<V>.Output(
                sums,
                slot,
                vectors,
                inside ? (V*)work.Target.At(at.Plane, Side * at.Row, Side * at.Column) : patches,
                inside ? (nint)(work.Target.Pitch.Y / V.Count) : Side * vectors,
                biases,
                biases + vectors,
                inside && adds,
                patches + patch);
            for (uint pixel = 0; !inside && pixel < Side * Side; pixel++)
            {
                long top = spread.Y * ((Side * at.Row) + (pixel / Side)), left = spread.X * ((Side * at.Column) + (pixel % Side));
                work.Target.Write(spread.Z * at.Plane, top, left, spread, adds, (T*)(patches + (pixel * vectors)));
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void ScatterWindows(in Work work, long first, int count, V* sums, V* biases)
    {
        (Zyx spread, bool adds) = (layer.Spread, layer.Accumulates);
        V floor = biases[vectors], ceiling = biases[vectors + 1];
        var at = new Cursor(work.Grid, first);
        for (int site = 0; site < count; site++, sums += vectors, at.Advance())
        {
            for (int k = 0; k < vectors; k++)
                sums[k] = V.Min(ceiling, V.Max(floor, sums[k] + biases[k]));
            work.Target.Write(spread.Z * at.Plane, spread.Y * at.Row, spread.X * at.Column, spread, adds, (T*)sums);
        }
    }

    /// <summary>Rows of one number for each filter, each filled up with zeros to whole vectors.</summary>
    private T[] Padded(T[] values)
    {
        if (layer.Filters % V.Count == 0)
            return values;
        int rows = values.Length / layer.Filters;
        var padded = new T[rows * vectors * V.Count];
        for (int row = 0; row < rows; row++)
            Array.Copy(values, row * layer.Filters, padded, row * vectors * V.Count, layer.Filters);
        return padded;
    }

    [MethodImpl(AggressiveOptimization)]
    private void Pack(V* weights, V* packed)
    {
        for (int row = 0; row < depth; row++)
        {
            for (int column = 0; column < vectors; column++, weights++)
            {
                V* place = packed + PanelProduct<V, T>.Place(row, column, depth, vectors);
                if (tiled)
                    Winograd<V>.Filter(weights, depth * vectors, place, depth * vectors);
                else
                    *place = *weights;
            }
        }
    }

    private struct Work
    {
        public CpuLayerPlan<V, T> Plan;
        public SampleBox<V, T> Source, Target;
        public Zyx Corner, Grid;
        public long Sites, Batch, Claim, Claimed;
        public int BiasSet;
        public double Scale;
        public V* Scratch;
    }

    /// <summary>Goes through a grid of sites in the order of their indices.</summary>
    private struct Cursor
    {
        public long Plane, Row, Column;

        private readonly long rows, columns;

        [MethodImpl(AggressiveInlining)]
        public Cursor(in Zyx grid, long index)
        {
            (rows, columns) = (grid.Y, grid.X);
            (Plane, Row, Column) = grid.PlaceOf(index);
        }

        [MethodImpl(AggressiveInlining)]
        public void Advance()
        {
            if (++Column < columns)
                return;
            Column = 0;
            if (++Row < rows)
                return;
            Row = 0;
            Plane++;
        }
    }
}
