namespace Imaging.IO;

/// <summary>
/// The strip, tile, chunk or slice that one thread decoded last. It lets a large piece be read in small blocks, and region
/// after region, for the price of decoding it once.
/// </summary>
internal sealed class PieceCache : IDisposable
{
    private (long Part, long Piece) held;
    private object? content;

    public T Get<T>(long part, long piece, Func<T> decode)
        where T : notnull
    {
        if (content is null || held != (part, piece))
        {
            // The old piece goes first, so that two are never held.
            Dispose();
            content = decode();
            held = (part, piece);
        }

        return (T)content;
    }

    public void Dispose()
    {
        (content as IDisposable)?.Dispose();
        content = null;
    }
}
