using System.Text;
using SixLabors.ImageSharp.Formats.Webp;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Imaging.IO;

/// <summary>The RIFF chunks of a WebP file: a four-letter name, a length, and data padded to an even size.</summary>
internal static class WebpChunks
{
    private const byte ProfileFlag = 0x20, AlphaFlag = 0x10, ExifFlag = 0x08;
    private const int Side = (1 << 14) - 1;

    // The decoder holds the pixels as words, and again while it undoes a palette or decodes alpha.
    private const int DecoderBytesPerPixel = 10;

    public static PictureHeader Parse(ByteSource file)
    {
        Dictionary<string, (int Start, int Length)> chunks = Split(file);
        byte[] Data(string name, int most = int.MaxValue) =>
            chunks.TryGetValue(name, out var chunk) ? file.Read(chunk.Start, Math.Min(chunk.Length, most), "a chunk") : [];
        if (chunks.ContainsKey("ANIM"))
            throw new NotSupportedException("it is an animated WebP. Save its frames as a TIFF stack or a folder of pictures.");

        (long width, long height, bool alpha) = (Data("VP8L", 5), Data("VP8 ", 10)) switch
        {
            ([0x2F, _, _, _, _, ..] exact, _) when ReadUInt32LittleEndian(exact.AsSpan(1)) is var bits =>
                ((bits & Side) + 1L, ((bits >> 14) & Side) + 1L, (bits >> 28 & 1) != 0),
            (_, { Length: >= 10 } lossy) when ReadUInt32LittleEndian(lossy.AsSpan(6)) is var bits =>
                (bits & Side, (bits >> 16) & Side, chunks.ContainsKey("ALPH")),
            _ => throw FileErrors.Damaged("it has no WebP picture chunk"),
        };
        return new PictureHeader("WebP", new WebpDecoder { IgnoreMetadata = true }, width, height)
        {
            HasAlpha = alpha,
            IsSrgb = true,
            DecoderBytes = 2 * file.Length + DecoderBytesPerPixel * (width + 16) * (height + 16),
            ColorProfile = Data("ICCP"),
            Exif = ExifBlock.WithoutPrefix(Data("EXIF")),
        };
    }

    /// <summary>Copies a lossless picture into the extended container, which has room for metadata.</summary>
    public static void Write(Stream stream, byte[] encoded, ImageMetadata metadata)
    {
        using var bytes = new MemoryBytes(encoded);
        PictureHeader picture = Parse(bytes);
        (int start, int length) = Split(bytes)["VP8L"];
        var canvas = new byte[12];
        canvas[0] = (byte)((metadata.ColorProfile.IsEmpty ? 0 : ProfileFlag) | (picture.HasAlpha ? AlphaFlag : 0)
            | (metadata.Exif.IsEmpty ? 0 : ExifFlag));
        WriteInt64LittleEndian(canvas.AsSpan(4), (picture.Width - 1) | ((picture.Height - 1) << 24));
        stream.Write(Chunk("RIFF"u8, [
            .. "WEBP"u8, .. Chunk("VP8X"u8, canvas.AsSpan(0, 10)), .. Chunk("ICCP"u8, metadata.ColorProfile.Span),
            .. Chunk("VP8L"u8, encoded.AsSpan(start, length)), .. Chunk("EXIF"u8, metadata.Exif.Span)]));
    }

    private static byte[] Chunk(ReadOnlySpan<byte> name, ReadOnlySpan<byte> data)
    {
        if (data.IsEmpty)
            return [];
        byte[] chunk = [.. name, 0, 0, 0, 0, .. data, .. new byte[data.Length % 2]];
        WriteInt32LittleEndian(chunk.AsSpan(4), data.Length);
        return chunk;
    }

    /// <summary>Where the data of the first chunk of each name lies.</summary>
    private static Dictionary<string, (int Start, int Length)> Split(ByteSource file)
    {
        long end = 8L + ReadUInt32LittleEndian(file.Read(4, 4, "the header"));
        if (end > file.Length)
            throw FileErrors.Truncated(Invariant($"it should have {end} bytes, but has only {file.Length}"));
        Dictionary<string, (int, int)> chunks = [];
        for (int at = 12, length; end - at >= 8; at += 8 + length + length % 2)
        {
            byte[] head = file.Read(at, 8, "a chunk");
            length = ReadInt32LittleEndian(head.AsSpan(4));
            if (length < 0 || length > end - at - 8)
                throw FileErrors.Damaged(Invariant($"the chunk at byte {at} reaches past the end"));
            chunks.TryAdd(Encoding.ASCII.GetString(head, 0, 4), (at + 8, length));
        }

        return chunks;
    }
}
