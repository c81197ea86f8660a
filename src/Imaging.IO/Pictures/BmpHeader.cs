using SixLabors.ImageSharp.Formats.Bmp;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Imaging.IO;

/// <summary>The two headers of a BMP file, and its palette.</summary>
internal static class BmpHeader
{
    private const int FileHeader = 14, Os2Header = 12;

    // Both headers at their longest, and a palette of 256 colours.
    private const int LongestHeaders = FileHeader + 124 + 4 * 256;

    public static PictureHeader Parse(ByteSource bytes)
    {
        byte[] file = bytes.Read(0, Math.Min(bytes.Length, LongestHeaders), "the header");
        int size = file[FileHeader];
        if (size is not (Os2Header or 40 or 52 or 56 or 64 or 108 or 124))
            throw FileErrors.Damaged($"no version of BMP has a header of {size} bytes");
        long pixels = ReadUInt32LittleEndian(file.AsSpan(10));
        if (pixels < FileHeader + size || pixels > bytes.Length)
            throw FileErrors.Truncated("it ends before its pixels begin");

        long Word(int at) => ReadInt32LittleEndian(file.AsSpan(at));
        long Half(int at) => ReadUInt16LittleEndian(file.AsSpan(at));
        (long width, long height, long bits, long compression) = size == Os2Header
            ? (Half(18), Half(20), Half(24), 0)
            : (Word(18), Math.Abs(Word(22)), Half(28), Word(30));
        if (compression is not (0 or 1 or 2 or 3 or 6))
            throw new NotSupportedException($"it uses BMP compression {compression}, which cannot be read. Save it as PNG.");

        double needed = compression is 1 or 2 ? Word(34) : 4.0 * Shapes.CeilingDivide(width * bits, 32) * height;
        if (needed > bytes.Length - pixels)
        {
            throw FileErrors.Truncated(
                Invariant($"its pixels should take {needed} bytes, but there are only {bytes.Length - pixels}"));
        }

        int entry = size == Os2Header ? 3 : 4, room = (int)(pixels - FileHeader - size) / entry;
        byte[] palette = bits > 8 ? [] : [.. file.AsSpan(FileHeader + size, entry * Math.Min(room, 1 << (int)bits))];
        return new PictureHeader("BMP", new BmpDecoder(), width, height)
        {
            IsGrey = bits <= 8 && PictureHeader.IsGreyPalette(palette, entry),
            HasAlpha = compression is 3 or 6 && size >= 56 && Word(66) != 0,

            // Runs are expanded whole, with a flag for each pixel that they skip.
            DecoderBytes = compression is 1 or 2 ? 4 * width * height + height : 16 * width,
        };
    }
}
