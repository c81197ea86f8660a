using Imaging.IO;

namespace Imaging;

/// <summary>
/// The pixels of a file, with what it says about them. Write a result with the input's metadata as
/// <c>(input with { Pixels = result }).Write(path)</c>, and a bare array as <c>new ImageFile(array).Write(path)</c>.
/// </summary>
/// <remarks>
/// A file that cannot be used throws <see cref="FileNotFoundException"/>, <see cref="InvalidDataException"/> (damaged),
/// <see cref="NotSupportedException"/> (a missing feature, or past a limit) or <see cref="ArgumentException"/> (the options
/// do not suit it). The message starts with the path, which <see cref="Exception.Data"/> holds under <see cref="PathKey"/>.
/// </remarks>
public sealed record ImageFile : ImageMetadata
{
    /// <summary>The key in <see cref="Exception.Data"/> of the path with which an exception's message starts.</summary>
    public const string PathKey = "Imaging.Path";

    /// <summary>Wraps an array. Its roles name the axes, and a spacing other than 1 is taken for micrometres.</summary>
    public ImageFile(NdArray pixels)
    {
        Pixels = pixels;
        Axes = AxisLetters.Of(pixels.Space);
        StoredType = SampleTypes.Of(pixels.Space.Type);
        HasSpacing = AxisLetters.IsSpaced(pixels.Space);
    }

    internal ImageFile(NdArray pixels, ImageMetadata metadata)
        : base(metadata) => Pixels = pixels;

    /// <summary>The values, in the file's own units. Their space has the axes' roles and spacing.</summary>
    public NdArray Pixels { get; init; }

    /// <summary>The opacity on the scale of <see cref="ImageMetadata.StoredType"/>, without an S axis; or null.</summary>
    public NdArray? Alpha { get; init; }

    /// <summary>Reads a file, a dataset such as <c>scan.h5:/exchange/data</c>, or a folder of slices.</summary>
    public static ImageFile Read(string path, ReadOptions? options = null)
    {
        using var reader = ImageReader.Open(path, options);
        return reader.ReadAll();
    }

    /// <summary>Says what <see cref="Read"/> would give, without decoding the pixels.</summary>
    public static ImageInfo Describe(string path, ReadOptions? options = null)
    {
        using var reader = ImageReader.Open(path, options);
        return reader.Info;
    }

    /// <summary>
    /// Throws what <see cref="Write"/> would throw for this path, these options and, if it is given, pixels of this space. It
    /// lets a long job fail before it starts.
    /// </summary>
    public static void CheckTarget(string path, Space? space = null, WriteOptions? options = null) =>
        FileErrors.Naming(path, () => Target.Check(path, space, options ?? new WriteOptions()));

    /// <summary>
    /// Throws an <see cref="ArgumentException"/> unless a file of any kind can be written at a path. It makes and removes a
    /// hidden file there. It refuses a folder, a missing folder, a broken link, too long a name and a read-only file.
    /// </summary>
    public static void CheckWritable(string path)
    {
        foreach (string file in Target.FilesOf(path))
            FileErrors.Naming(file, () => Writability.Require(file));
    }

    /// <summary>The most memory that <see cref="Write"/> takes besides pixels of a space that are on the CPU.</summary>
    /// <param name="path">The target, whose extension picks the format.</param>
    /// <param name="space">The space of the pixels.</param>
    /// <param name="options">As for <see cref="Write"/>.</param>
    /// <param name="metadata">That of the input, which tells a picture's depth and whether there is alpha.</param>
    public static long WritingBytes(string path, Space space, WriteOptions? options = null, ImageMetadata? metadata = null) =>
        FileErrors.Naming(path, () =>
        {
            OutputFormat format = Target.Check(path, space, options ?? new WriteOptions()).Format;
            return format.WritingBytes(space, options?.SampleType ?? metadata?.StoredType, metadata?.CarriesAlpha ?? false);
        });

    /// <summary>Writes beside the target and then renames, so a failure leaves an earlier file whole.</summary>
    /// <returns>Warnings for the user: what was clipped, windowed or left out.</returns>
    public IReadOnlyList<string> Write(string path, WriteOptions? options = null) => FileErrors.Naming(path, () =>
    {
        options ??= new WriteOptions();
        Target target = Target.Check(path, Pixels.Space, options);
        return target.Format.Write(target, this with { Pixels = Pixels.OnHost(), Alpha = Alpha?.OnHost() }, options);
    });
}
