namespace Imaging.Cli;

/// <summary>One input, its place in the batch, and the path of its output.</summary>
internal sealed record Job(int Index, string Input, string Output, bool IsSkipped);

/// <summary>Gives each input its output, and refuses a batch that would lose a file, before any work.</summary>
internal static class Plan
{
    /// <param name="arguments">The command line.</param>
    /// <param name="alsoRead">Files that options name, which must not be overwritten either.</param>
    public static IReadOnlyList<Job> Make(Arguments arguments, IEnumerable<string> alsoRead)
    {
        List<string> inputs = Wildcards.Expand(arguments.Files);
        if (arguments.Text(OutputOptions.Output) is not { Length: > 0 } output)
            throw new ArgumentException("--output is missing. Give -o with a file, or with a folder for several inputs.");
        string? format = arguments.Get(OutputOptions.Format, Extension);
        bool toFolder = inputs.Count > 1 || Directory.Exists(output) || Path.EndsInDirectorySeparator(output);
        if (toFolder && File.Exists(Path.TrimEndingDirectorySeparator(output)))
            throw new ArgumentException($"--output must be a folder here, but {output} is a file. Name a folder.");
        if (format is not null)
            RequireKnown(format);
        if (!toFolder)
            RequireExtension(output, format);

        bool resume = arguments.Has(OutputOptions.SkipExisting);
        List<Job> jobs = [];
        foreach (string input in inputs)
        {
            string target = toFolder ? Path.Join(output, NameFor(input, format)) : output;
            bool isSkipped = resume && File.Exists(Places.FileOf(target));
            jobs.Add(new Job(jobs.Count, input, target, isSkipped));
        }

        RefuseLosses(jobs, [.. inputs, .. alsoRead]);
        if (toFolder)
            MakeFolder(output);
        return jobs;
    }

    /// <summary>The output of a command that makes one file, whatever it reads.</summary>
    public static string OneOutput(Arguments arguments, List<string> read)
    {
        if (arguments.Text(OutputOptions.Output) is not { } output || !Path.HasExtension(Places.FileOf(output)))
            throw new ArgumentException("--output must name a file here, with an extension that picks its format.");
        RefuseLosses([new Job(0, arguments.Files.Concat(read).First(), output, IsSkipped: false)], read);
        RequireWritable(OutputOptions.Output, output);
        return output;
    }

    /// <summary>Finds a file that cannot be written before the work instead of after it.</summary>
    public static void RequireWritable(Setting option, string path)
    {
        try
        {
            ImageFile.CheckWritable(path);
        }
        catch (ArgumentException failure)
        {
            throw new ArgumentException($"{failure.Message} Give another {option.Name}.", failure);
        }
    }

    private static ValueKind<string> Extension => new("an extension, such as tif or png", text =>
    {
        string name = text.TrimStart('.');
        bool isPlain = name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '.');
        return name.Length > 0 && isPlain ? "." + name : null;
    });

    private static void RequireKnown(string format)
    {
        try
        {
            ImageFile.CheckTarget(format);
        }
        catch (NotSupportedException failure)
        {
            throw new ArgumentException($"--format {failure.Message}", failure);
        }
    }

    private static void RequireExtension(string output, string? format)
    {
        const string Cure = "To write into a folder, end -o with a slash.";
        string file = Places.FileOf(output);
        if (!Path.HasExtension(file))
            throw new ArgumentException($"--output {output} has no extension to pick a format. {Cure}");
        if (format is not null && !file.EndsWith(format, StringComparison.OrdinalIgnoreCase))
            throw new ArgumentException($"--format {format[1..]} contradicts --output {output}. {Cure}");
    }

    private static string NameFor(string input, string? format)
    {
        string name = Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(Places.ValuesOf(input))));
        if (Directory.Exists(input))
            return name + (format ?? ".tif");
        return format is null ? name : Path.GetFileNameWithoutExtension(name) + format;
    }

    private static void RefuseLosses(List<Job> jobs, List<string> read)
    {
        Dictionary<string, string> sources = new(Places.Comparer), targets = new(Places.Comparer);
        foreach (string path in read)
            sources.TryAdd(Places.Identify(path), path);
        foreach (Job job in jobs)
        {
            string place = Places.Identify(job.Output);
            if (sources.TryGetValue(place, out string? source))
                throw new ArgumentException($"{job.Output} would overwrite the input {source}. Give another --output.");
            if (Path.GetDirectoryName(place) is { } folder && sources.TryGetValue(folder, out source))
                throw new ArgumentException($"{job.Output} would lie among the slices of {source}. Give another --output.");
            if (!targets.TryAdd(place, job.Input))
            {
                throw new ArgumentException(
                    $"{targets[place]} and {job.Input} would both be written to {job.Output}. Rename one, or run them apart.");
            }
        }
    }

    private static void MakeFolder(string folder)
    {
        try
        {
            Directory.CreateDirectory(folder);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new ArgumentException($"--output {folder} cannot be made: {failure.Message}", failure);
        }
    }
}
