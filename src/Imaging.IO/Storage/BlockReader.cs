using System.Buffers;
using System.Runtime.ExceptionServices;

namespace Imaging.IO;

/// <summary>Moves boxes from a file into arrays by small blocks, so no second copy of the whole is ever held.</summary>
internal sealed class BlockReader : IDisposable
{
    // A block and its converted copy stay in a core's cache.
    private const long BlockLength = 1 << 17;

    // More gain nothing from one disk, and each holds a block.
    private const int MostThreads = 8;

    // Threads are added only while their pieces fit in this and in a share of the array, so large pieces go one at a time.
    private const long SharedBytes = 64 << 20, ArrayShare = 16;

    // A smaller box is read sooner than threads can be started.
    private const long LeastShared = 16 * BlockLength;

    private readonly StoredArray stored;
    private readonly PieceCache cache = new();
    private readonly int threads;

    public BlockReader(StoredArray stored, Space space, int mostThreads)
    {
        this.stored = stored;
        long blockBytes = BlockLength * (stored.Info.StoredType.Bytes + SampleTypes.Of(space.Type).Bytes);
        long each = blockBytes + stored.PieceBytes;
        long room = stored.IsConcurrent ? Math.Min(SharedBytes, space.Bytes / ArrayShare) : 0;
        int allowed = (int)Math.Clamp(room / each, 1, MostThreads);
        threads = Math.Clamp(mostThreads, 1, allowed);

        // A plan that is made from this must not depend on the machine's cores.
        Bytes = stored.HeldBytes + allowed * each;
    }

    /// <inheritdoc cref="ImageReader.ReadingBytes"/>
    public long Bytes { get; }

    /// <summary>Returns a note if values were rounded.</summary>
    public string? Read(Placement placement, NdArray array)
    {
        IEnumerable<Box> shares = placement.Box.InBlocks(stored.Grain, BlockLength);
        long[] inner = stored.InnerGrain, single = Shapes.Ones(inner.Length);
        string? note = null;
        void ReadShare(Box share, PieceCache pieces)
        {
            foreach (Box block in Blocks(share, inner).SelectMany(piece => Blocks(piece, single)))
            {
                long offset = placement.Offset + placement.Box.OffsetOf(block, placement.Strides);
                if (ReadBlock(placement with { Box = block, Offset = offset }, array, pieces) is { } line)
                    note = line;
            }
        }

        if (threads == 1 || placement.Box.Count <= LeastShared)
        {
            foreach (Box share in shares)
                ReadShare(share, cache);
            return note;
        }

        cache.Dispose();
        try
        {
            Parallel.ForEach(shares.ToArray(), new ParallelOptions { MaxDegreeOfParallelism = threads }, share =>
            {
                using var own = new PieceCache();
                ReadShare(share, own);
            });
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }

        return note;
    }

    public void Dispose() => cache.Dispose();

    private static IEnumerable<Box> Blocks(Box box, long[] grain) =>
        box.Count <= BlockLength ? [box] : box.InBlocks(grain, BlockLength);

    private string? ReadBlock(Placement block, NdArray array, PieceCache pieces)
    {
        SampleType type = stored.Info.StoredType, element = SampleTypes.Of(array.Space.Type);
        int count = (int)block.Box.Count;

        // Where the block is one run of the array, it is read or converted straight into place.
        bool inPlace = Shapes.Runs(block.Box.Shape, block.Strides).Outer == 0;
        byte[]? samples = type == element ? null : ArrayPool<byte>.Shared.Rent(count * type.Bytes);
        byte[]? packed = inPlace ? null : ArrayPool<byte>.Shared.Rent(count * element.Bytes);
        Span<byte> elements = inPlace ? array.Bytes(block.Offset, count) : packed.AsSpan(0, count * element.Bytes);
        Span<byte> raw = samples is null ? elements : samples.AsSpan(0, count * type.Bytes);

        stored.Read(block.Box, raw, pieces);
        string? note = samples is null ? null : SampleDecoder.Decode(raw, type, elements, element);
        if (packed is not null)
        {
            Scatter.Copy(elements, block, array);
            ArrayPool<byte>.Shared.Return(packed);
        }

        if (samples is not null)
            ArrayPool<byte>.Shared.Return(samples);
        return note;
    }
}
