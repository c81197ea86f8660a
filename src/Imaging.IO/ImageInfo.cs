namespace Imaging;

/// <summary>What a file holds, known without decoding its pixels.</summary>
public sealed record ImageInfo : ImageMetadata
{
    internal ImageInfo(string format, SampleType type, IReadOnlyList<long> shape)
    {
        Format = format;
        StoredType = type;
        Shape = shape;
    }

    internal ImageInfo(ImageMetadata metadata, IReadOnlyList<long> shape)
        : base(metadata) => (Format, Shape) = ("", shape);

    /// <summary>The format's name, such as "PNG" or "OME-TIFF".</summary>
    public string Format { get; internal init; }

    /// <summary>The length of each axis of the pixels, alpha left out.</summary>
    public IReadOnlyList<long> Shape { get; internal init; }

    /// <summary>The spacing of each space axis in micrometres, slowest first; empty if it is not known.</summary>
    public IReadOnlyList<double> Spacing => HasSpacing ? [.. Axes.Select(axis => Voxel[axis]).OfType<double>()] : [];

    /// <summary>Whether the file has an alpha channel too.</summary>
    public bool HasAlpha { get; internal init; }
}
