namespace Imaging.Cpu;

/// <summary>
/// The triangle R of a tall matrix's QR factorisation, which has its singular values and right singular vectors. Each band of
/// rows is reduced by itself, in blocks that fit the cache, and then the bands' triangles are (Demmel and others, 2012).
/// </summary>
internal readonly unsafe struct TallQr<V>(HostMatrix matrix, int bands, PaddedRows<V> triangles) : ISharedWork
    where V : unmanaged, IVector<V>
{
    private const int BlockRows = 128;
    private const int MostBands = 16;

    // Joining a band costs as much as its first n rows, so it should have several times as many.
    private const int LeastRowsPerColumn = 4;

    /// <summary>Writes R into the first rows of a result. The bands depend on the shape alone.</summary>
    public static void Reduce(CpuDevice device, HostMatrix matrix, PaddedRows<V> result)
    {
        int n = matrix.Columns, most = Math.Clamp(matrix.Rows / Math.Max(LeastRowsPerColumn * n, 2 * BlockRows), 1, MostBands);
        int bands = 1 << int.Log2(most);
        using var room = new PinnedScratch(((bands * n) + matrix.Parts) * result.Stride);
        var triangles = new PaddedRows<V>(room.Start, n, matrix.Parts);
        device.Share(bands, new TallQr<V>(matrix, bands, triangles));
        if (bands > 1)
            Householder<V>.Absorb(triangles, (bands - 1) * n, triangles.From(bands * n));
        triangles.CopyTo(result, n);
    }

    public void Run(int part)
    {
        int n = matrix.Columns;
        using var room = new PinnedScratch((n + BlockRows + matrix.Parts) * triangles.Stride);
        var block = new PaddedRows<V>(room.Start, n, matrix.Parts);
        block.Clear(n);
        int end = (int)((part + 1L) * matrix.Rows / bands);
        for (int first = (int)((long)part * matrix.Rows / bands); first < end; first += BlockRows)
        {
            int count = Math.Min(BlockRows, end - first);
            matrix.Read(first, count, block[n], block.Stride);
            Householder<V>.Absorb(block, count, block.From(n + BlockRows));
        }

        block.CopyTo(triangles.From(part * n), n);
    }
}
