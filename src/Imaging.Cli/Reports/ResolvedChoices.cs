namespace Imaging.Cli;

/// <summary>A reconstruction's automatic choices, as the options of a command that repeats its result.</summary>
internal sealed class ResolvedChoices
{
    private readonly RestoreSummary result;

    public ResolvedChoices(Restorer restorer, RestoreSummary result)
    {
        this.result = result;
        if (result.Center is { } center)
            All.Add((ScanSettings.Center, $"{center}"));

        // Each picture may have its own sensor and method. Spelling out any choice would fix what the others must make again.
        if (result.Tuned.TuneEach && result.Verdict is not null)
            return;

        All.Add((restorer.Method, Words.Of(result.Method)));
        Resolve(RestoreSettings.Lambda, outcome => outcome.Lambda);
        ResolveNoise(restorer.IsBlind);
        Resolve(RestoreSettings.Width, outcome => outcome.Width);
        Resolve(BlurSettings.PsfError, outcome => outcome.PsfError);
        Resolve(BlurSettings.PsfScale, outcome => outcome.PsfScale);
        if (result.Tuned is DeconvolveOptions { Haze: not HazeModel.Auto } hazy)
            All.Add((BlurSettings.Haze, hazy.Haze == HazeModel.Coarse ? "coarse" : "exact"));
        if (restorer.Options is DeconvolveOptions blur && blur.Background.Values.Contains(null))
            Resolve(BlurSettings.Background, outcome => outcome.Background);
        bool choosesSteps =
            result.Method is RestoreMethod.RichardsonLucy or RestoreMethod.RichardsonLucyWithNetwork or RestoreMethod.Points;
        if (choosesSteps && result.Tuned is { Tolerance: null, MaxIterations: null })
            Resolve(RestoreSettings.Iterations, outcome => outcome.Iterations);
        if (result.Tuned.MendsBadSamples == true)
            All.Add((SensorSettings.BadSamples, "mend"));
    }

    public List<(Setting Setting, string Value)> All { get; } = [];

    /// <summary>
    /// A sensor is always part of the objective. A level of noise only served to choose a weight, if there is one,
    /// unless it also weighs the data against the error of a blur that was found.
    /// </summary>
    private void ResolveNoise(bool isBlind)
    {
        bool needsLevel = result.Pictures[0].Lambda is null || result.Method == RestoreMethod.PlugAndPlay;
        Resolve(RestoreSettings.Sigma, outcome => (needsLevel || isBlind) && outcome.Sensor is null ? outcome.Sigma : null);
        if (needsLevel && result.Channels.Any(channel => channel.IsCorrelated))
        {
            string flags = string.Join('/', result.Channels.Select(channel => channel.IsCorrelated ? "yes" : "no"));
            All.Add((RestoreSettings.Correlated, flags));
        }

        Resolve(RestoreSettings.Gain, outcome => outcome.Sensor?.Gain ?? (needsLevel ? outcome.Gain : null));
        Resolve(SensorSettings.Offset, outcome => outcome.Sensor?.Offset);
        Resolve(SensorSettings.ReadNoise, outcome => outcome.Sensor?.ReadNoise);
    }

    /// <summary>A channel that has no value is written as "auto".</summary>
    private void Resolve(Setting setting, Func<Outcome, double?> valueOf)
    {
        if (result.Channels.Any(channel => valueOf(channel) is not null))
            All.Add((setting, new PerChannel<double>(result.Channels.Select(valueOf)).ToString()));
    }
}
