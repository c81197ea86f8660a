namespace Imaging.IO;

/// <summary>Presents a PNG, JPEG, BMP or WebP file as an array, which is decoded whole when it is first read.</summary>
internal static class PictureInput
{
    // The decoders' tables and buffers, and what is allocated as they are first compiled.
    private const long TableBytes = 1 << 20;

    public static RawArray Open(ByteSource file, Func<ByteSource, PictureHeader> parse)
    {
        if (file.Length > Array.MaxLength)
            throw new NotSupportedException(Invariant($"the picture takes {file.Length} bytes, past the limit of 2 GB."));
        PictureHeader header = parse(file);
        if ((double)header.Width * header.Height > Limits.PicturePixels)
        {
            throw new NotSupportedException(
                $"it has {header.Height}×{header.Width} pixels, past the limit of {Limits.PicturePixels / 1_000_000} million. "
                + "Save it as TIFF.");
        }

        int orientation = ExifBlock.TakeOrientation(header.Exif), samples = (header.IsGrey ? 1 : 3) + (header.HasAlpha ? 1 : 0);
        long[] plane = orientation >= 5 ? [header.Width, header.Height] : [header.Height, header.Width];
        long[] shape = samples == 1 ? plane : [.. plane, samples];
        string?[] notes = [header.Note, orientation == 1 ? null : "It was turned upright, as its EXIF orientation asks."];
        var info = new ImageInfo(header.Format, header.IsDeep ? SampleType.UInt16 : SampleType.UInt8, shape)
        {
            Axes = "YXS"[..shape.Length],
            HasAlpha = header.HasAlpha,
            IsSrgb = header.IsSrgb,
            ColorProfile = header.ColorProfile,
            Exif = header.Exif,
            Notes = [.. notes.OfType<string>()],
        };

        long length = Shapes.Count(shape) * info.StoredType.Bytes;
        byte[] Decode()
        {
            Limits.RequireMemory(2 * length, "Save it as TIFF, which can be read in parts.");
            using Stream stream = header.Verified?.Invoke() ?? new SourceStream(file);
            return PictureCodec.For(samples, header.IsDeep).Decode(stream, header, orientation);
        }

        // The decoder's picture, that picture turned upright, and the samples that are copied out of it.
        long copies = orientation == 1 ? 2 : 3;
        long peak = copies * length + header.DecoderBytes + TableBytes;
        return new RawArray(new MemoryBytes(length, Decode, peak, file), offset: 0, bigEndian: false, info);
    }
}
