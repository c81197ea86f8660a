using System.Diagnostics;

namespace Imaging;

/// <summary>Sums up a job from the outcomes of its regions.</summary>
internal static class Summaries
{
    /// <param name="job">The job.</param>
    /// <param name="chosen">For each channel; null if each picture made its own choices.</param>
    /// <param name="regions">At least one.</param>
    /// <param name="began">When the work began.</param>
    public static RestoreSummary Of(Regions job, Choices[]? chosen, IReadOnlyList<RegionOutcome> regions, long began)
    {
        RestoreTask task = job.Task;
        List<PieceOutcome> pieces = [.. regions.SelectMany(region => region.Pieces)];
        Outcome[] outcomes = [.. pieces.Select(piece => piece.Outcome)];
        RestoreOptions tuned = chosen is null ? task.Options : task.HandOn(chosen);
        return new(Outcome.Of(outcomes), task.Method.Kind, pieces[0].Solver, tuned)
        {
            Pictures = outcomes,
            Channels = [.. ByChannel(pieces, task.Layout.Channels)],
            Center = regions[0].Calibration.Center,
            MadeChoices = chosen is not null && chosen.Where(task.Adds).Any(),
            Resumed = job.Resumption.Resumed,
            Notes = [.. job.Resumption.Notes],
            Warnings = [.. Warnings(job, chosen, regions, pieces).Distinct()],
            Elapsed = Stopwatch.GetElapsedTime(began),
        };
    }

    /// <summary>
    /// The warnings of the first piece that has any for each way of ending, so that many cannot flood the reader.
    /// </summary>
    public static IEnumerable<string> Gist(IReadOnlyList<PieceOutcome> pieces, string noun) =>
        Gist([.. pieces.Select(piece => piece.Warnings)], index => pieces[index].Outcome.Stop, noun);

    private static IEnumerable<string> Gist(IReadOnlyList<string>[] warnings, Func<int, StopReason> kindOf, string noun)
    {
        if (warnings.Length == 1)
            return warnings[0];
        List<string> lines = [];
        IEnumerable<int> warned = Enumerable.Range(0, warnings.Length).Where(index => warnings[index].Count > 0);
        foreach (IGrouping<StopReason, int> alike in warned.GroupBy(kindOf))
        {
            int first = alike.First();
            string others = alike.Count() > 1 ? $" (and {alike.Count() - 1} more)" : "";
            lines.AddRange(warnings[first].Select(warning => $"{noun} {first + 1} of {warnings.Length}{others}: {warning}"));
        }

        return lines;
    }

    /// <summary>A rank may have had no tile of some channel.</summary>
    private static IEnumerable<Outcome> ByChannel(List<PieceOutcome> pieces, int channels)
    {
        List<Outcome>[] each = [.. Enumerable.Range(0, channels).Select(_ => new List<Outcome>())];
        foreach (PieceOutcome piece in pieces)
            each[piece.Channel].Add(piece.Outcome);
        return each.Where(outcomes => outcomes.Count > 0).Select(Outcome.Of);
    }

    private static List<string> Warnings(
        Regions job, Choices[]? chosen, IReadOnlyList<RegionOutcome> regions, List<PieceOutcome> pieces)
    {
        List<string> warnings = [.. job.Warnings, .. job.Resumption.Warnings, .. job.Task.Warnings];
        if (regions[0].IsPart)
        {
            warnings.AddRange(chosen!.SelectMany(choices => choices.Warnings));
        }
        else
        {
            warnings.AddRange([.. regions[0].Warnings, .. regions[0].Calibration.Warnings]);
            warnings.AddRange(Gist([.. pieces.Select(piece => piece.Outcome.Choices.Warnings)], _ => default, "Picture"));
        }

        if (regions.All(region => region.WarningIfEverywhere is not null))
            warnings.Add(regions[0].WarningIfEverywhere!);
        warnings.AddRange(Gist(pieces, regions[0].IsPart ? "Tile" : "Picture"));
        return warnings;
    }
}
