using System.Text;
using System.Text.Unicode;

namespace Imaging.IO;

/// <summary>The tags of one page of a TIFF or BigTIFF file, in either byte order. Values are read when asked for.</summary>
internal sealed class TiffDirectory
{
    private const int MostEntries = 4096;

    private readonly ByteSource bytes;
    private readonly byte[] entries;

    /// <summary>The size of an offset or a count: 4 bytes, or 8 in BigTIFF.</summary>
    private readonly int word;

    private TiffDirectory(ByteSource bytes, bool bigEndian, int word, long offset)
    {
        this.bytes = bytes;
        IsBigEndian = bigEndian;
        this.word = word;
        int countBytes = word == 8 ? 8 : 2;
        long count = Unsigned(bytes.Read(offset, countBytes, "a page's directory"));
        if (count is < 1 or > MostEntries)
            throw FileErrors.Damaged(Invariant($"the directory at byte {offset} claims {count} tags"));
        entries = bytes.Read(offset + countBytes, count * EntryBytes + word, "a page's directory");
    }

    public bool IsBigEndian { get; }

    private int EntryBytes => 4 + 2 * word;

    public static bool HasSignature(ReadOnlySpan<byte> start) =>
        start is [(byte)'I', (byte)'I', 42 or 43, 0, ..] or [(byte)'M', (byte)'M', 0, 42 or 43, ..];

    /// <summary>Follows the chain of directories from the file's header.</summary>
    public static IEnumerable<TiffDirectory> Chain(ByteSource bytes)
    {
        byte[] start = bytes.Read(0, 4, "the header");
        (bool bigEndian, int word) = (start[0] == 'M', start[2] + start[3] == 43 ? 8 : 4);
        long offset = Unsigned(bytes.Read(word, word, "the header"), bigEndian);
        if (offset == 0)
            throw new InvalidDataException("it has no pages. The program that wrote it may not have finished.");
        for (HashSet<long> seen = []; offset != 0;)
        {
            if (!seen.Add(offset))
                throw FileErrors.Damaged("its pages form a loop");
            if (seen.Count > Limits.Pages)
                throw new NotSupportedException($"it has more than the limit of {Limits.Pages} pages. Split it.");
            var directory = new TiffDirectory(bytes, bigEndian, word, offset);
            yield return directory;
            offset = directory.Unsigned(directory.entries.AsSpan(^word));
        }
    }

    public bool Has(TiffTag tag) => !Find(tag).IsEmpty;

    /// <summary>
    /// The values of an integer tag, or the numerators and denominators of a rational one. None if it is absent.
    /// </summary>
    public long[] Numbers(TiffTag tag)
    {
        byte[] data = Data(tag, out int size);
        var numbers = new long[data.Length / size];
        for (int i = 0; i < numbers.Length; i++)
            numbers[i] = Unsigned(data.AsSpan(i * size, size));
        return numbers;
    }

    /// <summary>A tag's value. One that is given for each sample must be the same for all.</summary>
    public long Number(TiffTag tag, long? fallback = null)
    {
        long[] numbers = Numbers(tag);
        if (numbers.Length == 0)
            return fallback ?? throw FileErrors.Damaged($"a page lacks its {tag} tag");
        return numbers.AsSpan().ContainsAnyExcept(numbers[0])
            ? throw new NotSupportedException($"its samples differ in {tag}. Save it with one type for all samples.")
            : numbers[0];
    }

    public byte[] Bytes(TiffTag tag) => Data(tag, out _);

    /// <summary>TIFF asks for ASCII, OME for UTF-8, and older programs wrote Latin-1.</summary>
    public string Text(TiffTag tag)
    {
        ReadOnlySpan<byte> text = Bytes(tag);
        text = text.IndexOf((byte)0) is >= 0 and var end ? text[..end] : text;
        return (Utf8.IsValid(text) ? Encoding.UTF8 : Encoding.Latin1).GetString(text).TrimStart('\uFEFF').Trim();
    }

    public long Unsigned(ReadOnlySpan<byte> field) => Unsigned(field, IsBigEndian);

    private static long Unsigned(ReadOnlySpan<byte> field, bool bigEndian)
    {
        long value = 0;
        for (int i = 0; i < field.Length; i++)
            value = (value << 8) | field[bigEndian ? i : field.Length - 1 - i];
        return value;
    }

    private ReadOnlySpan<byte> Find(TiffTag tag)
    {
        for (int at = 0; at + EntryBytes <= entries.Length; at += EntryBytes)
        {
            if (Unsigned(entries.AsSpan(at, 2)) == (long)tag)
                return entries.AsSpan(at, EntryBytes);
        }

        return [];
    }

    private byte[] Data(TiffTag tag, out int size)
    {
        size = 1;
        ReadOnlySpan<byte> entry = Find(tag);
        if (entry.IsEmpty)
            return [];
        var type = (TiffFieldType)Unsigned(entry[2..4]);
        (size, int parts) = type switch
        {
            TiffFieldType.Byte or TiffFieldType.Ascii or TiffFieldType.Undefined => (1, 1),
            TiffFieldType.Short or TiffFieldType.SignedShort => (2, 1),
            TiffFieldType.Long or TiffFieldType.SignedLong or TiffFieldType.Directory => (4, 1),
            TiffFieldType.Rational or TiffFieldType.SignedRational => (4, 2),
            TiffFieldType.Long8 or TiffFieldType.SignedLong8 or TiffFieldType.Directory8 => (8, 1),

            // A resolution in a floating-point type is against the standard, but no reason to refuse the pixels.
            _ when tag is TiffTag.XResolution or TiffTag.YResolution => (1, 0),
            _ => throw FileErrors.Damaged($"its {tag} tag has the wrong type, {type}"),
        };
        long count = Unsigned(entry.Slice(4, word));
        if (count < 0 || count > Limits.MetadataBytes / size)
            throw new NotSupportedException($"its {tag} tag is past the limit of {Limits.MetadataBytes >> 20} MB.");
        int length = (int)count * size * parts;
        return length <= word
            ? [.. entry.Slice(4 + word, length)]
            : bytes.Read(Unsigned(entry[^word..]), length, $"the {tag} tag");
    }
}
