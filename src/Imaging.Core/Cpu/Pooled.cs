using System.Buffers;

namespace Imaging;

/// <summary>Host scratch with any contents, on loan from the shared pool.</summary>
internal readonly ref struct Pooled<T>(int length)
{
    private readonly T[] whole = ArrayPool<T>.Shared.Rent(length);

    public Span<T> Span => whole.AsSpan(0, length);

    public void Dispose() => ArrayPool<T>.Shared.Return(whole);
}
