namespace Imaging.IO;

/// <summary>A format whose samples lie uncompressed and end to end, so regions can be written in any order.</summary>
internal abstract class RawFormat : OutputFormat
{
    /// <summary>Writes everything but the samples.</summary>
    public abstract RawLayout WriteHeaders(
        Stream stream, Target target, ImageInfo plan, WriteOptions options, List<string> warnings);

    public virtual void Commit(PendingFile file, Target target, ImageInfo plan) => file.Commit();

    public override long WritingBytes(Space space, SampleType? type, bool hasAlpha) => RawWriter.BytesFor(space.Type);

    public override IReadOnlyList<string> Write(Target target, ImageFile image, WriteOptions options)
    {
        List<string> warnings = [];
        AlphaOf(image, supported: false, warnings);
        return [.. warnings, .. WriteWhole(target, Plan(image.Pixels.Space, image, options), image.Pixels, options)];
    }

    /// <summary>The product's name and version, and how the file was made. A history may start with those itself.</summary>
    protected static string Provenance(WriteOptions options)
    {
        string product = $"Imaging {typeof(RawFormat).Assembly.GetName().Version?.ToString(3)}";
        if (options.History is not { } history)
            return product;
        return history.StartsWith($"{product}: ", StringComparison.Ordinal) ? history : $"{product}: {history}";
    }

    protected IReadOnlyList<string> WriteWhole(Target target, ImageInfo plan, NdArray pixels, WriteOptions options)
    {
        using var writer = new RawWriter(this, target, plan, options);
        writer.Write(new long[pixels.Space.Rank], pixels);
        writer.Commit();
        return writer.Warnings;
    }
}

/// <summary>Where the samples start, and which of the array's axes is stored slowest, next slowest and so on.</summary>
internal sealed record RawLayout(long Offset, int[]? Order = null);
