namespace Imaging;

/// <summary>What to read from a file, and what to take it for.</summary>
public sealed record ReadOptions
{
    /// <summary>
    /// <see cref="ElementType.Float32"/> or <see cref="ElementType.Float64"/>; a complex file stays complex, in that precision.
    /// The default is the smallest type that holds every stored value exactly.
    /// </summary>
    public ElementType? Precision { get; init; }

    /// <summary>Replaces the file's axes: a letter for each, as in <see cref="ImageMetadata.Axes"/>.</summary>
    public string? Axes { get; init; }

    /// <summary>Replaces the file's spacing: micrometres for each space axis, slowest first.</summary>
    public IReadOnlyList<double>? Spacing { get; init; }

    /// <summary>The part to read: a range for each space axis, slowest first, or one for every axis.</summary>
    public IReadOnlyList<Range>? Crop { get; init; }

    /// <summary>The indices to read, from 0, of the C axis or else the S axis. With only one, that axis is dropped.</summary>
    public IReadOnlyList<int>? Channels { get; init; }

    /// <summary>The most threads that read and decode a large file. Up to 8 are used, and fewer for large pieces.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;
}
