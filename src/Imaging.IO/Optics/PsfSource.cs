namespace Imaging;

/// <summary>
/// A PSF as a user names it: a description for <see cref="Psf.Parse"/> or a file, either once or for each channel. An optical
/// description takes the keys that it leaves out from each picture's own file.
/// </summary>
public sealed class PsfSource
{
    private readonly string[] texts;

    /// <summary>Null for the channels whose PSF depends on the picture.</summary>
    private readonly Psf?[] settled;

    /// <summary>Reads and checks at once whatever does not depend on a picture.</summary>
    /// <param name="texts">Descriptions and paths.</param>
    /// <param name="readFile">
    /// Makes the PSF of a path. By default that is <see cref="Psf.Measured"/> of the file's pixels.
    /// </param>
    public PsfSource(IEnumerable<string> texts, Func<string, Psf>? readFile = null)
    {
        readFile ??= path => Psf.Measured(ImageFile.Read(path).Pixels);
        this.texts = [.. texts];
        settled = [.. this.texts.Select(text => Settle(text, readFile))];
    }

    /// <summary>The PSF of a picture.</summary>
    /// <param name="optics">The picture's <see cref="ImageMetadata.Optics"/>, which may be empty.</param>
    public Psf For(IReadOnlyList<Microscope> optics)
    {
        return Psf.PerChannel([.. settled.Select((psf, channel) => psf ?? Psf.Parse(texts[channel], OpticsOf(channel)))]);

        IReadOnlyList<Microscope> OpticsOf(int channel) => texts.Length == optics.Count ? [optics[channel]] : optics;
    }

    private static Psf? Settle(string text, Func<string, Psf> readFile)
    {
        if (!Psf.IsDescription(text))
            return readFile(text);
        string kind = text.Split(':')[0].Trim().ToLowerInvariant();
        return kind is "widefield" or "confocal" or "lightsheet" ? null : Psf.Parse(text);
    }
}
