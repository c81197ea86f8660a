namespace Imaging.Cli;

/// <summary>The automatic choices that a batch has made, which keep its results comparable.</summary>
internal sealed class KeptChoices(RestoreOptions given)
{
    private const string Cure = "Give --tune each, or run them apart.";

    private long channels;
    private SampleType type;

    /// <summary>What was given, with the choices so far.</summary>
    public RestoreOptions Options { get; private set; } = given;

    /// <summary>The first input on which anything was chosen.</summary>
    public string? Origin { get; private set; }

    /// <summary>Whether nothing is left to choose.</summary>
    public bool AreSettled { get; private set; } =
        given.TuneEach
            || (given.Method is not (null or RestoreMethod.PlugAndPlay) && !given.Lambda.Values.Concat(BackgroundOf(given).Values).Contains(null));

    /// <summary>Adopts what an input chose. One that shows no noise leaves no mark on those that follow.</summary>
    public void Keep(RestoreSummary result, string input, ImageMetadata image)
    {
        if (AreSettled)
            return;
        RestoreOptions tuned = result.Tuned;
        AreSettled = result.Method == RestoreMethod.RichardsonLucy
            ? tuned.Tolerance == 0 || !tuned.Iterations.Values.Contains(null)
            : result.Pictures[0] is { Lambda: null, Sigma: null, Gain: null } || !tuned.Lambda.Values.Contains(null)
                || !tuned.Sigma.Values.Contains(null) || (result.Lambda is null && !tuned.Gain.Values.Contains(null));
        if (!Differ(tuned.Lambda, Options.Lambda) && !Differ(tuned.Iterations, Options.Iterations)
            && !Differ(tuned.Sigma, Options.Sigma) && !Differ(tuned.Gain, Options.Gain) && !Differ(BackgroundOf(tuned), BackgroundOf(Options)))
            return;
        Options = tuned with { Checkpoint = null };
        if (Origin is null)
            (Origin, channels, type) = (input, ChannelsOf(image), image.StoredType);
    }

    /// <summary>Why the choices may not suit an input. It throws if they cannot.</summary>
    public IEnumerable<string> Doubts(ImageMetadata image)
    {
        string but = $"but the settings were chosen on {Origin}, which has";
        if (Origin is not null && ChannelsOf(image) != channels)
            throw new ArgumentException($"it has {ChannelsOf(image)} channels, {but} {channels}. {Cure}");
        if (Origin is not null && image.StoredType != type)
            yield return $"It has {Words.Of(image.StoredType)} values, {but} {Words.Of(type)}. {Cure}";
    }

    private static PerChannel<double> BackgroundOf(RestoreOptions options) => (options as DeconvolveOptions)?.Background ?? 0;

    private static bool Differ<T>(PerChannel<T> after, PerChannel<T> before)
        where T : struct => after.Values.Where((value, channel) => !Nullable.Equals(value, before[channel])).Any();

    private static long ChannelsOf(ImageMetadata image) =>
        image.Axes.IndexOf('C') is >= 0 and int axis ? ((image as ImageInfo)?.Shape ?? ((ImageFile)image).Pixels.Shape)[axis] : 1;
}
