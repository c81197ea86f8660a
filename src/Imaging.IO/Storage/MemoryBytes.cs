namespace Imaging.IO;

/// <summary>Bytes in memory, which are made when they are first read.</summary>
/// <param name="length">How many there will be.</param>
/// <param name="make">Makes them.</param>
/// <param name="peak">The memory that making them takes, themselves included.</param>
/// <param name="file">What they are made from, to be closed with them.</param>
internal sealed class MemoryBytes(long length, Func<byte[]> make, long peak, ByteSource? file) : ByteSource
{
    private readonly Lazy<byte[]> content = new(make);

    public MemoryBytes(byte[] bytes)
        : this(bytes.Length, () => bytes, bytes.Length, file: null)
    {
    }

    public override long Length => length;

    public override long HeldBytes => peak;

    public override bool IsRandomAccess => true;

    public override void Read(long offset, Span<byte> bytes) => content.Value.AsSpan((int)offset, bytes.Length).CopyTo(bytes);

    public override void Dispose() => file?.Dispose();
}
