namespace Imaging.Cli.Tests.Release;

/// <summary>A call of the library that release 1.0.0 ran to its end, and then ran again until it was interrupted.</summary>
/// <param name="Name">The folder of its fixture.</param>
/// <param name="Run">The call, which gives the solution.</param>
internal sealed record ReleasedJob(string Name, Func<JobRun, NdArray> Run)
{
    /// <summary>How many pictures or tiles were finished.</summary>
    public int Finished { get; init; }

    /// <summary>The steps that were taken on the next one. It is zero for a method of one pass, which reports none.</summary>
    public int Steps { get; init; }

    /// <summary>For a tiled job, the memory for which the release planned its tiles.</summary>
    public long? Memory { get; init; }
}
