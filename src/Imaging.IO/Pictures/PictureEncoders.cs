using SixLabors.ImageSharp.Formats;
using SixLabors.ImageSharp.Formats.Bmp;
using SixLabors.ImageSharp.Formats.Jpeg;
using SixLabors.ImageSharp.Formats.Webp;

namespace Imaging.IO;

/// <summary>Interleaved samples: grey or three colours, and then perhaps alpha.</summary>
internal sealed record Picture(byte[] Bytes, int Width, int Height, int Samples, bool IsDeep)
{
    public byte[] Encode(IImageEncoder encoder) => PictureCodec.For(Samples, IsDeep).Encode(Bytes, Width, Height, encoder);
}

internal sealed class JpegOutput : PictureOutput
{
    public override string Name => "JPEG";

    protected override bool HoldsAlpha => false;

    // The format allows 65535, but libjpeg, and so nearly every reader, stops here.
    protected override int LongestSide => 65500;

    protected override int EncoderCopies => 9;

    protected override void Encode(
        Stream stream, Picture picture, ImageMetadata metadata, WriteOptions options, List<string> warnings)
    {
        JpegColorType kind = picture.Samples == 1 ? JpegColorType.Luminance : JpegColorType.YCbCrRatio444;
        JpegSegments.Write(
            stream, picture.Encode(new JpegEncoder { Quality = options.Quality, ColorType = kind }), metadata, warnings);
    }
}

internal sealed class BmpOutput : PictureOutput
{
    public override string Name => "BMP";

    protected override int EncoderCopies => 6;

    // Grey with alpha is stored as four bytes a pixel.
    protected override int EncoderPixelBytes => 10;

    protected override void Encode(
        Stream stream, Picture picture, ImageMetadata metadata, WriteOptions options, List<string> warnings)
    {
        BmpBitsPerPixel bits = picture.Samples switch
        {
            1 => BmpBitsPerPixel.Pixel8,
            3 => BmpBitsPerPixel.Pixel24,
            _ => BmpBitsPerPixel.Pixel32,
        };
        stream.Write(
            picture.Encode(new BmpEncoder { BitsPerPixel = bits, SupportTransparency = bits == BmpBitsPerPixel.Pixel32 }));
    }
}

internal sealed class WebpOutput : PictureOutput
{
    public override string Name => "WebP";

    protected override int LongestSide => 16383;

    protected override int EncoderCopies => 30;

    protected override int EncoderPixelBytes => 135;

    protected override void Encode(
        Stream stream, Picture picture, ImageMetadata metadata, WriteOptions options, List<string> warnings)
    {
        var encoder = new WebpEncoder
        {
            FileFormat = WebpFileFormatType.Lossless,
            Method = WebpEncodingMethod.Level1,
            TransparentColorMode = WebpTransparentColorMode.Preserve,
        };
        WebpChunks.Write(stream, picture.Encode(encoder), metadata);
    }
}
