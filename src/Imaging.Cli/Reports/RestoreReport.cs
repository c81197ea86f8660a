namespace Imaging.Cli;

/// <summary>What the tool says of one reconstruction: its closing line, its JSON and its resolved options.</summary>
internal sealed class RestoreReport(Restorer restorer, RestoreSummary result, ImageMetadata input, Device device)
{
    /// <summary>The earlier input on which the automatic choices were made, if there is one.</summary>
    public string? KeptFrom { get; init; }

    private bool IsDirect => result.Iterations == 0;

    private bool VariesWithinAChannel => Varies(outcome => outcome.Lambda) || Varies(outcome => outcome.Background);

    /// <summary>The text beside the progress bar.</summary>
    public static string Progress(RestoreProgress progress, Job job, int jobs) =>
        (jobs > 1 ? $"file {job.Index + 1}/{jobs}, " : "")
        + (progress.Pictures > 1 ? $"picture {progress.Picture + 1}/{progress.Pictures}, " : "")
        + $"step {progress.Latest.Iteration}";

    public Product ToProduct(IEnumerable<string> moreWarnings)
    {
        List<(Setting, string)> resolved = [(restorer.Method, Words.Of(result.Method))];
        Resolve(RestoreSettings.Lambda, outcome => outcome.Lambda);
        if (result.Pictures[0].Lambda is null || result.Method == RestoreMethod.PlugAndPlay)
        {
            Resolve(RestoreSettings.Sigma, outcome => outcome.Sigma);
            Resolve(RestoreSettings.Gain, outcome => outcome.Gain);
        }

        if (result.Center is { } center)
            resolved.Add((ScanSettings.Center, $"{center}"));
        if (restorer.Options is DeconvolveOptions blur && blur.Background.Values.Contains(null))
            Resolve(BlurSettings.Background, outcome => outcome.Background);
        if (result.Method == RestoreMethod.RichardsonLucy
            && result.Tuned is { TuneEach: false, Tolerance: null, MaxIterations: null })
            Resolve(RestoreSettings.Iterations, outcome => outcome.Iterations);

        return new Product(null, Summary())
        {
            Record = ToRecord(),
            Resolved = resolved,
            Warnings = [.. moreWarnings, .. result.Warnings],
        };

        void Resolve(Setting setting, Func<Outcome, double?> valueOf)
        {
            if (result.Channels.All(channel => valueOf(channel) is not null))
                resolved.Add((setting, new PerChannel<double>(result.Channels.Select(valueOf)).ToString()));
        }
    }

    private static Record FieldsOf(Outcome outcome) => new()
    {
        ["lambda"] = outcome.Lambda,
        ["sigma"] = outcome.Sigma,
        ["gain"] = outcome.Gain,
        ["background"] = outcome.Background,
        ["lambdaRule"] = outcome.Search is { } search ? Words.Of(search.Rule) : null,
        ["iterations"] = outcome.Iterations,
        ["stop"] = Words.Of(outcome.Stop),
        ["objective"] = outcome.Objective,
        ["gap"] = outcome.Gap,
        ["residual"] = outcome.Residual,
    };

    private bool Varies(Func<Outcome, double?> valueOf) =>
        valueOf(result.Pictures[0]) is not null && result.Channels.Any(channel => valueOf(channel) is null);

    private Record ToRecord()
    {
        Record record = new() { ["method"] = Words.Of(result.Method), ["solver"] = IsDirect ? null : result.Solver, ["device"] = device.Name };
        record.With(FieldsOf(result));
        if (restorer.Options is Tomography.CtOptions)
            record["center"] = result.Center;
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
        string chosen = (result.Center is { } center ? $", centre {center}" : "") + Listed("sigma", outcome => outcome.Sigma)
            + Listed("gain", outcome => outcome.Gain)
            + Listed("lambda", outcome => outcome.Lambda) + (result.Search is { } search ? $" by {Words.Of(search.Rule)}" : "")
            + (result.Background == 0 ? "" : Listed("background", outcome => outcome.Background));
        string error = result.Gap is { } gap ? $"gap {gap:0.0e-0}" : $"residual {result.Residual:0.0e-0}";
        string ending = result.Stop switch
        {
            StopReason.Converged => "converged in",
            StopReason.IterationLimit => "stopped at",
            _ => $"{Words.Of(result.Stop)} after",
        };
        return $"{Words.Of(result.Method)}{chosen}{(KeptFrom is null ? "" : $" (chosen on {KeptFrom})")}; "
            + (IsDirect ? "" : $"{result.Solver} {ending} {result.Iterations} iterations, {error}, ")
            + $"{result.Elapsed.TotalSeconds:0.00} s on {device.Name}";
    }

    /// <summary>One value if all pictures share it, else one for each of a few channels, else their range.</summary>
    private string Listed(string name, Func<Outcome, double?> valueOf) =>
        result.Pictures.All(picture => valueOf(picture) is null) ? ""
        : valueOf(result) is { } value ? $", {name} {Words.Number(value)}"
        : !Varies(valueOf) && result.Channels.Count <= 8
            ? $", {name} " + string.Join('/', result.Channels.Select(valueOf).Select(x => x is { } own ? Words.Number(own) : "-"))
        : $", {name} {Words.Number(result.Pictures.Min(valueOf)!.Value)} to {Words.Number(result.Pictures.Max(valueOf)!.Value)}";
}
