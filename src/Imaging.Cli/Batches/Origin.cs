namespace Imaging.Cli;

/// <summary>The input on which a batch made its choices.</summary>
internal sealed record Origin(string Path, ImageInfo File)
{
    private const string Cure = "Give --tune each, or run them apart.";

    /// <summary>Why those choices may not suit another input. It throws if they cannot.</summary>
    public string[] Doubts(ImageInfo other)
    {
        string but = $"but the settings were chosen on {Path}, which has";
        if (ChannelsOf(other) != ChannelsOf(File))
            throw new ArgumentException($"it has {ChannelsOf(other)} channels, {but} {ChannelsOf(File)}. {Cure}");
        return other.StoredType == File.StoredType
            ? []
            : [$"It has {Words.Of(other.StoredType)} values, {but} {Words.Of(File.StoredType)}. {Cure}"];
    }

    private static long ChannelsOf(ImageInfo file) => file.Axes.IndexOf('C') is >= 0 and int axis ? file.Shape[axis] : 1;
}
