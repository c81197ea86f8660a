using System.Numerics;
using System.Numerics.Tensors;
using Imaging.Kernels;

namespace Imaging.Cpu;

/// <summary>
/// A network's convolution as matrix products, in batches of sites that stay in the cache. A site is one window, with
/// one product; or, for a 3×3 layer, a tile of 4×4 windows, with one product for each of <see cref="Winograd{V}"/>'s
/// terms. Neither the threads nor the batches change a bit of the result.
/// </summary>
internal sealed unsafe class CpuLayerPlan<V, T> : LayerPlan
    where V : unmanaged, IVector<V>
    where T : unmanaged, INumberBase<T>
{
    private const int MostSites = 32;
    private const int ClaimsPerThread = 4;

    private readonly Team team;
    private readonly NetworkLayer layer;
    private readonly bool tiled;
    private readonly int terms, depth, vectors, patch;
    private readonly nint slot, scratchPerWorker;
    private readonly NdArray panels, biases;
    private readonly Space scratchSpace;

    public CpuLayerPlan(Device device, Team team, NetworkLayer layer)
    {
        (this.team, this.layer) = (team, layer);
        tiled = layer is { Size: 3, Stride: 1 } && layer.Inputs % V.Count == 0;
        (terms, depth) = tiled ? (Winograd<V>.Terms, layer.Inputs) : (1, layer.Window);
        vectors = (int)Blocks.Ceiling(layer.Filters, V.Count);
        biases = Padded(layer.Biases);
        panels = NdArray.Uninitialized(Room(terms * depth * vectors, Device.Cpu));
        using (NdArray weights = Padded(layer.Weights))
            Pack((V*)HostStorage.AddressOf(weights), (V*)HostStorage.AddressOf(panels));

        // A slot holds a term of every site. Its length is odd, so that the terms of one site fall in different cache sets.
        int widest = (int)Math.Max(vectors, Blocks.Ceiling(depth, V.Count)), line = 64 / sizeof(V);
        (slot, patch) = (((MostSites * widest / line) | 1) * line, Winograd<V>.Terms * widest);
        scratchPerWorker = (nint)BitOperations.RoundUpToPowerOf2((ulong)(((terms + 1) * slot) + (2 * patch) + vectors + 1));
        scratchSpace = Room(team.Threads * scratchPerWorker, device);
    }

    public override void Run(in FeatureMap source, in FeatureMap target, double biasScale, Workspace workspace)
    {
        using var lease = workspace.Rent(scratchSpace, out NdArray scratch);
        int side = layer.Spread * (tiled ? Winograd<V>.Results : 1), block = PanelProduct<V, T>.RowBlock;
        var work = new Work
        {
            Plan = this,
            Source = new(source, layer.Inputs),
            Target = new(target, layer.Outputs),
            Top = source.Top - layer.Padding,
            Left = source.Left - layer.Padding,
            Across = Blocks.Ceiling(target.Columns, side),
            BiasScale = biasScale,
            Scratch = (V*)HostStorage.AddressOf(scratch),
        };
        work.Sites = work.Across * Blocks.Ceiling(target.Rows, side);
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
        V* biases = work.Scratch + (task * plan.scratchPerWorker), given = (V*)HostStorage.AddressOf(plan.biases);
        for (int at = 0; at < plan.vectors; at++)
            biases[at] = V.Of(work.BiasScale) * given[at];
        biases[plan.vectors] = V.Of(plan.layer.Rectifies ? 0 : double.NegativeInfinity);
        for (long start; (start = Interlocked.Add(ref work.Claimed, work.Claim) - work.Claim) < work.Sites;)
        {
            for (long end = Math.Min(start + work.Claim, work.Sites); start < end; start += work.Batch)
                plan.RunBatch(work, start, (int)Math.Min(work.Batch, end - start), biases);
        }
    }

    /// <summary>
    /// The scratch holds the biases, the floor, two patches and the slots.
    /// Each product overwrites the slot that the last one read.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private void RunBatch(in Work work, long first, int count, V* biases)
    {
        V* patches = biases + vectors + 1, slots = patches + (2 * patch), weights = (V*)HostStorage.AddressOf(panels);
        int rows = (int)Blocks.Ceiling(count, PanelProduct<V, T>.RowBlock) * PanelProduct<V, T>.RowBlock;
        Gather(work, first, count, slots + slot, patches);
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
    private void Gather(in Work work, long first, int count, V* slots, V* patches)
    {
        (long row, long column) = Math.DivRem(first, work.Across);
        int step = tiled ? Winograd<V>.Results : layer.Stride, inputs = depth / V.Count;
        for (int site = 0; site < count; site++, Advance(ref row, ref column, work.Across))
        {
            long top = work.Top + (step * row), left = work.Left + (step * column);
            if (!tiled)
            {
                work.Source.Read(top, left, layer.Size, layer.RepeatsEdges, (T*)slots + (site * depth));
                continue;
            }

            bool inside = work.Source.Holds(top, left, Winograd<V>.Side) && work.Source.Pitch % V.Count == 0;
            if (!inside)
                work.Source.Read(top, left, Winograd<V>.Side, layer.RepeatsEdges, (T*)patches);
            Winograd<V>.Input(
                inside ? (V*)work.Source.At(top, left) : patches,
                inside ? (nint)(work.Source.Pitch / V.Count) : Winograd<V>.Side * inputs,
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
        (long row, long column) = Math.DivRem(first, work.Across);
        int spread = layer.Spread;
        bool whole = spread == 1 && layer.Outputs % V.Count == 0 && work.Target.Pitch % V.Count == 0;
        for (int site = 0; site < count; site++, sums += vectors, Advance(ref row, ref column, work.Across))
        {
            bool inside = whole && work.Target.Holds(Side * row, Side * column, Side);
            Winograd<V>.Output(
                sums,
                slot,
                vectors,
                inside ? (V*)work.Target.At(Side * row, Side * column) : patches,
                inside ? (nint)(work.Target.Pitch / V.Count) : Side * vectors,
                biases,
                biases + vectors,
                inside && layer.Accumulates,
                patches + patch);
            for (uint pixel = 0; !inside && pixel < Side * Side; pixel++)
            {
                long top = spread * ((Side * row) + (pixel / Side)), left = spread * ((Side * column) + (pixel % Side));
                work.Target.Write(top, left, spread, layer.Accumulates, (T*)(patches + (pixel * vectors)));
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void ScatterWindows(in Work work, long first, int count, V* sums, V* biases)
    {
        (long row, long column) = Math.DivRem(first, work.Across);
        for (int site = 0; site < count; site++, sums += vectors, Advance(ref row, ref column, work.Across))
        {
            for (int at = 0; at < vectors; at++)
                sums[at] = V.Max(biases[vectors], sums[at] + biases[at]);
            work.Target.Write(layer.Spread * row, layer.Spread * column, layer.Spread, layer.Accumulates, (T*)sums);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void Advance(ref long row, ref long column, long across)
    {
        if (++column < across)
            return;
        column = 0;
        row++;
    }

    /// <summary>Rows of one number for each filter, each filled up with zeros to whole vectors.</summary>
    private NdArray Padded(double[] values)
    {
        int rows = values.Length / layer.Filters;
        var padded = new NdArray(Room(rows * vectors, Device.Cpu));
        Span<T> target = padded.AsSpan<T>();
        for (int row = 0; row < rows; row++)
        {
            TensorPrimitives.ConvertTruncating<double, T>(
                values.AsSpan(row * layer.Filters, layer.Filters), target[(row * vectors * V.Count)..]);
        }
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
        public PixelRectangle<V, T> Source, Target;
        public long Top, Left, Across, Sites, Batch, Claim, Claimed;
        public double BiasScale;
        public V* Scratch;
    }
}
