namespace Imaging;

/// <summary>
/// A file in which a run saves itself now and then, and when it is cancelled or out of time. If the file is there, the run goes
/// on from it, and ends with the bits of an unbroken run. A file that is damaged, newer than this program, or from other data
/// or options throws <see cref="InvalidDataException"/>, and is left alone. One that another run is using, or that cannot be
/// written, throws <see cref="ArgumentException"/> before the work.
/// </summary>
/// <param name="Path">Where it is.</param>
public sealed record Checkpoint(string Path)
{
    /// <summary>The time between saves. It is stretched if they would take over a fifth of the run.</summary>
    public TimeSpan Every { get; init; } = TimeSpan.FromSeconds(60);

    /// <summary>Whether the file stays when the run has ended, so that you can delete it once the result is safe.</summary>
    public bool KeepFile { get; init; }

    /// <summary>Hears at once that a reconstruction goes on from the file, and how.</summary>
    public Action<string>? Note { get; init; }

    /// <summary>Hears at once that a save has failed. The work goes on, and its result holds the same warning.</summary>
    public Action<string>? Warn { get; init; }

    internal InvalidDataException Refusal(string fault, Exception? cause = null) =>
        new($"The checkpoint {Path} {fault}. It was left as it is: remove it, or name another.", cause);

    internal InvalidDataException Foreign() => Refusal("was made from other data or options");
}
