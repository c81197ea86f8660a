namespace Imaging.IO;

/// <summary>Decodes one strip or tile to plain samples. A piece that gives too few is an error, never padded.</summary>
internal static class TiffPiece
{
    private const int InflaterBytes = 1 << 16;

    /// <summary>All that <see cref="Decode"/> allocates for the largest piece of a page.</summary>
    public static long BytesFor(TiffPage page)
    {
        long packed = page.PieceHeight * page.RowBytes, area = page.PieceHeight * page.PieceWidth;
        long stored = page.Compression == TiffCompression.None ? 0 : page.Sizes.Max();
        long unpacked = page.Bits == 8 * page.IndexType.Bytes ? 0 : area * page.StoredSamples * page.IndexType.Bytes;
        long colours = page.Palette is { } palette ? area * palette.Samples * palette.Type.Bytes : 0;
        long decoder = page.Compression == TiffCompression.Jpeg ? JpegBytes(page, stored) : page.RowBytes + InflaterBytes;
        return stored + packed + unpacked + colours + decoder;
    }

    public static byte[] Decode(ByteSource bytes, TiffPage page, long piece)
    {
        int rows = (int)page.RowsOf(piece), rowBytes = (int)page.RowBytes;
        long size = page.Compression == TiffCompression.None ? rows * rowBytes : page.Sizes[piece];
        byte[] stored = bytes.Read(page.Offsets[piece], size, "a strip or tile");
        byte[] samples = page.Compression switch
        {
            TiffCompression.None => stored,
            TiffCompression.Jpeg => DecodeJpeg(stored, page, rows),
            _ => Decompress(stored, page.Compression, rows * rowBytes),
        };

        int sampleBytes = page.IndexType.Scalar.Bytes;
        if (page.Bits != 8 * page.IndexType.Bytes)
            samples = Unpack(samples, rows, (int)page.PieceWidth * page.StoredSamples, page.Bits);
        else if (page.Predictor == 3)
            TiffPredictor.UndoFloating(samples, rowBytes, page.StoredSamples, sampleBytes);
        else if (page.IsBigEndian)
            SampleDecoder.SwapBytes(samples, sampleBytes);
        if (page.Predictor == 2)
            TiffPredictor.UndoDifferences(samples, rowBytes, page.StoredSamples, sampleBytes);
        return page.Palette?.Apply(samples) ?? samples;
    }

    private static byte[] Decompress(byte[] stored, TiffCompression compression, int length)
    {
        // LZW, the strongest of the three at its best, spends 12 bits on at most 3839 bytes.
        if (length / 2560 > stored.Length)
            throw FileErrors.Damaged(Invariant($"a strip or tile of {stored.Length} bytes cannot give {length}"));
        byte[] samples = GC.AllocateUninitializedArray<byte>(length);
        int count = compression switch
        {
            TiffCompression.Lzw => Lzw.Decode(stored, samples),
            TiffCompression.PackBits => UnpackRuns(stored, samples),
            _ => Zlib.Inflate(stored, samples),
        };
        return count == length
            ? samples
            : throw FileErrors.Damaged(Invariant($"a compressed strip or tile gives {count} bytes where {length} are needed"));
    }

    /// <summary>PackBits: a signed count n, then n + 1 literal bytes, or one byte to repeat 1 − n times.</summary>
    private static int UnpackRuns(ReadOnlySpan<byte> stored, Span<byte> samples)
    {
        int done = 0;
        for (int at = 0; at + 1 < stored.Length && done < samples.Length;)
        {
            int code = (sbyte)stored[at++], count = Math.Abs(code) + 1;
            if (code == sbyte.MinValue)
                continue;
            if (count > samples.Length - done || (code >= 0 && count > stored.Length - at))
                break;
            if (code >= 0)
                stored.Slice(at, count).CopyTo(samples[done..]);
            else
                samples.Slice(done, count).Fill(stored[at]);
            (at, done) = (at + (code >= 0 ? count : 1), done + count);
        }

        return done;
    }

    /// <summary>Spreads samples of 1 to 15 bits, packed from the top bit down, over whole bytes.</summary>
    private static byte[] Unpack(byte[] packed, int rows, int perRow, int bits)
    {
        int size = bits > 8 ? 2 : 1, to = 0;
        var samples = new byte[rows * perRow * size];
        for (int row = 0; row < rows; row++)
        {
            for (int i = 0, from = row * (packed.Length / rows), held = 0, buffer = 0; i < perRow; i++, held -= bits)
            {
                for (; held < bits; held += 8)
                    buffer = (buffer << 8) | packed[from++];
                int value = (buffer >> (held - bits)) & ((1 << bits) - 1);
                samples[to++] = (byte)value;
                if (size == 2)
                    samples[to++] = (byte)(value >> 8);
            }
        }

        return samples;
    }

    /// <summary>The piece with its tables, the decoder's picture, and its work if the piece should be progressive.</summary>
    private static long JpegBytes(TiffPage page, long stored) =>
        2 * stored + (page.PieceHeight + 32) * page.RowBytes
        + JpegSegments.DecoderBytes(page.PieceWidth, page.PieceHeight, page.StoredSamples, severalScans: true);

    private static byte[] DecodeJpeg(byte[] stored, TiffPage page, int rows)
    {
        if (stored is not [0xFF, 0xD8, ..])
            throw FileErrors.Damaged("a strip or tile is not JPEG data");

        // The page's tags give the colour space, which the decoder learns from an Adobe segment: 0 is RGB and 1 is YCbCr.
        // A piece that brings a JFIF segment is YCbCr whatever the tags say.
        bool luma = page.Photometric == TiffPhotometric.YCbCr || stored.AsSpan(2) is [0xFF, 0xE0, ..];
        byte[] adobe = page.StoredSamples == 3 ? [0xFF, 0xEE, 0, 14, .. "Adobe"u8, 0, 100, 0, 0, 0, 0, (byte)(luma ? 1 : 0)] : [];
        byte[] file = [0xFF, 0xD8, .. adobe, .. page.JpegTables.Length > 4 ? page.JpegTables[2..^2] : [], .. stored.AsSpan(2)];
        PictureHeader header = JpegSegments.Parse(new MemoryBytes(file));
        if (header.Width != page.PieceWidth || header.Height < rows || header.Height > Math.Max(page.PieceHeight, rows + 16)
            || header.IsGrey != (page.StoredSamples == 1))
        {
            throw FileErrors.Damaged(
                $"a JPEG piece is {header.Height}×{header.Width}, not {rows}×{page.PieceWidth}, or differs in colour");
        }

        return PictureCodec.For(page.StoredSamples, deep: false).Decode(new MemoryStream(file), header);
    }
}
