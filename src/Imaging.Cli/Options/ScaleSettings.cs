namespace Imaging.Cli;

/// <summary>The options for jobs that are larger than memory, longer than a night or shared among machines.</summary>
internal static class ScaleSettings
{
    public static readonly Flag Mpi = new("--mpi", "Shares the tiles among the ranks of mpiexec or Slurm.") { IsAdvanced = true };

    /// <summary>What the runtime, the compiled code and the files' buffers take besides the arrays.</summary>
    private const long Overhead = 112 << 20;

    public static readonly Setting Memory =
        new("--memory", "SIZE", "The most that the process may hold, such as 8G. Default: the machine's.") { IsAdvanced = true, IsRecorded = false };

    private static readonly Setting Saving =
        new("--checkpoint", "FILE", "Saves the work as it goes, and goes on from the file if it is there.") { IsAdvanced = true, IsRecorded = false };

    private static readonly Setting Every =
        new("--checkpoint-every", "TIME", "Such as 30s, 10m or 1h. Default: 60s.") { IsAdvanced = true, IsRecorded = false };

    public static Setting[] Options => [Memory, Saving, Every];

    /// <summary>Whether the tool is the whole process, and so may limit its heap.</summary>
    public static bool OwnsProcess { get; set; }

    private static ValueKind<double?> Size => Scaled("a size such as 512M or 8G", "kmgt", [1L << 10, 1L << 20, 1L << 30, 1L << 40]);

    private static ValueKind<double?> Time => Scaled("a time such as 30s, 10m or 1h", "smh", [1, 60, 3600]);

    /// <summary>The bytes that arrays may take. The heap is held to the limit, so that garbage cannot carry the process past it.</summary>
    public static long Budget(Arguments arguments, int sharers)
    {
        double? given = arguments.Get(Memory, Size);
        if (given < Overhead + (32 << 20))
            throw new ArgumentException($"--memory must be at least {(Overhead >> 20) + 32}M, since the program itself takes most of that.");
        long heap = (long)Math.Min(given ?? Device.Cpu.Memory / sharers, Device.Cpu.Memory) - Overhead;
        if (given is not null && OwnsProcess)
        {
            AppContext.SetData("GCHeapHardLimit", (ulong)heap);
            GC.RefreshMemoryLimit();
        }

        return heap - (heap / 16) - (16 << 20);
    }

    /// <summary>One input's checkpoint. A batch adds the output's name, and the tool removes the file once that is written.</summary>
    public static Checkpoint? CheckpointOf(Arguments arguments, Job job, bool isBatch, bool inTiles)
    {
        TimeSpan every = TimeSpan.FromSeconds(Math.Min(arguments.Get(Every, Time) ?? 60, 1e9));
        string? path = arguments.Text(Saving) is { } given ? isBatch ? $"{given}-{Path.GetFileName(job.Output)}" : given
            : arguments.Has(Mpi) ? Places.FileOf(job.Output)
            : arguments.Has(Every) ? throw new ArgumentException("--checkpoint-every needs --checkpoint.")
            : null;
        return path is null ? null
            : inTiles ? new($"{path}.tiles") { Every = every }
            : Places.Comparer.Equals(Places.Identify(path), Places.Identify(job.Output))
                ? throw new ArgumentException("--checkpoint cannot be the output.")
            : new(path) { Every = every, KeepFile = true };
    }

    private static ValueKind<double?> Scaled(string expected, string letters, long[] units) => new(expected, text =>
        text.ToLowerInvariant().TrimEnd('b').TrimEnd('i') is [.. string number, char letter] && letters.Contains(letter)
            ? Values.NotNegative.Read(number) * units[letters.IndexOf(letter)]
            : Values.NotNegative.Read(text));
}
