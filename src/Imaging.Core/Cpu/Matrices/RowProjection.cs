namespace Imaging.Cpu;

/// <summary>Replaces a matrix A by A·ZᵀZ, where both count as real. Two thin products keep a Z of few rows cheap.</summary>
internal readonly unsafe struct RowProjection<V>(HostMatrix matrix, int rank, V* inward, V* outward) : ISharedWork
    where V : unmanaged, IVector<V>
{
    private const int BlockRows = 64;

    // Fewer products are not worth another thread's while.
    private const long LeastShared = 200_000;

    /// <param name="device">Whose threads to use.</param>
    /// <param name="matrix">A.</param>
    /// <param name="z">Z, whose rows are as long as those of A.</param>
    /// <param name="rank">The number of its rows.</param>
    [MethodImpl(AggressiveOptimization)]
    public static void Apply(CpuDevice device, HostMatrix matrix, PaddedRows<V> z, int rank)
    {
        int length = z.Stride, padded = PaddedRows<V>.StrideFor(rank);
        using PinnedScratch first = new(length * padded), second = new(length * padded);
        V* inward = (V*)first.Start, outward = (V*)second.Start;
        for (int k = 0; k < padded; k += V.Count)
            Pack(z, k, rank, padded, inward, outward);
        device.Share(
            (int)Blocks.Ceiling(matrix.Rows, BlockRows),
            new RowProjection<V>(matrix, padded, inward, outward),
            worthwhile: (long)matrix.Rows * length * padded >= LeastShared);
    }

    [MethodImpl(AggressiveOptimization)]
    public void Run(int part)
    {
        const int Multiple = PanelProduct<V, double>.RowBlock;
        int first = part * BlockRows, count = Math.Min(BlockRows, matrix.Rows - first), rows = (count + Multiple - 1) & -Multiple;
        int length = PaddedRows<V>.StrideFor(matrix.RowLength);
        using var room = new PinnedScratch(rows * (length + rank));
        double* block = room.Start, weights = block + (rows * length);
        matrix.Read(first, count, block, length);
        new Span<double>(block + (count * length), (rows - count) * length).Clear();
        PanelProduct<V, double>.Multiply(block, rows, length, inward, rank / V.Count, (V*)weights);
        PanelProduct<V, double>.Multiply(weights, rows, rank, outward, length / V.Count, (V*)block);
        matrix.Write(first, count, block, length);
    }

    /// <summary>Lays as many rows of Z as a vector has lanes into the panels of Zᵀ and of Z. Missing rows are zero.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void Pack(PaddedRows<V> z, int first, int rank, int padded, V* inward, V* outward)
    {
        int length = z.Stride, present = Math.Min(V.Count, rank - first);
        nint start = PanelProduct<V, double>.Place(0, first / V.Count, length, padded / V.Count);
        nint step = PanelProduct<V, double>.Place(1, first / V.Count, length, padded / V.Count) - start;
        for (int j = 0; j < length; j++)
        {
            V* lanes = inward + start + (j * step);
            *lanes = default;
            for (int k = 0; k < present; k++)
                ((double*)lanes)[k] = z[first + k][j];
        }

        for (int vector = 0; vector < length / V.Count; vector++)
        {
            start = PanelProduct<V, double>.Place(first, vector, padded, length / V.Count);
            step = PanelProduct<V, double>.Place(first + 1, vector, padded, length / V.Count) - start;
            for (int k = 0; k < V.Count; k++)
                outward[start + (k * step)] = k < present ? ((V*)z[first + k])[vector] : default;
        }
    }
}
