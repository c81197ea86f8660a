namespace Imaging.Cli;

/// <summary>The loop of every command that turns files into files: read, call the command, write, report.</summary>
internal sealed class Batch
{
    private readonly Arguments arguments;
    private readonly Reporter reporter;
    private readonly CancellationToken interrupt;
    private readonly ReadOptions reading;
    private readonly WriteOptions writing;

    /// <summary>Plans the batch and makes its folder, so a command reads its own options first.</summary>
    public Batch(Arguments arguments, Reporter reporter, CancellationToken interrupt, params string[] alsoRead)
    {
        (this.arguments, this.reporter, this.interrupt) = (arguments, reporter, interrupt);
        (reading, writing) = (InputOptions.Read(arguments), OutputOptions.Read(arguments));
        Jobs = Plan.Make(arguments, alsoRead);
    }

    public IReadOnlyList<Job> Jobs { get; }

    /// <inheritdoc cref="WriteOptions.KeepStoredType"/>
    public bool KeepsStoredType { get; init; }

    /// <summary>Adapts the options to a file, for a command that knows its axes.</summary>
    public Func<string, ReadOptions, ReadOptions>? Reading { get; init; }

    /// <inheritdoc cref="Restorer.Stored"/>
    public Func<Space, Space>? Stored { get; init; }

    /// <summary>Makes and writes an output without holding the input whole; or gives null if the input is to be read whole.</summary>
    public Func<Job, Product?>? Stream { get; init; }

    public ImageReader Open(string path) => ImageReader.Open(path, Reading?.Invoke(path, reading) ?? reading);

    /// <summary>The options for an output, with the command that made it.</summary>
    public WriteOptions Writing(Job job, Product product) =>
        writing with { KeepStoredType = KeepsStoredType, History = Tool.History(arguments.Resolve([job.Input], product.Resolved)) };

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
                reporter.Finished(record.With(new() { ["skipped"] = true }), $"{job.Input}: skipped, since {job.Output} exists.");
                continue;
            }

            reporter.Attempt(job.Input, () => Run(job, record, make));

            // Left to itself, the collector lets the arrays of several inputs pile up.
            if (job != Jobs[^1])
                GC.Collect();
        }
    }

    /// <summary>Finds a folder that cannot be written before the work instead of after it.</summary>
    private static void RequireWritable(string output)
    {
        string folder = Path.GetDirectoryName(Places.Identify(output))!;
        try
        {
            File.Create(Path.Join(folder, $".{Path.GetRandomFileName()}"), 0, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new ArgumentException($"{output}: no file can be made in {folder}. Give another --output.", failure);
        }
    }

    private void Run(Job job, Record record, Func<Job, ImageFile, Product> make)
    {
        // Each check comes as early as it can, since reading may take minutes and the work hours. A missing input is named first.
        if (Path.Exists(Places.FileOf(job.Input)))
        {
            ImageFile.CheckTarget(job.Output, null, writing);
            RequireWritable(job.Output);
        }

        Product product = Stream?.Invoke(job) ?? Whole(job, make);
        reporter.Warnings(job.Input, product.Warnings);
        reporter.Warnings(job.Output, product.Losses);
        product.Written?.Invoke(
            $"{arguments.Resolve([job.Input], product.Resolved)} -o {Arguments.Quote(job.Output)}", [.. product.Warnings, .. product.Losses]);
        record.With(product.Record).With(new() { ["notes"] = product.Notes, ["warnings"] = product.Warnings.Concat(product.Losses) });
        reporter.Finished(record, $"{job.Input} -> {job.Output}: {product.Summary}");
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
        return product with { Losses = result.Write(job.Output, Writing(job, product)), Notes = [.. image.Notes, .. product.Notes] };
    }
}
