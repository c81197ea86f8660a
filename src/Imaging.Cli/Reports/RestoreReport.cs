namespace Imaging.Cli;

/// <summary>What the tool says of one reconstruction: its closing line, its JSON and its resolved options.</summary>
internal sealed class RestoreReport(Restorer restorer, RestoreSummary result, ImageMetadata input, Device device)
{
    /// <summary>The most channels whose values the closing line lists.</summary>
    private const int MostListed = 8;

    /// <summary>The earlier input on which the automatic choices were made, if there is one.</summary>
    public string? KeptFrom { get; init; }

    private bool IsDirect => result.Iterations == 0;

    private bool VariesWithinAChannel => Varies(outcome => outcome.Lambda) || Varies(outcome => outcome.Background);

    /// <summary>The text beside the progress bar.</summary>
    public static string Progress(RestoreProgress progress, Job job, int jobs) =>
        (jobs > 1 ? $"file {job.Index + 1}/{jobs}, " : "")
        + (progress.Pictures > 1 ? $"picture {progress.Picture + 1}/{progress.Pictures}, " : "")
        + $"step {progress.Latest.Iteration}";

    public Product ToProduct(IEnumerable<string> moreWarnings) => new(null, Summary())
    {
        Verdict = result.Verdict?.Text ?? "",
        Record = ToRecord(),
        Resolved = new ResolvedChoices(restorer, result).All,
        Warnings = [.. moreWarnings, .. result.Warnings],
    };

    private static Record FieldsOf(Outcome outcome) => new()
    {
        ["lambda"] = outcome.Lambda,
        ["sigma"] = outcome.Sigma,
        ["correlated"] = outcome.IsCorrelated,
        ["gain"] = outcome.Gain,
        ["offset"] = outcome.Sensor?.Offset,
        ["readNoise"] = outcome.Sensor?.ReadNoise,
        ["width"] = outcome.Width,
        ["psfError"] = outcome.PsfError,
        ["psfScale"] = outcome.PsfScale,
        ["background"] = outcome.Background,
        ["lambdaRule"] = outcome.Search is { } search ? Words.Of(search.Rule) : null,
        ["iterations"] = outcome.Iterations,
        ["stop"] = Words.Of(outcome.Stop),
        ["objective"] = outcome.Objective,
        ["gap"] = outcome.Gap,
        ["residual"] = outcome.Residual,
    };

    private static Record FieldsOf(Verdict verdict) => new()
    {
        ["text"] = verdict.Text,
        ["residual"] = verdict.Residual,
        ["correlation"] = verdict.Correlation,
        ["gainOverLinear"] = verdict.GainOverLinear,
        ["badSamples"] = verdict.BadSamples,
    };

    /// <summary>Whether some channel has no one value, although its pictures have values.</summary>
    private bool Varies(Func<Outcome, double?> valueOf) =>
        result.Pictures.Count(picture => valueOf(picture) is not null) * result.Channels.Count
        > result.Channels.Count(channel => valueOf(channel) is not null) * result.Pictures.Count;

    private Record ToRecord()
    {
        Record record = new()
        {
            ["method"] = Words.Of(result.Method),
            ["solver"] = IsDirect ? null : result.Solver,
            ["device"] = device.Name,
        };
        record.With(FieldsOf(result));
        if (restorer.Options is Tomography.CtOptions)
            record["center"] = result.Center;
        if (result.Psf?.ToString() is { } description && Psf.IsDescription(description))
            record["psf"] = description;
        record["verdict"] = result.Verdict is { } verdict ? FieldsOf(verdict) : null;
        record["resumed"] = result.Resumed;
        record["solveSeconds"] = result.Elapsed.TotalSeconds;
        if (input.Axes.Contains('C'))
        {
            record["channels"] = result.Channels.Select((channel, c) =>
                new Record { ["name"] = input.ChannelNames.ElementAtOrDefault(c) }.With(FieldsOf(channel)));
        }

        if (VariesWithinAChannel)
            record["pictures"] = result.Pictures.Select(FieldsOf);
        return record;
    }

    private string Summary()
    {
        string origin = KeptFrom is null ? "" : $" (chosen on {KeptFrom})";
        string solver = IsDirect ? "" : $"{Ending()}, ";
        return $"{Words.Of(result.Method)}{Chosen()}{origin}; {solver}{result.Elapsed.TotalSeconds:0.00} s on {device.Name}";
    }

    private string Chosen() => string.Concat(
        result.Center is { } center ? $", centre {center}" : "",
        Listed("sigma", outcome => outcome.Gain is null ? outcome.Sigma : null),
        Listed("gain", outcome => outcome.Gain),
        Listed("offset", outcome => outcome.Gain is null ? null : outcome.Sensor?.Offset),
        Listed("read noise", outcome => outcome.Gain is null ? null : outcome.Sensor?.ReadNoise),
        Listed("width", outcome => outcome.Width),
        Listed("lambda", outcome => outcome.Lambda),
        result.Search is { } search ? $" by {Words.Of(search.Rule)}" : "",
        result.Background == 0 ? "" : Listed("background", outcome => outcome.Background));

    private string Ending()
    {
        string error = result.Gap is { } gap ? $"gap {gap:0.0e-0}" : $"residual {result.Residual:0.0e-0}";
        string how = result.Stop switch
        {
            StopReason.Converged => "converged in",
            StopReason.IterationLimit => "stopped at",
            _ => $"{Words.Of(result.Stop)} after",
        };
        return $"{result.Solver} {how} {result.Iterations} iterations, {error}";
    }

    /// <summary>One value if all pictures share it, else one for each of a few channels, else their range.</summary>
    private string Listed(string name, Func<Outcome, double?> valueOf)
    {
        if (result.Pictures.All(picture => valueOf(picture) is null))
            return "";
        if (valueOf(result) is { } shared)
            return $", {name} {Words.Number(shared)}";
        if (!Varies(valueOf) && result.Channels.Count <= MostListed)
            return $", {name} {string.Join('/', result.Channels.Select(TextOf))}";
        double least = result.Pictures.Min(valueOf)!.Value;
        double greatest = result.Pictures.Max(valueOf)!.Value;
        return $", {name} {Words.Number(least)} to {Words.Number(greatest)}";

        string TextOf(Outcome channel) => valueOf(channel) is { } value ? Words.Number(value) : "-";
    }
}
