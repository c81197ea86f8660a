using System.Buffers.Binary;
using System.IO.Compression;
using System.Numerics;
using System.Text;

namespace Imaging.IO;

/// <summary>Writes PNG with the runtime's native zlib, which is faster than ImageSharp's and needs no compiling.</summary>
internal sealed class PngOutput : PictureOutput
{
    private const byte UpFilter = 2;

    public override string Name => "PNG";

    protected override int EncoderCopies => 5;

    public override bool Holds(SampleType type) => type is SampleType.UInt8 or SampleType.UInt16;

    protected override void Encode(
        Stream stream, Picture picture, ImageMetadata metadata, WriteOptions options, List<string> warnings)
    {
        // The size; the depth; grey, grey with alpha, colour, or colour with alpha; and three zeros for no interlacing.
        ReadOnlySpan<byte> kinds = [0, 4, 2, 6];
        byte[] header = [.. "IHDR"u8, .. new byte[8], (byte)(picture.IsDeep ? 16 : 8), kinds[picture.Samples - 1], 0, 0, 0];
        BinaryPrimitives.WriteInt32BigEndian(header.AsSpan(4), picture.Width);
        BinaryPrimitives.WriteInt32BigEndian(header.AsSpan(8), picture.Height);
        stream.Write(PngChunks.Signature);
        PngChunks.Write(stream, header);

        if (!metadata.ColorProfile.IsEmpty)
            WriteCompressed(stream, "iCCPICC profile\0\0"u8, deflate => deflate.Write(metadata.ColorProfile.Span));
        else if (metadata.IsSrgb)
            PngChunks.Write(stream, "sRGB\0"u8);
        if (!metadata.Exif.IsEmpty)
            PngChunks.Write(stream, [.. "eXIf"u8, .. metadata.Exif.Span]);
        if (options.History is { } history)
            PngChunks.Write(stream, [.. "iTXtComment\0\0\0\0\0"u8, .. Encoding.UTF8.GetBytes(history.Replace('\0', ' '))]);

        if (picture.IsDeep)
            SampleDecoder.SwapBytes(picture.Bytes, size: 2);
        WriteCompressed(stream, "IDAT"u8, deflate => WriteRows(deflate, picture.Bytes, picture.Bytes.Length / picture.Height));
        PngChunks.Write(stream, "IEND"u8);
    }

    private static void WriteCompressed(Stream stream, ReadOnlySpan<byte> prefix, Action<Stream> write)
    {
        // Differences of a photograph have few long matches, so looking only for runs loses little and is quick.
        var quick = new ZLibCompressionOptions { CompressionStrategy = ZLibCompressionStrategy.RunLengthEncoding };
        using var chunk = new MemoryStream();
        chunk.Write(prefix);
        using (var deflate = new ZLibStream(chunk, quick, leaveOpen: true))
            write(deflate);
        PngChunks.Write(stream, chunk.GetBuffer().AsSpan(0, (int)chunk.Length));
    }

    /// <summary>Each row goes as its difference from the row above, after a byte that says so.</summary>
    private static void WriteRows(Stream deflate, ReadOnlySpan<byte> samples, int rowBytes)
    {
        int padded = rowBytes + Vector<byte>.Count;
        (byte[] above, byte[] row, byte[] line) = (new byte[padded], new byte[padded], new byte[1 + padded]);
        line[0] = UpFilter;
        for (; !samples.IsEmpty; samples = samples[rowBytes..], (above, row) = (row, above))
        {
            samples[..rowBytes].CopyTo(row);
            for (int i = 0; i < rowBytes; i += Vector<byte>.Count)
                (new Vector<byte>(row, i) - new Vector<byte>(above, i)).CopyTo(line, 1 + i);
            deflate.Write(line, 0, 1 + rowBytes);
        }
    }
}
