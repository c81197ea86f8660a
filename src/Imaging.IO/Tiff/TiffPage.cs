namespace Imaging.IO;

/// <summary>One page of a TIFF file: what it decodes to, and where its strips or tiles (its pieces) lie.</summary>
internal sealed record TiffPage
{
    private const int MostSamples = ushort.MaxValue;

    /// <param name="directory">The page's tags.</param>
    /// <param name="indicesAreValues">Whether a palette is only a display table, as in ImageJ and OME files.</param>
    public TiffPage(TiffDirectory directory, bool indicesAreValues)
    {
        (long width, long height) = (directory.Number(TiffTag.ImageWidth), directory.Number(TiffTag.ImageLength));
        long samples = directory.Number(TiffTag.SamplesPerPixel, 1), bits = directory.Number(TiffTag.BitsPerSample, 1);
        if (width is < 1 or > int.MaxValue || height is < 1 or > int.MaxValue || samples is < 1 or > MostSamples)
            throw FileErrors.Damaged(Invariant($"a page claims to be {height}×{width}, with {samples} samples a pixel"));
        Limits.RequireShape([height, width, samples]);

        IsBigEndian = directory.IsBigEndian;
        Compression = (TiffCompression)Math.Max(1, directory.Number(TiffTag.Compression, 1));
        Photometric = (TiffPhotometric)directory.Number(TiffTag.Photometric, samples == 3 ? 2 : 1);
        IndexType = TypeOf(directory.Number(TiffTag.SampleFormat, 1), bits);
        Bits = (int)bits;

        // As in libtiff, the predictor is part of these two codecs only.
        bool predicts = Compression is TiffCompression.Lzw or TiffCompression.Deflate or TiffCompression.OldDeflate;
        Predictor = directory.Number(TiffTag.Predictor, 1);
        TiffFeatures.Require(directory, this, samples, predicts);

        Palette = Photometric == TiffPhotometric.Palette && !indicesAreValues ? new TiffPalette(directory, this, samples) : null;
        JpegTables = Compression == TiffCompression.Jpeg ? directory.Bytes(TiffTag.JpegTables) : [];
        bool planar = samples > 1 && directory.Number(TiffTag.PlanarConfiguration, 1) == 2;
        StoredSamples = planar ? 1 : (int)samples;
        Pixels = new TiffPixels(
            width, height, Palette?.Samples ?? (int)samples, Palette?.Type ?? IndexType, planar,
            IsColour: Palette?.Samples == 3 || (samples >= 3 && Photometric is TiffPhotometric.Rgb or TiffPhotometric.YCbCr));

        IsTiled = directory.Has(TiffTag.TileWidth);
        (PieceWidth, PieceHeight) = IsTiled
            ? (directory.Number(TiffTag.TileWidth), directory.Number(TiffTag.TileLength))
            : (width, directory.Number(TiffTag.RowsPerStrip, height) is > 0 and var rows ? Math.Min(rows, height) : height);
        if (PieceWidth is < 1 or > int.MaxValue || PieceHeight is < 1 or > int.MaxValue)
            throw FileErrors.Damaged(Invariant($"a page claims tiles of {PieceHeight}×{PieceWidth}"));
        Limits.RequireShape([PieceHeight, PieceWidth, samples]);
        Offsets = directory.Numbers(IsTiled && directory.Has(TiffTag.TileOffsets) ? TiffTag.TileOffsets : TiffTag.StripOffsets);
        Sizes = directory.Numbers(
            IsTiled && directory.Has(TiffTag.TileByteCounts) ? TiffTag.TileByteCounts : TiffTag.StripByteCounts);
    }

    public TiffPixels Pixels { get; }

    public bool IsBigEndian { get; }

    public TiffCompression Compression { get; }

    public TiffPhotometric Photometric { get; }

    public long Predictor { get; }

    /// <summary>The bits of each stored sample.</summary>
    public int Bits { get; }

    /// <summary>The type that holds a stored sample, before any palette.</summary>
    public SampleType IndexType { get; }

    /// <summary>The stored samples of each pixel in one piece.</summary>
    public int StoredSamples { get; }

    public TiffPalette? Palette { get; }

    public byte[] JpegTables { get; }

    public bool IsTiled { get; }

    public long PieceWidth { get; }

    public long PieceHeight { get; private init; }

    public long[] Offsets { get; private init; }

    public long[] Sizes { get; private init; }

    /// <summary>Whether the samples can be read in place, with no more than a swap of their bytes.</summary>
    public bool IsRaw => Compression == TiffCompression.None && Bits == 8 * IndexType.Bytes && Palette is null;

    /// <summary>The bytes of a row of a piece, once decompressed. Rows of packed bits are padded to whole bytes.</summary>
    public long RowBytes => Shapes.CeilingDivide(PieceWidth * StoredSamples * Bits, 8);

    private long Across => Shapes.CeilingDivide(Pixels.Width, PieceWidth);

    private long Down => Shapes.CeilingDivide(Pixels.Height, PieceHeight);

    private int Planes => Pixels.IsPlanar ? Pixels.Samples : 1;

    public long PieceAt(long plane, long row, long column) => (plane * Down + row / PieceHeight) * Across + column / PieceWidth;

    /// <summary>Tiles are padded to their full size; the last strip is not.</summary>
    public long RowsOf(long piece) => IsTiled ? PieceHeight : Math.Min(PieceHeight, Pixels.Height - piece % Down * PieceHeight);

    /// <summary>Checks that the file holds every piece, and joins raw strips that lie end to end into one.</summary>
    public TiffPage CheckedAgainst(ByteSource bytes)
    {
        long count = Planes * Down * Across;
        if (Offsets.Length != count || (Sizes.Length != count && !(Sizes.Length == 0 && Compression == TiffCompression.None)))
        {
            throw FileErrors.Damaged(
                Invariant($"a page needs {count} strips or tiles, but lists {Math.Min(Offsets.Length, Sizes.Length)}"));
        }

        if (!IsRaw && (double)PieceHeight * PieceWidth * (Pixels.Samples / Planes) * Pixels.Type.Bytes > Limits.PieceBytes)
            throw new NotSupportedException("a strip or tile decodes to more than the limit of 1 GB. Save it in smaller ones.");

        bool joined = IsRaw && !IsTiled && Planes == 1;
        for (long piece = 0; piece < count; piece++)
        {
            long needed = RowsOf(piece) * RowBytes, size = Sizes.Length == 0 ? needed : Sizes[piece];
            if (size == 0 || Offsets[piece] == 0)
                throw new InvalidDataException("some of its strips or tiles were never written. Export it again, whole.");
            if (Compression == TiffCompression.None && size < needed)
                throw FileErrors.Damaged(Invariant($"a strip or tile has {size} bytes where {needed} are needed"));
            bytes.Require(Offsets[piece], Compression == TiffCompression.None ? needed : size, "a strip or tile");
            joined &= Offsets[piece] == Offsets[0] + piece * PieceHeight * RowBytes;
        }

        return joined ? this with { PieceHeight = Pixels.Height, Offsets = [Offsets[0]], Sizes = [] } : this;
    }

    private static SampleType TypeOf(long format, long bits) => (format, bits) switch
    {
        (1 or 4, 1) => SampleType.Bool,
        (1 or 4, > 1 and <= 8) => SampleType.UInt8,
        (1 or 4, > 8 and <= 16) => SampleType.UInt16,
        (1 or 2 or 3 or 4 or 6, > 0) when bits % 8 == 0 && SampleTypes.Of("-uifu-c"[(int)format], bits / 8) is { } type => type,
        _ => throw new NotSupportedException(
            Invariant($"its {bits}-bit samples of format {format} cannot be read. Save it as 16-bit integers or 32-bit floats.")),
    };
}
