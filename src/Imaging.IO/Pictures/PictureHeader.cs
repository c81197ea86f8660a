using SixLabors.ImageSharp.Formats;

namespace Imaging.IO;

/// <summary>
/// What a picture's container says. ImageSharp decodes the pixels only: it fills a truncated picture with black and says
/// nothing, and its known advisories concern profiles, so the container is checked, and its metadata copied, here.
/// </summary>
internal sealed record PictureHeader(string Format, IImageDecoder Decoder, long Width, long Height)
{
    public bool IsGrey { get; init; }

    public bool HasAlpha { get; init; }

    /// <summary>Whether samples have 16 bits, not 8.</summary>
    public bool IsDeep { get; init; }

    public bool IsSrgb { get; init; }

    public byte[] ColorProfile { get; init; } = [];

    public byte[] Exif { get; init; } = [];

    public string? Note { get; init; }

    /// <summary>What decoding allocates besides the picture.</summary>
    public long DecoderBytes { get; init; }

    /// <summary>Runs the checks that cost too much for describing the file, and gives what to decode in its place.</summary>
    public Func<Stream>? Verified { get; init; }

    public static Func<ByteSource, PictureHeader>? ParserFor(ReadOnlySpan<byte> start) => start switch
    {
        [0x89, (byte)'P', (byte)'N', (byte)'G', ..] => PngChunks.Parse,
        [0xFF, 0xD8, 0xFF, ..] => JpegSegments.Parse,
        [(byte)'B', (byte)'M', _, _, _, _, _, _, _, _, _, _, _, _, _, 0, 0, 0, ..] => BmpHeader.Parse,
        _ when start.Length >= 12 && start.StartsWith("RIFF"u8) && start[8..].StartsWith("WEBP"u8) => WebpChunks.Parse,
        _ => null,
    };

    /// <summary>Whether every entry of a palette has three equal colours.</summary>
    public static bool IsGreyPalette(byte[] palette, int entryBytes) =>
        palette.Chunk(entryBytes).All(entry => entry.Length >= 3 && entry[0] == entry[1] && entry[1] == entry[2]);
}
