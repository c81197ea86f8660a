using System.IO.Hashing;
using System.Text;
using SixLabors.ImageSharp.Formats.Png;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Imaging.IO;

/// <summary>The chunks of a PNG file: a length, a four-letter name, data and a CRC.</summary>
internal static class PngChunks
{
    // The decoder's rows, of up to eight bytes a pixel: this one and the last, and one unpacked, for each pass.
    private const int DecoderRows = 16;

    // The seven passes of an interlaced picture: the first pixel and the step, across and down.
    private static readonly (int X, int Y, int Across, int Down)[] Adam7 =
        [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2)];

    public static ReadOnlySpan<byte> Signature => [0x89, (byte)'P', (byte)'N', (byte)'G', 13, 10, 26, 10];

    public static PictureHeader Parse(ByteSource file)
    {
        Dictionary<string, List<Stretch>> chunks = Split(file);
        byte[] Data(string name) =>
            chunks.TryGetValue(name, out List<Stretch>? parts) ? file.Read(parts[0].Start, parts[0].Length, "a chunk") : [];
        if (chunks.ContainsKey("CgBI"))
            throw new NotSupportedException("it is Apple's private variant of PNG. Export it as a standard PNG.");
        if (Data("acTL") is { Length: 8 } animation && ReadUInt32BigEndian(animation) > 1)
            throw new NotSupportedException("it is an animated PNG. Save its frames as a TIFF stack or a folder of pictures.");
        if (Data("IHDR") is not [_, _, _, _, _, _, _, _, (1 or 2 or 4 or 8 or 16) and var depth, var kind, 0, 0, <= 1] header)
            throw FileErrors.Damaged("its IHDR chunk is missing or invalid");

        (long width, long height) = (ReadUInt32BigEndian(header), ReadUInt32BigEndian(header.AsSpan(4)));
        bool interlaced = header[12] == 1;

        // ImageSharp 2 puts the rows in the wrong places after a pass with no columns.
        if (interlaced && width <= 4)
            throw new NotSupportedException("an interlaced PNG under 5 pixels wide cannot be read. Save it without interlacing.");
        int samples = kind switch
        {
            0 => 1,
            3 when depth <= 8 && chunks.ContainsKey("PLTE") => 1,
            2 when depth >= 8 => 3,
            4 when depth >= 8 => 2,
            6 when depth >= 8 => 4,
            _ => throw FileErrors.Damaged($"colour type {kind} with {depth} bits is invalid, or lacks its palette"),
        };
        byte[] profile = InflateProfile(Data("iCCP"));
        return new PictureHeader("PNG", new PngDecoder { IgnoreMetadata = true }, width, height)
        {
            IsGrey = kind is 0 or 4 || (kind == 3 && PictureHeader.IsGreyPalette(Data("PLTE"), 3)),
            HasAlpha = kind >= 4 || chunks.ContainsKey("tRNS"),
            IsDeep = depth == 16,
            IsSrgb = chunks.ContainsKey("sRGB") || NamesSrgb(profile),
            ColorProfile = profile,
            Exif = ExifBlock.WithoutPrefix(Data("eXIf")),
            Note = kind == 0 && depth < 8 ? $"Its {depth}-bit grey levels are spread over 0 to 255." : null,

            // The file is copied for the decoder, which copies its rows' chunk again.
            DecoderBytes = 2 * file.Length + DecoderRows * 8 * width,
            Verified = () => Essentials(file, chunks, depth == 16, RowBytes(width, height, samples * depth, interlaced)),
        };
    }

    public static void Write(Stream stream, ReadOnlySpan<byte> nameAndData)
    {
        Span<byte> word = stackalloc byte[4];
        WriteInt32BigEndian(word, nameAndData.Length - 4);
        stream.Write(word);
        stream.Write(nameAndData);
        WriteUInt32BigEndian(word, Crc32.HashToUInt32(nameAndData));
        stream.Write(word);
    }

    /// <summary>Where the data of each kind of chunk lies: every part of IDAT, and the first of any other.</summary>
    private static Dictionary<string, List<Stretch>> Split(ByteSource file)
    {
        Dictionary<string, List<Stretch>> chunks = [];
        using var stream = new BufferedStream(new SourceStream(file, Signature.Length, file.Length - Signature.Length), 1 << 16);
        Span<byte> head = stackalloc byte[8];
        for (long at = Signature.Length; ;)
        {
            stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
            if (ReadUInt32BigEndian(head) > file.Length - at - 12)
                throw FileErrors.Truncated(Invariant($"it ends at byte {file.Length}, before PNG's closing chunk"));
            var data = new Stretch(at + 8, ReadInt32BigEndian(head));
            if (!PassesChecksum(stream, head[4..], data.Length))
                throw FileErrors.Damaged(Invariant($"the chunk at byte {at} fails its checksum"));
            string name = Encoding.ASCII.GetString(head[4..]);
            if (name == "IEND")
                return chunks;
            if (!chunks.TryGetValue(name, out List<Stretch>? earlier))
                chunks[name] = [data];
            else if (name == "IDAT")
                earlier.Add(data);
            at += data.Length + 12;
        }
    }

    /// <summary>Reads past a chunk's data and its checksum.</summary>
    private static bool PassesChecksum(Stream stream, ReadOnlySpan<byte> name, int length)
    {
        var checksum = new Crc32();
        checksum.Append(name);
        Span<byte> buffer = stackalloc byte[1 << 13];
        for (int left = length; left > 0; left -= buffer.Length)
        {
            Span<byte> part = buffer[..Math.Min(left, buffer.Length)];
            stream.ReadExactly(part);
            checksum.Append(part);
        }

        stream.ReadExactly(buffer[..4]);
        return checksum.GetCurrentHashAsUInt32() == ReadUInt32BigEndian(buffer);
    }

    /// <summary>The description of a profile is ASCII in version 2 of ICC, and UTF-16 in version 4.</summary>
    private static bool NamesSrgb(ReadOnlySpan<byte> profile) =>
        (profile.IndexOf("sRGB"u8) >= 0 || profile.IndexOf("s\0R\0G\0B"u8) >= 0)
        && profile.IndexOf("inear"u8) < 0 && profile.IndexOf("i\0n\0e\0a\0r"u8) < 0;

    private static byte[] InflateProfile(byte[] chunk)
    {
        int start = Array.IndexOf(chunk, (byte)0) + 2;
        if (start < 2 || start > chunk.Length)
            return [];
        using var profile = new MemoryStream();
        return Zlib.Inflate(chunk.AsMemory(start), profile, Limits.MetadataBytes) <= Limits.MetadataBytes
            ? profile.ToArray()
            : throw new NotSupportedException($"its colour profile is past the limit of {Limits.MetadataBytes >> 20} MB.");
    }

    private static long RowBytes(long width, long height, int pixelBits, bool interlaced)
    {
        long total = 0;
        foreach ((int x, int y, int across, int down) in interlaced ? Adam7 : [(0, 0, 1, 1)])
        {
            long columns = Shapes.CeilingDivide(width - x, across), rows = Shapes.CeilingDivide(height - y, down);
            total += columns == 0 ? 0 : rows * (1 + Shapes.CeilingDivide(columns * pixelBits, 8));
        }

        return total;
    }

    /// <summary>The file with all its rows, in one chunk, and only the other chunks that the pixels depend on.</summary>
    private static MemoryStream Essentials(ByteSource file, Dictionary<string, List<Stretch>> chunks, bool deep, long rowBytes)
    {
        var png = new byte[file.Length];
        Signature.CopyTo(png);
        int end = Signature.Length;
        foreach (string name in (string[])["IHDR", "PLTE", "tRNS", "IDAT", "IEND"])
        {
            if (!chunks.TryGetValue(name, out List<Stretch>? parts) && name != "IEND")
                continue;
            int start = end + 8;
            end = start;
            foreach (Stretch part in parts ?? [])
            {
                file.Read(part.Start, png.AsSpan(end, part.Length));
                end += part.Length;
            }

            Memory<byte> data = png.AsMemory(start..end);
            if (name == "IDAT" && Zlib.Inflate(data, Stream.Null, rowBytes) is var found && found < rowBytes)
                throw FileErrors.Truncated(Invariant($"its rows should take {rowBytes} bytes, but there are only {found}"));

            // ImageSharp 2 reads the transparent colour of a 16-bit picture in the wrong byte order.
            if (name == "tRNS" && deep)
                SampleDecoder.SwapBytes(data.Span, size: 2);
            WriteInt32BigEndian(png.AsSpan(start - 8), data.Length);
            Encoding.ASCII.GetBytes(name, png.AsSpan(start - 4));
            WriteUInt32BigEndian(png.AsSpan(end), Crc32.HashToUInt32(png.AsSpan((start - 4)..end)));
            end += 4;
        }

        return new MemoryStream(png, 0, end);
    }

    private readonly record struct Stretch(long Start, int Length);
}
