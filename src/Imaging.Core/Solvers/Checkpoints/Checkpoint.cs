namespace Imaging;

/// <summary>
/// A file in which a run saves itself now and then, and when it is cancelled or out of time. If the file is there, the run goes on from
/// it, and ends with the bits of an unbroken run. A file that is damaged, newer than this program, or from other data or options throws
/// <see cref="InvalidDataException"/>, and is left alone.
/// </summary>
/// <param name="Path">Where it is.</param>
public sealed record Checkpoint(string Path)
{
    /// <summary>The time between saves. It is stretched if they would take over a fifth of the run.</summary>
    public TimeSpan Every { get; init; } = TimeSpan.FromSeconds(60);

    /// <summary>Whether the file stays when the run has ended, so that you can delete it once the result is safe.</summary>
    public bool KeepFile { get; init; }

    /// <summary>Whether the finished result is saved too.</summary>
    internal bool HoldsResult { get; init; }
}
