using Imaging.IO;

namespace Imaging;

/// <summary>An open file whose regions are read on demand. TIFF, .npy, .cfl and HDF5 read little besides the region.</summary>
public sealed class ImageReader : ArraySource
{
    // The bounds on a region of a copy, in bytes. Larger ones are no faster, and smaller ones are slow.
    private const long LeastCopied = 1 << 16, MostCopied = 1 << 26;

    private readonly Lock gate = new();
    private readonly string path;
    private readonly StoredArray stored;
    private readonly Selection selection;
    private readonly BlockReader blocks;
    private bool disposed;

    private ImageReader(string path, StoredArray stored, ReadOptions options)
    {
        this.path = path;
        this.stored = stored;
        selection = new Selection(stored, options);
        blocks = new BlockReader(stored, selection.Space, options.Threads);
        Info = selection.Info;
    }

    /// <summary>What the file holds, after the options. Reading adds a note if it has to round a value.</summary>
    public ImageInfo Info { get; private set; }

    /// <inheritdoc/>
    public override Space Space => selection.Space;

    /// <summary>
    /// The most memory that reading takes besides the region, on any number of threads. A picture, a text or the last
    /// compressed piece stays decoded for the next read, so count this for as long as the reader is open.
    /// </summary>
    public override long ReadingBytes => blocks.Bytes;

    /// <summary>Opens anything that <see cref="ImageFile.Read"/> takes. Regions count from the corner of the crop.</summary>
    public static ImageReader Open(string path, ReadOptions? options = null) => FileErrors.Naming(path, () =>
    {
        StoredArray stored = InputFormats.Open(path);
        return stored.DisposeOnFailure(() => new ImageReader(path, stored, options ?? new ReadOptions()));
    });

    /// <summary>Copies all the pixels to a sink, in regions that follow the file's strips or chunks, and completes it.</summary>
    /// <param name="sink">It has the shape and the type of <see cref="Space"/>.</param>
    /// <param name="memory">The bytes that the regions and <see cref="ReadingBytes"/> may take.</param>
    /// <param name="cancellation">Stops it between regions.</param>
    /// <exception cref="InsufficientMemoryException">Reading by itself takes more. Nothing has been read.</exception>
    public void CopyTo(ArraySink sink, long memory, CancellationToken cancellation = default)
    {
        if (!sink.Space.Shape.SequenceEqual(Space.Shape))
            throw new ArgumentException($"The sink is {sink.Space}, but the file is {Space}.");

        // One region may still be waiting for the collector when the next is made.
        long room = Math.Min((memory - ReadingBytes) / 2, MostCopied);
        if (room < LeastCopied)
            throw MemoryRefusal.Of(ReadingBytes + (2 * LeastCopied), memory, "Its file cannot be decoded in smaller pieces.");

        long length = room / SampleTypes.Of(Space.Type).Bytes;
        var whole = new IO.Box(new long[Space.Rank], [.. Space.Shape]);
        IEnumerable<IO.Box> pieces = whole.InBlocks(selection.Grain, length);
        foreach (IO.Box region in pieces.SelectMany(piece => piece.InBlocks(Shapes.Ones(Space.Rank), length)))
        {
            cancellation.ThrowIfCancellationRequested();
            using NdArray values = ReadRegion(region.Start, region.Shape);
            sink.Write(region.Start, values);
        }

        sink.Complete();
    }

    internal ImageFile ReadAll()
    {
        NdArray pixels = ReadRegion(new long[Space.Rank], [.. Space.Shape]);
        NdArray? alpha = Info.HasAlpha ? Read(selection.AlphaSpace, selection.PlaceAlpha()) : null;
        return new ImageFile(pixels, Info) { Alpha = alpha };
    }

    /// <inheritdoc/>
    protected override NdArray ReadRegion(long[] start, long[] shape) => Read(
        new Space(Space.Axes.Select((axis, a) => axis with { Length = shape[a] }), Space.Type),
        selection.Place(start, shape));

    /// <inheritdoc/>
    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            blocks.Dispose();
            stored.Dispose();
        }

        disposed = true;
        base.Dispose(disposing);
    }

    private NdArray Read(Space space, IEnumerable<Placement> parts) => FileErrors.Naming(path, () =>
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        Limits.RequireMemory(space.Bytes, "Read a part of it, with a crop.");
        NdArray array = NdArray.Uninitialized(space);
        lock (gate)
        {
            foreach (Placement part in parts)
            {
                if (blocks.Read(part, array) is { } note && !Info.Notes.Contains(note))
                    Info = Info with { Notes = [.. Info.Notes, note] };
            }
        }

        return array;
    });
}
