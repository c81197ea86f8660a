using Imaging.IO;

namespace Imaging;

/// <summary>
/// Writes a TIFF, .npy, .cfl or HDF5 file a region at a time. The target appears, or is replaced, only at
/// <see cref="ArraySink.Complete"/>.
/// </summary>
public sealed class ImageWriter : ArraySink
{
    private readonly string path;
    private readonly RawWriter writer;

    private ImageWriter(string path, Space space, RawWriter writer)
        : base(space) => (this.path, this.writer) = (path, writer);

    /// <summary>Lines for the user on what has been clipped or left out so far.</summary>
    public IReadOnlyList<string> Warnings => writer.Warnings;

    /// <summary>Starts a file for an array of the given space, with an input's metadata if there is one.</summary>
    public static ImageWriter Create(string path, Space space, ImageMetadata? metadata = null, WriteOptions? options = null) =>
        FileErrors.Naming(path, () =>
        {
            options ??= new WriteOptions();
            Target target = Target.Check(path, space, options);
            if (target.Format is not RawFormat format)
                throw new NotSupportedException($"{target.Format.Name} cannot be written by region. Use .tif, .npy or .h5.");
            var writer = new RawWriter(format, target, format.Plan(space, metadata, options), options);
            if (metadata is { CarriesAlpha: true })
                writer.Warn("Alpha is left out of a file that is written by region.");
            return new ImageWriter(path, space, writer);
        });

    /// <summary>
    /// Whether writing by region gives the file that <see cref="ImageFile.Write"/> would. It does not for a format that is
    /// written whole, nor for a TIFF that would have held the input's alpha.
    /// </summary>
    public static bool CanStream(string path, ImageMetadata? metadata = null) => FileErrors.Naming(path, () =>
    {
        OutputFormat format = Target.Check(path, null, new WriteOptions()).Format;
        bool losesAlpha = format is TiffFormat && metadata is { CarriesAlpha: true };
        return format is RawFormat && !losesAlpha;
    });

    /// <inheritdoc/>
    protected override void WriteRegion(long[] start, NdArray block) =>
        FileErrors.Naming(path, () => writer.Write(start, block.OnHost()));

    /// <inheritdoc/>
    protected override void Publish() => FileErrors.Naming(path, writer.Commit);

    /// <inheritdoc/>
    protected override void Dispose(bool disposing)
    {
        if (disposing)
            writer.Dispose();
        base.Dispose(disposing);
    }
}
