using SixLabors.ImageSharp.Formats.Jpeg;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Imaging.IO;

/// <summary>The segments of a JPEG file: 0xFF, a marker, a length and data. Coded pixels follow each scan's segment.</summary>
internal static class JpegSegments
{
    private const byte Progressive = 0xC2, Scan = 0xDA, End = 0xD9, ExifMarker = 0xE1, ProfileMarker = 0xE2;
    private const int MostData = ushort.MaxValue - 2;

    private static ReadOnlySpan<byte> ProfilePrefix => "ICC_PROFILE\0"u8;

    public static PictureHeader Parse(ByteSource file)
    {
        List<(byte Marker, byte[] Data)> segments = Split(file);
        (byte kind, byte[] frame) =
            segments.Find(segment => segment.Marker is >= 0xC0 and <= 0xCF and not (0xC4 or 0xC8 or 0xCC));
        if (frame is not [var depth, _, _, _, _, (1 or 3 or 4) and var components, ..] || !segments.Exists(s => s.Marker == Scan))
            throw FileErrors.Damaged("its JPEG data lacks a valid frame header or a scan");
        if (kind > Progressive || depth != 8)
        {
            string feature = depth != 8 ? $"{depth}-bit" : kind >= 0xC9 ? "arithmetic-coded" : "lossless or hierarchical";
            throw new NotSupportedException(
                $"it holds {feature} JPEG, which cannot be read. Save it as PNG or uncompressed TIFF.");
        }

        IEnumerable<byte[]> Tagged(byte marker, byte[] prefix) =>
            segments.Where(segment => segment.Marker == marker && segment.Data.StartsWith(prefix))
                .Select(segment => segment.Data);
        byte[] profile = [.. Tagged(ProfileMarker, [.. ProfilePrefix])
            .Where(part => part.Length > 14).OrderBy(part => part[12]).SelectMany(part => part[14..])];
        (int height, int width) = (ReadUInt16BigEndian(frame.AsSpan(1)), ReadUInt16BigEndian(frame.AsSpan(3)));
        byte[] firstScan = segments.Find(segment => segment.Marker == Scan).Data;
        bool severalScans = kind == Progressive || firstScan.FirstOrDefault() != components;
        return new PictureHeader("JPEG", new JpegDecoder { IgnoreMetadata = true }, width, height)
        {
            IsGrey = components == 1,
            IsSrgb = true,
            DecoderBytes = DecoderBytes(width, height, components, severalScans),
            ColorProfile = components == 4 ? [] : profile,
            Exif = ExifBlock.WithoutPrefix(Tagged(ExifMarker, [.. ExifBlock.Prefix]).FirstOrDefault() ?? []),
            Note = components == 4 ? "CMYK was turned into RGB by the plain formula, without a colour profile." : null,
        };
    }

    /// <summary>
    /// The decoder holds up to 32 rows as coefficients and as floats. With several scans it holds all the 16-bit coefficients.
    /// </summary>
    public static long DecoderBytes(long width, long height, int components, bool severalScans) =>
        (width + 32) * components * (32 * 8 + (severalScans ? 2 * (height + 32) : 0)) + (1 << 17);

    /// <summary>Copies an encoded picture, with the metadata after its first segment, JFIF.</summary>
    public static void Write(Stream stream, ReadOnlySpan<byte> encoded, ImageMetadata metadata, List<string> warnings)
    {
        int split = 4 + ReadUInt16BigEndian(encoded[4..]);
        stream.Write(encoded[..split]);
        if (metadata.Exif.Length + ExifBlock.Prefix.Length > MostData)
            warnings.Add("The EXIF block was left out: JPEG holds at most 64 kB of it.");
        else if (!metadata.Exif.IsEmpty)
            WriteSegment(stream, ExifMarker, [.. ExifBlock.Prefix, .. metadata.Exif.Span]);

        byte[][] parts = [.. metadata.ColorProfile.ToArray().Chunk(MostData - 14)];
        if (parts.Length > byte.MaxValue)
            warnings.Add("The colour profile was left out: JPEG holds at most 16 MB of it.");
        for (int p = 0; p < parts.Length && parts.Length <= byte.MaxValue; p++)
            WriteSegment(stream, ProfileMarker, [.. ProfilePrefix, (byte)(p + 1), (byte)parts.Length, .. parts[p]]);
        stream.Write(encoded[split..]);
    }

    private static void WriteSegment(Stream stream, byte marker, ReadOnlySpan<byte> data) =>
        stream.Write([0xFF, marker, (byte)((data.Length + 2) >> 8), (byte)(data.Length + 2), .. data]);

    /// <summary>Goes through the file a window at a time, since only its closing marker shows that it is whole.</summary>
    private static List<(byte Marker, byte[] Data)> Split(ByteSource file)
    {
        List<(byte, byte[])> segments = [];
        Span<byte> window = stackalloc byte[1 << 14];
        for (long at = 0; NextMarker(file, ref at, window) is { } marker;)
        {
            if (marker == End)
                return segments;
            int length = file.Length - at < 2 ? 0 : ReadUInt16BigEndian(file.Read(at, 2, "a segment"));
            if (length < 2 || length > file.Length - at)
                break;
            bool isWanted = marker is (>= 0xC0 and <= 0xCF) or Scan or ExifMarker or ProfileMarker;
            if (isWanted)
                segments.Add((marker, file.Read(at + 2, length - 2, "a segment")));
            at += length;
        }

        throw FileErrors.Truncated("it ends before JPEG's closing marker");
    }

    /// <summary>Moves past the next marker that starts a segment or ends the file; or gives null if there is none.</summary>
    private static byte? NextMarker(ByteSource file, ref long at, Span<byte> window)
    {
        while (file.Length - at >= 2)
        {
            Span<byte> part = window[..(int)Math.Min(window.Length, file.Length - at)];
            file.Read(at, part);
            for (int next = 0; part[next..^1].IndexOf((byte)0xFF) is >= 0 and int skipped;)
            {
                next += skipped + 1;

                // Stuffed zeros, fill bytes, restarts and the opening marker have no length.
                if (part[next] is 0 or 1 or 0xFF or (>= 0xD0 and <= 0xD8))
                    continue;
                at += next + 1;
                return part[next];
            }

            at += part.Length - 1;
        }

        return null;
    }
}
