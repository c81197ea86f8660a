using SixLabors.ImageSharp;
using SixLabors.ImageSharp.Formats;
using SixLabors.ImageSharp.PixelFormats;
using SixLabors.ImageSharp.Processing;

namespace Imaging.IO;

/// <summary>Moves interleaved samples into and out of ImageSharp, with no format registered and its memory on the heap.</summary>
internal abstract class PictureCodec
{
    private static readonly Configuration Settings = new()
    {
        MaxDegreeOfParallelism = 1,
        MemoryAllocator = new ManagedAllocator(),
    };

    public static PictureCodec For(int samples, bool deep) => (samples, deep) switch
    {
        (1, false) => new Typed<L8>(),
        (2, false) => new Typed<La16>(),
        (3, false) => new Typed<Rgb24>(),
        (_, false) => new Typed<Rgba32>(),
        (1, true) => new Typed<L16>(),
        (2, true) => new Typed<La32>(),
        (3, true) => new Typed<Rgb48>(),
        (_, true) => new Typed<Rgba64>(),
    };

    /// <summary>The samples, row by row, after turning the picture upright from an EXIF orientation.</summary>
    public abstract byte[] Decode(Stream file, PictureHeader header, int orientation = 1);

    public abstract byte[] Encode(byte[] samples, int width, int height, IImageEncoder encoder);

    private static (RotateMode, FlipMode) Upright(int orientation) => orientation switch
    {
        2 => (RotateMode.None, FlipMode.Horizontal),
        3 => (RotateMode.Rotate180, FlipMode.None),
        4 => (RotateMode.None, FlipMode.Vertical),
        5 => (RotateMode.Rotate90, FlipMode.Horizontal),
        6 => (RotateMode.Rotate90, FlipMode.None),
        7 => (RotateMode.Rotate270, FlipMode.Horizontal),
        _ => (RotateMode.Rotate270, FlipMode.None),
    };

    private sealed class Typed<TPixel> : PictureCodec
        where TPixel : unmanaged, IPixel<TPixel>
    {
        public override byte[] Decode(Stream file, PictureHeader header, int orientation = 1)
        {
            using Image<TPixel> image = Load(file, header);
            if (image.Width != header.Width || image.Height != header.Height)
                throw FileErrors.Damaged("its headers disagree on its size");
            if (orientation != 1 && Upright(orientation) is var (rotation, flip))
                image.Mutate(Settings, context => context.RotateFlip(rotation, flip));
            var samples = new byte[image.Width * image.Height * (image.PixelType.BitsPerPixel / 8)];
            image.CopyPixelDataTo(samples);
            return samples;
        }

        public override byte[] Encode(byte[] samples, int width, int height, IImageEncoder encoder)
        {
            using Image<TPixel> image = Image.LoadPixelData<TPixel>(Settings, samples, width, height);
            using var encoded = new MemoryStream();
            encoder.Encode(image, encoded);
            return encoded.ToArray();
        }

        private static Image<TPixel> Load(Stream file, PictureHeader header)
        {
            try
            {
                return header.Decoder.Decode<TPixel>(Settings, file, CancellationToken.None);
            }
            catch (Exception failure)
            {
                FileErrors.PassOnLackOfMemory(failure);

                // On damaged data the decoders throw many kinds of exception, index errors among them.
                throw FileErrors.Damaged($"its {header.Format} data cannot be decoded ({FileErrors.Clause(failure)})", failure);
            }
        }
    }
}
