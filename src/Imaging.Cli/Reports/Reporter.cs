namespace Imaging.Cli;

/// <summary>
/// All that a run prints, and its exit code. Answers and JSON go to standard output; everything else to standard error.
/// </summary>
internal sealed class Reporter(TextWriter output, TextWriter error, Arguments arguments, bool onTerminal)
{
    public const int Interruption = 130;

    private const int Other = 1, WrongInput = 2;

    private static readonly Flag Json = new("--json", "Prints one JSON object for each input.");
    private static readonly Flag Quiet = new("--quiet", "Prints only answers, warnings and errors.", "-q");

    public static Flag[] Options => [Json, Quiet];

    private MpiRanks? ranks;

    public int ExitCode { get; private set; }

    public bool ShowsProgress => onTerminal && !arguments.Has(Quiet) && Speaks;

    private bool Speaks => ranks?.Rank is null or 0;

    /// <summary>Whether the input or the options are at fault, rather than the machine or this program.</summary>
    public static bool IsWrongInput(Exception failure) => failure
        is (ArgumentException and not ArgumentNullException) or InvalidDataException or NotSupportedException
        or FileNotFoundException or DirectoryNotFoundException or UnauthorizedAccessException or InsufficientMemoryException;

    /// <summary>A complaint whose message starts with a path, marked as the library marks its own.</summary>
    public static ArgumentException About(string path, string cause) =>
        new($"{path}: {cause}") { Data = { [ImageFile.PathKey] = path } };

    /// <summary>From now on only the first rank reports, except that any rank that fails says why and ends them all.</summary>
    public void Share(MpiRanks? all) => ranks = all;

    /// <summary>Does the work on one input. A failure is reported, and does not stop the others.</summary>
    public void Attempt(string input, Action work)
    {
        try
        {
            work();
        }
        catch (Exception failure) when (failure is not OperationCanceledException)
        {
            Failed(failure, input);
        }
    }

    /// <summary>The result of a command whose purpose is to print.</summary>
    public void Answer(Record record, IEnumerable<string> lines)
    {
        if (!Speaks)
            return;
        foreach (string line in arguments.Has(Json) ? [record.ToJson()] : lines.Select(Words.Printable))
            output.WriteLine(line);
    }

    /// <summary>The end of the work on one input, for a command whose result is a file.</summary>
    public void Finished(Record record, string summary)
    {
        if (!arguments.Has(Quiet))
            Say(summary);
        Answer(record, []);
    }

    public void Notes(string path, IEnumerable<string> notes)
    {
        foreach (string note in arguments.Has(Quiet) ? [] : notes)
            Say($"{path}: {note}");
    }

    public void Warnings(string path, IEnumerable<string> warnings)
    {
        foreach (string warning in warnings)
            Say($"warning: {path}: {warning}");
    }

    /// <summary>A warning that only this rank knows of, unless it is the first, which reports its own.</summary>
    public void WarnAsRank(string path, string warning)
    {
        if (!Speaks)
            error.WriteLine(Words.Printable($"warning: rank {ranks!.Rank}: {path}: {warning}"));
    }

    public void Failed(Exception failure, string? input = null)
    {
        string cause = failure is OutOfMemoryException and not InsufficientMemoryException
            ? "The memory ran out. Allow more with --memory, or work on a part."
            : failure.Message;
        string message = input is null || Names(failure, input) ? cause : $"{input}: {cause}";
        string rank = ranks?.Count > 1 ? $"rank {ranks.Rank}: " : "";
        error.WriteLine(Words.Printable($"error: {rank}{message}"));
        if (input is not null)
            Answer(new() { ["input"] = input, ["error"] = message }, []);
        ExitCode = IsWrongInput(failure) && ExitCode != Other ? WrongInput : Other;
        if (ranks?.Count > 1)
            ranks.Abort(ExitCode);
    }

    public void Interrupted()
    {
        Say("Interrupted. No output is left half written.");
        ExitCode = Interruption;
    }

    /// <summary>Whether a failure's message starts with an input, or with one of the datasets in it.</summary>
    private static bool Names(Exception failure, string input) =>
        failure.Data[ImageFile.PathKey] is string path && $"{path}:".StartsWith($"{input}:", StringComparison.Ordinal);

    private void Say(string line)
    {
        if (Speaks)
            error.WriteLine(Words.Printable(line));
    }
}
