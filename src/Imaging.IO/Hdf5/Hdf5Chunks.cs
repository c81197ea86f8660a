using PureHDF.Filters;

namespace Imaging.IO;

/// <summary>A chunked dataset. Each chunk that a box touches is read, and its filters undone, last first.</summary>
internal sealed class Hdf5Chunks : StoredArray
{
    private const int Deflate = 1, Shuffle = 2, Fletcher32 = 3, Lzf = 32000;

    // What PureHDF takes to look up a chunk, and the inflater's state.
    private const int IndexBytes = 1 << 20;

    private readonly ByteSource bytes;
    private readonly long origin;
    private readonly IDisposable file;
    private readonly Hdf5Internals internals;
    private readonly Hdf5Filter[] filters;
    private readonly byte[] fill;
    private readonly long[] chunk, gridStrides;
    private readonly int chunkBytes;
    private readonly bool bigEndian;

    public Hdf5Chunks(
        ByteSource bytes, long origin, IDisposable file, Hdf5Internals internals, ImageInfo info, long[] chunk, bool bigEndian)
    {
        this.bytes = bytes;
        this.origin = origin;
        this.file = file;
        this.internals = internals;
        Info = info;
        this.chunk = chunk;
        this.bigEndian = bigEndian;
        filters = internals.Filters;
        fill = internals.FillValue;
        if (chunk.Length != info.Shape.Count || chunk.Any(length => length < 1)
            || (fill.Length != 0 && fill.Length != info.StoredType.Bytes))
            throw FileErrors.Damaged("the dataset's chunks or fill value do not suit its shape and type");
        if (chunk.Aggregate((double)info.StoredType.Bytes, (size, length) => size * length) > Limits.PieceBytes)
        {
            throw new NotSupportedException(
                "its chunks are past the limit of 1 GB. Make them smaller with h5repack -l CHUNK=...");
        }

        chunkBytes = (int)Shapes.Count(chunk) * info.StoredType.Bytes;
        gridStrides = internals.ChunkStrides(chunk);
        if (Array.Find(filters, filter => filter.Id is not (Deflate or Shuffle or Fletcher32 or Lzf)) is { } unknown)
            throw Hdf5Internals.Unreadable($"the {NameOf(unknown)} filter");
    }

    public override ImageInfo Info { get; }

    public override long[] Grain => chunk;

    public override bool IsConcurrent => true;

    /// <summary>A chunk as it is stored, which compression may have lengthened, and once more for each filter.</summary>
    public override long PieceBytes
    {
        get
        {
            long stored = Math.Min(bytes.Length, chunkBytes + chunkBytes / 16L);
            long copies = filters.Count(filter => filter.Id != Fletcher32);
            return Math.Max(chunkBytes, stored + copies * chunkBytes) + IndexBytes;
        }
    }

    public override void Read(Box box, Span<byte> samples, PieceCache cache)
    {
        int size = Info.StoredType.Bytes;
        long[] inChunk = Shapes.Strides(chunk), inBox = Shapes.Strides(box.Shape);
        foreach (Box part in box.Cut(chunk))
        {
            long number = Shapes.Offset([.. part.Start.Zip(chunk, (start, length) => start / length)], gridStrides);
            ReadOnlySpan<byte> values = cache.Get(0, number, () => Hdf5Input.Guarded(() => Decode(number))).Span;
            long from = Shapes.Offset([.. part.Start.Zip(chunk, (start, length) => start % length)], inChunk);
            long to = box.OffsetOf(part, inBox);
            var index = new long[Math.Max(Shapes.Runs(part.Shape, inChunk).Outer, Shapes.Runs(part.Shape, inBox).Outer)];
            int run = (int)Shapes.Count(part.Shape.AsSpan(index.Length)) * size;
            do
            {
                values.Slice((int)(from + Shapes.Offset(index, inChunk)) * size, run)
                    .CopyTo(samples[((int)(to + Shapes.Offset(index, inBox)) * size)..]);
            }
            while (Shapes.Advance(index, part.Shape));
        }

        if (bigEndian)
            SampleDecoder.SwapBytes(samples, Info.StoredType.Scalar.Bytes);
    }

    public override void Dispose()
    {
        file.Dispose();
        bytes.Dispose();
    }

    private static string NameOf(Hdf5Filter filter) => filter.Id switch
    {
        4 => "SZIP",
        5 => "N-bit",
        6 => "scale-offset",
        307 => "bzip2",
        32001 or 32026 => "Blosc",
        32004 => "LZ4",
        32008 => "Bitshuffle",
        32015 => "Zstandard",
        _ => $"'{filter.Name.ReplaceLineEndings(" ")}' ({filter.Id})",
    };

    private Memory<byte> Decode(long number)
    {
        if (internals.Find(number) is not { } found)
            return Filled();
        Memory<byte> data = bytes.Read(origin + found.Address, filters.Length == 0 ? chunkBytes : found.Size, "a chunk");
        for (int f = filters.Length - 1; f >= 0; f--)
        {
            if ((found.SkippedFilters >> f & 1) != 0)
                continue;

            // A checksum that comes earlier in the pipeline is compressed along with the values.
            int room = chunkBytes + 4 * filters.Length;
            var info = new FilterInfo(H5FilterFlags.Decompress, filters[f].Parameters, chunkBytes, data);
            data = filters[f].Id switch
            {
                Shuffle => new ShuffleFilter().Filter(info),
                Fletcher32 => new Fletcher32Filter().Filter(info),
                Deflate => Expand(data, room, (packed, output) => Zlib.Inflate(packed, output)),
                _ => Expand(data, room, (packed, output) => LzfCodec.Decode(packed.Span, output)),
            };
        }

        return data.Length == chunkBytes
            ? data
            : throw FileErrors.Damaged($"a chunk gives {data.Length} bytes, not {chunkBytes}");
    }

    private static Memory<byte> Expand(Memory<byte> packed, int room, Func<Memory<byte>, byte[], int> decode)
    {
        byte[] output = GC.AllocateUninitializedArray<byte>(room);
        return output.AsMemory(0, decode(packed, output));
    }

    /// <summary>A chunk that was never written holds the dataset's fill value, by default 0.</summary>
    private byte[] Filled()
    {
        var values = new byte[chunkBytes];
        fill.CopyTo(values, 0);
        for (int done = fill.Length; done > 0 && done < values.Length; done *= 2)
            values.AsSpan(0, Math.Min(done, values.Length - done)).CopyTo(values.AsSpan(done));
        return values;
    }
}
