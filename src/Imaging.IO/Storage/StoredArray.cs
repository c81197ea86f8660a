namespace Imaging.IO;

/// <summary>An open file, seen as an array in the order in which it keeps its samples. Each input format is one.</summary>
internal abstract class StoredArray : IDisposable
{
    /// <summary>
    /// What the file says. <c>Axes</c> is empty if it names none. Alpha counts here as the last sample of a last axis, S.
    /// </summary>
    public abstract ImageInfo Info { get; }

    /// <summary>A line for the user if the axes were inferred, not recorded.</summary>
    public virtual string? AxesNote => null;

    /// <summary>
    /// For each stored axis, slowest first, its place among the axes of <see cref="Info"/>; null if they agree.
    /// </summary>
    public virtual int[]? Order => null;

    /// <summary>The shape, in stored order, of the pieces that are best read whole: tiles, strips or chunks.</summary>
    public virtual long[] Grain => Shapes.Ones(Info.Shape.Count);

    /// <summary>The pieces within a grain, where that is a file with strips or tiles of its own.</summary>
    public virtual long[] InnerGrain => Grain;

    /// <summary>The memory that reading takes however many threads share it, as for a picture that is decoded whole.</summary>
    public virtual long HeldBytes => 0;

    /// <summary>The most that one call of <see cref="Read"/> holds, as for a strip both compressed and decoded.</summary>
    public abstract long PieceBytes { get; }

    /// <summary>Whether several threads may call <see cref="Read"/> at once.</summary>
    public virtual bool IsConcurrent => false;

    public long[] InStoredOrder(IReadOnlyList<long> values) =>
        Order is { } order ? [.. order.Select(a => values[a])] : [.. values];

    /// <summary>
    /// Fills a packed buffer with a box, given in stored order, in the stored type and this machine's byte order. Whatever
    /// has to be decoded whole goes through the cache.
    /// </summary>
    public abstract void Read(Box box, Span<byte> samples, PieceCache cache);

    public abstract void Dispose();
}
