using System.Diagnostics;

namespace Imaging;

/// <summary>Sums up a job from the outcomes of its regions.</summary>
internal static class Summaries
{
    private const string PoolingNote = "Its time points are much alike, so denoising across time (--across time) would gain.";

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
        Choices[] choices = chosen ?? Array.ConvertAll(outcomes, outcome => outcome.Choices);
        Method method = task.MethodFor(choices[0]);
        Verdict? verdict = task.JudgesItself ? VerdictOf(task, method, choices, regions, pieces) : null;
        bool wouldPool = Array.Exists(choices, own => own.FramesAreAlike);
        return new(Outcome.Of(outcomes), method.Kind, pieces[0].Solver, tuned)
        {
            Verdict = verdict,
            Pictures = outcomes,
            Channels = [.. ByChannel(pieces, task.Layout.Channels)],
            Center = regions[0].Calibration.Center,
            Psf = task.PsfFor(chosen ?? []),
            MadeChoices = chosen is not null && chosen.Where(task.Adds).Any(),
            Resumed = job.Resumption.Resumed,
            Notes = [.. task.Notes, .. job.Resumption.Notes, .. wouldPool ? [PoolingNote] : Array.Empty<string>()],
            Warnings = [.. Warnings(job, chosen, regions, pieces).Concat(Doubts(task, verdict, choices)).Distinct()],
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

    private static Verdict VerdictOf(
        RestoreTask task, Method method, Choices[] choices, IReadOnlyList<RegionOutcome> regions, List<PieceOutcome> pieces)
    {
        Residuals[] channels = [.. pieces.GroupBy(piece => piece.Channel).Select(PieceOutcome.Pool).OfType<Residuals>()];
        return new(task, method, choices, channels) { BadSamples = regions.Sum(region => region.BadSamples) };
    }

    /// <summary>A caller who fixes the objective may want a large residual, and is told of it only by the verdict.</summary>
    private static IEnumerable<string> Doubts(RestoreTask task, Verdict? verdict, Choices[] choices)
    {
        bool mends = task.Treatment == Treatment.Mend && !choices[0].IsAsReleased;
        if (verdict?.BadSamples is > 0 and long count)
        {
            string samples = count == 1 ? "1 sample is" : $"{count} samples are";
            yield return mends
                ? $"{samples} hot, cold or NaN, and got no weight. Real points can be kept (--bad-samples keep), but NaN cannot."
                : $"{samples} hot or cold, and may spoil the result far around them. Mend them (--bad-samples mend).";
        }

        bool isExpected = Array.Exists(choices, own => own.ModelError > 0);
        if (mends && verdict is { Fails: true } && !isExpected)
        {
            yield return Invariant($"The model does not fit: the residual is {verdict.Residual:0.0} times the noise, ")
                + "so the result leaves out real structure, or the noise is not what it was taken for.";
        }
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
