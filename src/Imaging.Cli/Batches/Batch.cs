namespace Imaging.Cli;

/// <summary>The loop of every command that turns files into files: read, call the command, write, report.</summary>
internal sealed class Batch
{
    private readonly Arguments arguments;
    private readonly Reporter reporter;
    private readonly CancellationToken interrupt;
    private readonly ReadOptions reading;
    private readonly WriteOptions writing;
    private readonly string[] alsoRead;

    /// <summary>What each file that the batch reads or writes is to it, by <see cref="Places.Identify"/>.</summary>
    private Dictionary<string, string>? uses;

    /// <summary>Plans the batch and makes its folder, so a command reads its own options first.</summary>
    public Batch(Arguments arguments, Reporter reporter, CancellationToken interrupt, params string[] alsoRead)
    {
        this.arguments = arguments;
        this.reporter = reporter;
        this.interrupt = interrupt;
        this.alsoRead = alsoRead;
        reading = InputOptions.Read(arguments);
        writing = OutputOptions.Read(arguments);
        Jobs = Plan.Make(arguments, alsoRead);
    }

    public IReadOnlyList<Job> Jobs { get; }

    /// <inheritdoc cref="WriteOptions.KeepStoredType"/>
    public bool KeepsStoredType { get; init; }

    /// <summary>Adapts the options to a file, for a command that knows its axes.</summary>
    public Func<string, ReadOptions, ReadOptions>? Reading { get; init; }

    /// <inheritdoc cref="Restorer.Stored"/>
    public Func<Space, Space>? Stored { get; init; }

    /// <summary>Makes and writes an output without holding the input whole; null means that it is to be read whole.</summary>
    public Func<Job, Product?>? Stream { get; init; }

    public ImageReader Open(string path) => ImageReader.Open(path, Reading?.Invoke(path, reading) ?? reading);

    /// <summary>The options for an output, with the command that made it.</summary>
    public WriteOptions Writing(Job job, Product product) =>
        writing with { KeepStoredType = KeepsStoredType, History = Tool.History(CommandOf(job, product)) };

    /// <summary>Refuses a file such as a report if it cannot be written, or would replace an input or an output.</summary>
    public void RequireSideFile(Setting option, string path)
    {
        uses ??= Uses();
        if (uses.TryGetValue(Places.Identify(path), out string? use))
            throw new ArgumentException($"{option.Name} {path} would overwrite {use}. Give another {option.Name}.");
        Plan.RequireWritable(option, path);
        uses[Places.Identify(path)] = $"the file of {option.Name}";
    }

    /// <summary>Reads a file as the inputs are read: the same part, axes and precision.</summary>
    public ImageFile Read(string path) => ImageFile.Read(path, Reading?.Invoke(path, reading) ?? reading);

    public void Run(Func<Job, ImageFile, Product> make)
    {
        foreach (Job job in Jobs)
        {
            interrupt.ThrowIfCancellationRequested();
            var record = new Record { ["input"] = job.Input, ["output"] = job.Output };
            if (job.IsSkipped)
            {
                record["skipped"] = true;
                reporter.Finished(record, $"{job.Input}: skipped, since {job.Output} exists.");
                continue;
            }

            reporter.Attempt(job.Input, () => Run(job, record, make));

            // Left to itself, the collector lets the arrays of several inputs pile up.
            if (job != Jobs[^1])
                GC.Collect();
        }
    }

    private string CommandOf(Job job, Product product) => arguments.Resolve([job.Input], product.Resolved);

    private Dictionary<string, string> Uses()
    {
        Dictionary<string, string> found = new(Places.Comparer);
        foreach (string input in Jobs.Select(job => job.Input).Concat(alsoRead))
            found.TryAdd(Places.Identify(input), $"the input {input}");
        foreach (Job job in Jobs)
            found.TryAdd(Places.Identify(job.Output), $"the output {job.Output}");
        return found;
    }

    private void Run(Job job, Record record, Func<Job, ImageFile, Product> make)
    {
        // Each check comes as early as it can, since reading may take minutes and the work hours. A missing input is named first.
        if (Path.Exists(Places.FileOf(job.Input)))
        {
            ImageFile.CheckTarget(job.Output, null, writing);
            Plan.RequireWritable(OutputOptions.Output, job.Output);
        }

        Product product = Stream?.Invoke(job) ?? Whole(job, make);
        reporter.Warnings(job.Input, product.Warnings.Where(warning => !product.Warned.Contains(warning)));
        reporter.Warnings(job.Output, product.Losses);
        string[] warnings = [.. product.Warnings, .. product.Losses];
        product.Written?.Invoke($"{CommandOf(job, product)} -o {Arguments.Quote(job.Output)}", warnings);
        record.With(product.Record);
        record["notes"] = product.Notes;
        record["warnings"] = warnings;
        reporter.Finished(record, $"{job.Input} -> {job.Output}: {product.Summary}");
        if (product.Verdict.Length > 0)
            reporter.Notes(job.Output, [product.Verdict]);
    }

    private Product Whole(Job job, Func<Job, ImageFile, Product> make)
    {
        ImageFile image = Read(job.Input);
        ImageFile.CheckTarget(job.Output, Stored is null ? image.Pixels.Space : null, writing);
        reporter.Notes(job.Input, image.Notes);
        interrupt.ThrowIfCancellationRequested();

        Product product = make(job, image);
        interrupt.ThrowIfCancellationRequested();
        NdArray pixels = product.Pixels!;
        ImageFile result = Stored is null ? image with { Pixels = pixels } : new(pixels.Reshape(Stored(pixels.Space)));
        IReadOnlyList<string> losses = result.Write(job.Output, Writing(job, product));
        return product with { Losses = losses, Notes = [.. image.Notes, .. product.Notes] };
    }
}
