using System.Buffers;

namespace Imaging.IO;

/// <summary>Uncompressed samples, end to end from some byte on.</summary>
internal sealed class RawArray : StoredArray
{
    private const int SmallStep = 1024, SpreadBytes = 1 << 16;

    private readonly ByteSource bytes;
    private readonly long offset;
    private readonly bool bigEndian;
    private readonly long[] strides;

    public RawArray(ByteSource bytes, long offset, bool bigEndian, ImageInfo info, int[]? order = null)
    {
        this.bytes = bytes;
        this.offset = offset;
        this.bigEndian = bigEndian;
        Info = info;
        Order = order;
        Limits.RequireShape(info.Shape);
        long[] shape = InStoredOrder(info.Shape);
        bytes.Require(offset, Shapes.Count(shape) * info.StoredType.Bytes, "the values that its header describes");
        strides = Shapes.Strides(shape);
    }

    public override ImageInfo Info { get; }

    public override int[]? Order { get; }

    // The slowest axis of a Fortran array is the fastest in memory: a block 16 deep in it fills whole cache lines.
    public override long[] Grain => Order is not null && bytes.IsRandomAccess ? [16, .. base.Grain[1..]] : base.Grain;

    public override bool IsConcurrent => bytes.IsRandomAccess;

    public override long HeldBytes => bytes.HeldBytes;

    public override long PieceBytes => SpreadBytes;

    public override void Read(Box box, Span<byte> samples, PieceCache cache)
    {
        int size = Info.StoredType.Bytes;
        (int outer, long run) = Shapes.Runs(box.Shape, strides);
        long first = offset + Shapes.Offset(box.Start, strides) * size;
        int runBytes = (int)run * size;

        // Runs that lie close together, such as one colour of each pixel, are read with their gaps and picked out.
        bool gather = outer > 0 && strides[outer - 1] * size <= SmallStep;
        (int count, int step) = gather ? ((int)box.Shape[--outer], (int)strides[outer] * size) : (1, runBytes);
        byte[]? spread = gather ? ArrayPool<byte>.Shared.Rent(SpreadBytes) : null;
        var index = new long[outer];
        Span<byte> rest = samples;
        do
        {
            long position = first + Shapes.Offset(index, strides) * size;
            for (int left = count, runs; left > 0; left -= runs, position += (long)runs * step)
            {
                runs = gather ? Math.Min(left, SpreadBytes / step) : 1;
                bytes.Read(position, spread is null ? rest[..runBytes] : spread.AsSpan(0, (runs - 1) * step + runBytes));
                if (spread is not null)
                    StridedBytes.Copy(spread, step, rest, runBytes, runBytes, runs);
                rest = rest[(runs * runBytes)..];
            }
        }
        while (Shapes.Advance(index, box.Shape));

        if (spread is not null)
            ArrayPool<byte>.Shared.Return(spread);
        if (bigEndian)
            SampleDecoder.SwapBytes(samples, Info.StoredType.Scalar.Bytes);
    }

    public override void Dispose() => bytes.Dispose();
}
