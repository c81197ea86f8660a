namespace Imaging.IO;

/// <summary>A format for one grey or colour picture with 8-bit, or perhaps 16-bit, samples.</summary>
internal abstract class PictureOutput : OutputFormat
{
    protected virtual bool HoldsAlpha => true;

    protected virtual int LongestSide => int.MaxValue;

    /// <summary>What the encoder allocates for each byte of samples, as measured on noise, which compresses least.</summary>
    protected abstract int EncoderCopies { get; }

    /// <summary>What it allocates for each pixel, whatever its samples.</summary>
    protected virtual int EncoderPixelBytes => 0;

    public override bool Holds(SampleType type) => type == SampleType.UInt8;

    public override void CheckShape(Space space) => Measure(space);

    public override long WritingBytes(Space space, SampleType? type, bool hasAlpha)
    {
        (long height, long width, int samples) = Measure(space);
        bool mayBeDeep = type is not { } known || (known.IsInteger && known.Bytes > 1);
        int depth = mayBeDeep && Holds(SampleType.UInt16) ? 2 : 1;
        hasAlpha &= HoldsAlpha;
        long bytes = height * width * depth * (hasAlpha ? samples + 1 : samples);

        // With alpha the samples are held apart, and then interleaved.
        int copies = EncoderCopies + (hasAlpha ? 2 : 1);
        return copies * bytes + EncoderPixelBytes * height * width + 4 * SampleEncoder.Bytes;
    }

    public override IReadOnlyList<string> Write(Target target, ImageFile image, WriteOptions options)
    {
        List<string> warnings = [];
        (int height, int width, int samples) = Measure(image.Pixels.Space);
        (SampleType type, (double Low, double High)? window) = options.SampleType is { } asked ? (asked, null) : Scale(image);
        if (window is var (low, high))
            warnings.Add(Invariant($"For viewing, {low:G6} to {high:G6} was mapped to 0 to 255. TIFF and .npy keep the values."));

        var encoder = new SampleEncoder(type, window);
        byte[] bytes = encoder.Encode(image.Pixels);
        warnings.AddRange(encoder.Warnings);
        if (AlphaOf(image, HoldsAlpha && samples != 4, warnings) is { } alpha)
        {
            byte[] opacity = new SampleEncoder(type, (0, image.StoredType.Opaque)).Encode(alpha);
            bytes = Interleave(bytes, opacity, samples++ * type.Bytes, type.Bytes);
        }

        using var file = new PendingFile(target.Path);
        Encode(file.Stream, new Picture(bytes, width, height, samples, type == SampleType.UInt16), image, options, warnings);
        file.Commit();
        return warnings;
    }

    protected abstract void Encode(
        Stream stream, Picture picture, ImageMetadata metadata, WriteOptions options, List<string> warnings);

    private static byte[] Interleave(ReadOnlySpan<byte> colour, ReadOnlySpan<byte> opacity, int colourBytes, int opacityBytes)
    {
        var joined = new byte[colour.Length + opacity.Length];
        int pixels = opacity.Length / opacityBytes, step = colourBytes + opacityBytes;
        StridedBytes.Copy(colour, colourBytes, joined, step, colourBytes, pixels);
        StridedBytes.Copy(opacity, opacityBytes, joined.AsSpan(colourBytes), step, opacityBytes, pixels);
        return joined;
    }

    /// <summary>Integers keep their scale if the format has room for it. Anything else is windowed into 8 bits.</summary>
    private (SampleType, (double, double)?) Scale(ImageFile image)
    {
        SampleType stored = image.StoredType;
        if (Holds(stored))
            return (stored, null);
        if (stored == SampleType.Bool)
            return (SampleType.UInt8, (0, 1));
        (double low, double high) = SampleEncoder.FiniteRange(image.Pixels);
        if (stored.IsInteger && Holds(SampleType.UInt16) && low > -0.5 && high < ushort.MaxValue + 0.5)
            return (stored.Bytes == 1 ? SampleType.UInt8 : SampleType.UInt16, null);
        return (SampleType.UInt8, low < high ? (low, high) : (Math.Min(low, 0), high > 0 ? high : low == 0 ? 1 : 0));
    }

    private (int Height, int Width, int Samples) Measure(Space space)
    {
        long[] shape = [.. space.Shape];
        while (shape.Length > 2 && shape[0] == 1 && !(shape.Length == 3 && space.Axes[^1].Role == AxisRole.Channel))
            shape = shape[1..];
        (long height, long width, long samples) = shape switch
        {
            [var columns] => (1, columns, 1),
            [var rows, var columns] when space.Axes[^1].Role != AxisRole.Channel => (rows, columns, 1),
            [var rows, var columns, (1 or 3 or 4) and var colours] => (rows, columns, colours),
            _ when shape.Where(length => length > 1).ToArray() is [var rows, var columns] => (rows, columns, 1L),
            _ => throw new ArgumentException(
                $"{Name} holds one grey or colour picture, not {Shapes.Text(space.Shape)}. Write .tif, or crop to a plane."),
        };
        if (samples == 4 && !HoldsAlpha)
            throw new ArgumentException($"{Name} has no fourth sample. Pick three channels, or write PNG or TIFF.");
        if (Math.Max(height, width) > LongestSide || height * width > Limits.PicturePixels)
        {
            throw new ArgumentException(
                $"{height}×{width} is past the limit for {Name}: {LongestSide} a side and {Limits.PicturePixels / 1_000_000} "
                + "million pixels. Write .tif or .npy.");
        }

        return ((int)height, (int)width, (int)samples);
    }
}
