using System.Buffers;

namespace Imaging.IO;

/// <summary>The pages of a TIFF file as one array. It reads only the rows, strips or tiles that a box touches.</summary>
internal sealed class TiffArray : StoredArray
{
    // A page's record, and the offset and size of each of its pieces.
    private const int PageEntryBytes = 256, PieceEntryBytes = 16;

    // Some samples of each pixel are picked out of a buffer that holds them all. The widest pixel fits in it.
    private const int SpareBytes = 1 << 20;

    private readonly ByteSource bytes;
    private readonly TiffPage[] pages;
    private readonly TiffPixels pixels;
    private readonly long[] pageStrides;

    /// <summary>For a stack with one directory, whose planes follow the first, the bytes of each; otherwise 0.</summary>
    private readonly long planeBytes;

    public TiffArray(ByteSource bytes)
    {
        this.bytes = bytes;
        TiffDirectory first = TiffDirectory.Chain(bytes).First();
        TiffFeatures.RequirePlainTiff(first);
        string description = first.Text(TiffTag.ImageDescription);
        bool ome = OmeXml.Is(description), imageJ = ImageJDescription.Is(description);
        TiffDirectory[] directories = [.. TiffDirectory.Chain(bytes)];

        // OME counts every directory. Elsewhere, thumbnails and masks are not planes.
        TiffDirectory[] full = ome
            ? directories
            : [.. directories.Where(page => (page.Number(TiffTag.NewSubfileType, 0) & 5) == 0)];
        full = full.Length == 0 ? directories : full;
        bool indicesAreValues = ome || (imageJ && !description.Contains("8bitcolor=true", StringComparison.Ordinal));
        TiffStack stack = ome ? OmeXml.Read(description, bytes.Name, full)
            : imageJ ? ImageJDescription.Read(description, first, full.Length)
            : ShapeDescription.Read(description, first, full.Length);
        if (full.Length < directories.Length)
            stack.Notes.Add($"{directories.Length - full.Length} thumbnail or mask pages were skipped.");

        TiffDirectory[] planes = stack.Pages is { } chosen ? [.. chosen.Select(page => full[page])] : full;
        pages = ReadPages(bytes, planes, indicesAreValues);
        pixels = pages[0].Pixels;
        pageStrides = Shapes.Strides(stack.Shape);
        (Info, Order, AxesNote) = stack.Describe(planes[0], pages[0]);
        Limits.RequireShape(Info.Shape);
        if (Shapes.Count(stack.Shape) is var count && count != pages.Length)
        {
            if (pages is not [{ IsRaw: true, IsTiled: false, Offsets: [long offset] }])
                throw FileErrors.Damaged($"its description counts {count} planes, but it has {pages.Length}");
            planeBytes = pixels.Height * pages[0].RowBytes;
            bytes.Require(offset, count * planeBytes, $"the {count} planes of its description");
        }
    }

    public override ImageInfo Info { get; }

    public override string? AxesNote { get; }

    public override int[]? Order { get; }

    public override long[] Grain => pages[0].IsRaw && !pages[0].IsTiled ? base.Grain : CellOf(pages[0]);

    public override bool IsConcurrent => true;

    public override long HeldBytes => pages.Sum(page => PageEntryBytes + PieceEntryBytes * page.Offsets.LongLength);

    public override long PieceBytes => pages.Max(page => page.IsRaw ? RawBytes : TiffPiece.BytesFor(page));

    private int RawBytes => pages[0].StoredSamples > 1 ? SpareBytes : 0;

    private int RowAxis => pageStrides.Length + (pixels.IsPlanar ? 1 : 0);

    public override void Read(Box box, Span<byte> samples, PieceCache cache)
    {
        long[] strides = Shapes.Strides(box.Shape);
        foreach (Box plane in box.Cut([.. Shapes.Ones(RowAxis), .. pixels.Shape[(pixels.IsPlanar ? 1 : 0)..]]))
        {
            long index = Shapes.Offset(plane.Start.AsSpan(0, pageStrides.Length), pageStrides);
            foreach (Box part in plane.Cut(CellOf(PageOf(index))))
            {
                Span<byte> target = samples[(int)(box.OffsetOf(part, strides) * pixels.Type.Bytes)..];
                ReadPart(index, part, target, strides[RowAxis], cache);
            }
        }
    }

    public override void Dispose() => bytes.Dispose();

    private static TiffPage[] ReadPages(ByteSource bytes, TiffDirectory[] directories, bool indicesAreValues)
    {
        var pages = new TiffPage[directories.Length];
        long pieces = 0;
        for (int p = 0; p < pages.Length; p++)
        {
            pages[p] = new TiffPage(directories[p], indicesAreValues).CheckedAgainst(bytes);
            if (pages[p].Pixels != pages[0].Pixels)
            {
                throw new NotSupportedException(
                    $"its pages differ: page 1 is {pages[0].Pixels} and page {p + 1} is {pages[p].Pixels}. Use tiffsplit.");
            }

            if ((pieces += pages[p].Offsets.Length) > Limits.Pieces)
            {
                throw new NotSupportedException(
                    $"it has more than the limit of {Limits.Pieces} strips or tiles. Use larger ones.");
            }
        }

        return pages;
    }

    private TiffPage PageOf(long plane) => pages[planeBytes > 0 ? 0 : plane];

    private long[] CellOf(TiffPage page) => pixels.IsPlanar || pixels.Samples == 1
        ? [.. Shapes.Ones(RowAxis), page.PieceHeight, page.PieceWidth]
        : [.. Shapes.Ones(RowAxis), page.PieceHeight, page.PieceWidth, pixels.Samples];

    /// <summary>Copies a part of one piece to a target whose rows are <paramref name="stride"/> samples apart.</summary>
    private void ReadPart(long plane, Box part, Span<byte> target, long stride, PieceCache cache)
    {
        TiffPage page = PageOf(plane);
        (long row, long column) = (part.Start[RowAxis], part.Start[RowAxis + 1]);
        long piece = page.PieceAt(pixels.IsPlanar ? part.Start[RowAxis - 1] : 0, row, column);
        int size = pixels.Type.Bytes, samples = pixels.IsPlanar ? 1 : pixels.Samples;
        (int firstSample, int picked) = samples > 1 ? ((int)part.Start[^1], (int)part.Shape[^1]) : (0, 1);
        long pitch = page.PieceWidth * samples * size;
        (long rows, long length) = (part.Shape[RowAxis], part.Shape[RowAxis + 1] * samples * size);
        long start = row % page.PieceHeight * pitch + column % page.PieceWidth * samples * size;
        if (length == pitch && stride == page.PieceWidth * picked)
            (rows, length) = (1, rows * length);

        var picking = new Picking(samples * size, firstSample * size, picked * size);
        byte[]? decoded = page.IsRaw ? null : cache.Get(plane, piece, () => TiffPiece.Decode(bytes, page, piece));
        for (long r = 0; r < rows; r++, start += pitch)
        {
            Span<byte> output = target.Slice((int)(r * stride * size), (int)(length / samples * picked));
            if (decoded is not null)
            {
                picking.Copy(decoded.AsSpan((int)start), output);
                continue;
            }

            ReadRaw(page.Offsets[piece] + plane * planeBytes + start, picking, output);
            if (page.IsBigEndian)
                SampleDecoder.SwapBytes(output, pixels.Type.Scalar.Bytes);
        }
    }

    private void ReadRaw(long position, Picking picking, Span<byte> output)
    {
        if (picking.Kept == picking.Pixel)
        {
            bytes.Read(position, output);
            return;
        }

        byte[] spare = ArrayPool<byte>.Shared.Rent(SpareBytes);
        while (!output.IsEmpty)
        {
            int count = Math.Min(SpareBytes / picking.Pixel, output.Length / picking.Kept);
            bytes.Read(position, spare.AsSpan(0, count * picking.Pixel));
            picking.Copy(spare, output[..(count * picking.Kept)]);
            position += count * picking.Pixel;
            output = output[(count * picking.Kept)..];
        }

        ArrayPool<byte>.Shared.Return(spare);
    }

    /// <summary>The bytes of a pixel, how many of them come before the wanted samples, and how many those take.</summary>
    private readonly record struct Picking(int Pixel, int Skipped, int Kept)
    {
        public void Copy(ReadOnlySpan<byte> line, Span<byte> output)
        {
            if (Kept == Pixel)
                line[..output.Length].CopyTo(output);
            else
                StridedBytes.Copy(line[Skipped..], Pixel, output, Kept, Kept, output.Length / Kept);
        }
    }
}
