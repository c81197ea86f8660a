namespace Imaging.Cli;

/// <summary>The options for jobs that are larger than memory, longer than a night or shared among machines.</summary>
internal static class ScaleSettings
{
    public static readonly Flag Mpi = new("--mpi", "Shares the tiles among the ranks of mpiexec or Slurm.") { IsAdvanced = true };

    public static readonly Setting Memory =
        Unrecorded("--memory", "SIZE", "The most that the process may hold, such as 8G. Default: the machine's.");

    public static readonly Setting Saving =
        Unrecorded("--checkpoint", "FILE", "Saves the work as it goes, and goes on from the file if it is there.");

    private const double UsualSeconds = 60, MostSeconds = 1e9;

    private static readonly Setting Every = Unrecorded("--checkpoint-every", "TIME", "Such as 30s, 10m or 1h. Default: 60s.");

    public static Setting[] Options => [Memory, Saving, Every];

    private static ValueKind<double?> Size =>
        Scaled("a size such as 512M or 8G", "kmgt", [1L << 10, 1L << 20, 1L << 30, 1L << 40]);

    private static ValueKind<double?> Time => Scaled("a time such as 30s, 10m or 1h", "smh", [1, 60, 3600]);

    /// <summary>The bytes of <c>--memory</c>, if it was given.</summary>
    public static double? MemoryOf(Arguments arguments) => arguments.Get(Memory, Size);

    /// <summary>
    /// One input's checkpoint. A batch adds the output's name, and the tool removes a file once that is written.
    /// </summary>
    public static Checkpoint? CheckpointOf(Arguments arguments, Job job, bool isBatch, bool inTiles)
    {
        TimeSpan every = TimeSpan.FromSeconds(Math.Min(arguments.Get(Every, Time) ?? UsualSeconds, MostSeconds));
        if (PathOf(arguments, job, isBatch) is not { } path)
            return null;
        if (inTiles)
            return new($"{path}.tiles") { Every = every };
        if (Places.Comparer.Equals(Places.Identify(path), Places.Identify(job.Output)))
            throw new ArgumentException("--checkpoint cannot be the output.");
        return new(path) { Every = every, KeepFile = true };
    }

    private static string? PathOf(Arguments arguments, Job job, bool isBatch)
    {
        if (arguments.Text(Saving) is { } given)
            return isBatch ? $"{given}-{Path.GetFileName(job.Output)}" : given;
        if (arguments.Has(Mpi))
            return Places.FileOf(job.Output);
        return arguments.Has(Every) ? throw new ArgumentException("--checkpoint-every needs --checkpoint.") : null;
    }

    private static Setting Unrecorded(string name, string value, string help) =>
        new(name, value, help) { IsAdvanced = true, IsRecorded = false };

    /// <summary>A number, and perhaps the letter of a unit, which "B" or "iB" may follow.</summary>
    private static ValueKind<double?> Scaled(string expected, string letters, long[] units) => new(expected, text =>
    {
        string bare = text.ToLowerInvariant().TrimEnd('b').TrimEnd('i');
        int unit = bare.Length == 0 ? -1 : letters.IndexOf(bare[^1]);
        return unit < 0 ? Values.NotNegative.Read(text) : Values.NotNegative.Read(bare[..^1]) * units[unit];
    });
}
