namespace Imaging.Cli;

internal sealed class InfoCommand() : Verb(
    "info", "Describes files without decoding their pixels.", "IN...", InputOptions.All)
{
    public override string Example => "stack.tif";

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        ReadOptions options = InputOptions.Read(arguments);
        foreach (string input in Wildcards.Expand(arguments.Files))
        {
            interrupt.ThrowIfCancellationRequested();
            reporter.Attempt(input, () =>
            {
                ImageInfo info = ImageFile.Describe(input, options);
                reporter.Answer(RecordOf(input, info), [Headline(input, info), .. Details(info).Select(line => "  " + line)]);
            });
        }
    }

    private static string Headline(string input, ImageInfo info) =>
        $"{input}: {info.Format}, {Words.Shape(info.Shape)} ({info.Axes}), {Words.Of(info.StoredType)}"
        + (info.HasAlpha ? ", with alpha" : "");

    private static IEnumerable<string> Details(ImageInfo info)
    {
        if (info.HasSpacing)
            yield return $"spacing: {string.Join(" × ", info.Spacing.Select(distance => $"{distance:G6}"))} µm";
        if (info.FrameInterval is { } interval)
            yield return $"frame interval: {interval:G6} s";
        if (info.ChannelNames.Count > 0)
            yield return $"channels: {string.Join(", ", info.ChannelNames)}";
        if (info.IsSrgb)
            yield return "encoding: sRGB";
        if (!info.ColorProfile.IsEmpty)
            yield return $"colour profile: {info.ColorProfile.Length} bytes";
        if (!info.Exif.IsEmpty)
            yield return $"EXIF: {info.Exif.Length} bytes";
        foreach (string note in info.Notes)
            yield return note;
    }

    private static Record RecordOf(string input, ImageInfo info) => new()
    {
        ["input"] = input,
        ["format"] = info.Format,
        ["shape"] = info.Shape,
        ["axes"] = info.Axes,
        ["type"] = Words.Of(info.StoredType),
        ["spacing"] = info.HasSpacing ? info.Spacing : null,
        ["frameInterval"] = info.FrameInterval,
        ["channelNames"] = info.ChannelNames,
        ["alpha"] = info.HasAlpha,
        ["srgb"] = info.IsSrgb,
        ["colorProfileBytes"] = info.ColorProfile.Length,
        ["exifBytes"] = info.Exif.Length,
        ["notes"] = info.Notes,
    };
}
