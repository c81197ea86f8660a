namespace Imaging.Cli;

/// <summary>What <c>psf --beads</c> says of a slide, in lines and in JSON.</summary>
/// <param name="result">The library's.</param>
/// <param name="slide">Its file.</param>
/// <param name="fitted">The description that was refined on it, if one was.</param>
internal sealed class BeadSummary(BeadResult result, ImageInfo slide, Psf? fitted)
{
    private string Unit => slide.HasSpacing ? "µm" : "samples";

    /// <summary>The fields of a slide's only channel also stand by themselves.</summary>
    public Record Fields()
    {
        Record[] channels = [.. result.Channels.Select(FieldsOf)];
        var record = new Record { ["unit"] = slide.HasSpacing ? "um" : "samples" };
        if (channels is [Record only])
            record.With(only);
        record["channels"] = channels.Select((channel, c) =>
            new Record { ["name"] = slide.ChannelNames.ElementAtOrDefault(c) }.With(channel).With(PlacesOf(result.Channels[c])));
        return record;
    }

    public IEnumerable<string> Lines(string input)
    {
        foreach ((int c, BeadChannel channel) in result.Channels.Index())
        {
            yield return result.Channels.Count == 1 ? $"{input}: {channel}" : $"{input}, channel {c}: {channel}";
            yield return $"  FWHM    {Widths(channel.Widths)}";
            if (channel.TheoryWidths is { } theory)
                yield return $"  theory  {Widths(theory)}  {channel.Theory}";
            if (fitted is not null)
                yield return $"  fitted  {fitted.ForChannel(c)}";
        }
    }

    private static string NameOf(BeadStatus status) => System.Text.Json.JsonNamingPolicy.CamelCase.ConvertName($"{status}");

    private static Record PlacesOf(BeadChannel channel) => new()
    {
        ["spots"] = channel.Beads.Select(bead => new Record
        {
            ["position"] = bead.Position.Select(at => Math.Round(at, 2)),
            ["status"] = NameOf(bead.Status),
        }),
    };

    private Record FieldsOf(BeadChannel channel, int index)
    {
        var rejected = new Record();
        foreach (BeadStatus cause in Enum.GetValues<BeadStatus>().Where(status => status != BeadStatus.Used))
            rejected[NameOf(cause)] = channel.Beads.Count(bead => bead.Status == cause);
        return new()
        {
            ["beads"] = channel.Beads.Count(bead => bead.Status == BeadStatus.Used),
            ["rejected"] = rejected,
            ["widths"] = channel.Widths,
            ["theory"] = channel.Theory?.ToString(),
            ["theoryWidths"] = channel.TheoryWidths,
            ["fitted"] = fitted?.ForChannel(index).ToString(),
        };
    }

    private string Widths(IReadOnlyList<double> widths)
    {
        IEnumerable<string> each = "ZYX"[^widths.Count..].Zip(
            widths, (axis, width) => double.IsNaN(width) ? $"{axis}     -" : $"{axis} {width:F3}");
        return $"{string.Join("  ", each)} {Unit}";
    }
}
