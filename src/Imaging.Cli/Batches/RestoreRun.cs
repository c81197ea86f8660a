namespace Imaging.Cli;

/// <summary>
/// One input of a <see cref="RestoreBatch"/>: its plan, from its header alone, and its solve in tiles or in one piece.
/// </summary>
internal sealed partial class RestoreRun
{
    private readonly RestoreBatch batch;
    private readonly Job job;
    private readonly ImageInfo info;
    private readonly ArraySource source;
    private readonly RestoreTask task;
    private readonly string? keptFrom;
    private readonly List<string> warnings = [];
    private readonly List<string> notes = [];

    /// <summary>Warnings that could not wait for the end, and so have been printed.</summary>
    private readonly List<string> warned = [];

    private ProgressBar? bar;
    private bool printsNotes;

    /// <param name="batch">Its batch.</param>
    /// <param name="job">Its paths.</param>
    /// <param name="reader">Its file, which only tiles go on reading.</param>
    public RestoreRun(RestoreBatch batch, Job job, ImageReader reader)
    {
        this.batch = batch;
        this.job = job;
        info = reader.Info;
        keptFrom = batch.Origin?.Path;
        warnings.AddRange(batch.Origin?.Doubts(info) ?? []);

        RestoreOptions options =
            batch.Options with { TimeAxes = TimeAxes(reader.Space), Progress = Reporter.ShowsProgress ? Show : null };
        (source, options) = batch.Restorer.Select(reader, job.Input, options);
        var input = new RestoreInput(source.Space, info, options, Note) { KeptPsf = batch.KeptPsf };
        skewed = batch.Restorer.SkewedTaskFor?.Invoke(input);
        task = batch.WithInitial(skewed?.Task ?? batch.Restorer.TaskFor(input));
        task = WithPsfSettled(task);
        if (ErrorPath is { } path)
            ImageFile.CheckTarget(path, ErrorSpace);
        long native = DenoiserSettings.NamesModel(batch.Arguments) ? options.Denoiser!.FixedBytes : 0;
        Machine.Budget.Reserve(task.FixedBytes, outside: native);
    }

    private Reporter Reporter => batch.Reporter;

    private Machine Machine => batch.Machine;

    private Space StoredSpace => batch.Restorer.Stored?.Invoke(task.ResultSpace) ?? UprightSpace;

    private string? ErrorPath => batch.ErrorFiles?.PathOf(job);

    private Space ErrorSpace => StoredSpace.To(IsDouble ? ElementType.Float64 : ElementType.Float32);

    private bool IsDouble => task.ResultSpace.Type is ElementType.Float64 or ElementType.Complex128;

    /// <summary>The metadata that the output keeps.</summary>
    private ImageInfo? Kept => batch.Restorer.Stored is null ? info : null;

    /// <summary>The cost of this input and of those to come, which decides whether a GPU pays.</summary>
    private double Cost => task.Cost * Math.Max(1, batch.Files.Jobs.Skip(job.Index).Count(later => !later.IsSkipped));

    /// <summary>Makes the choices of a skipped input, and hands them on; false if none is left to make.</summary>
    public bool TryChoose()
    {
        if (!task.MakesChoices)
            return false;
        if (PlanTiles(checkpoint: Machine.Ranks is null ? null : CheckpointFor(inTiles: true)) is { } tiles)
        {
            batch.HandOn(tiles.Choose(), job, info);
            return true;
        }

        Reconstruction trial = Solve(batch.Files.Read(job.Input).Pixels, checkpoint: null, withErrors: false).Result;
        trial.Solution.Dispose();
        batch.HandOn(trial, job, info);
        return true;
    }

    public Product InOnePiece(ImageFile image)
    {
        StartNotes();
        Checkpoint? checkpoint = CheckpointFor(inTiles: false);
        (Reconstruction result, NdArray pixels, NdArray? errors) = Solve(image.Pixels, checkpoint, task.Options.Uncertainty);
        if (result.Stop == StopReason.Diverged)
            throw new ArithmeticException("the solver's values overflowed, so nothing was written. Try --precision double.");
        batch.HandOn(result, job, info);
        Product product = ProductOf(result, result.Solution.Device, isFinal: true);
        if (result.Stop != StopReason.Cancelled)
            SavePsf(result, product);
        (result, pixels, errors) = SetUpright((result, pixels, errors));

        // The map is written first, so that an output which exists has one.
        if (errors is not null && result.Stop != StopReason.Cancelled)
        {
            ImageFile map = Kept is null ? new(errors.Reshape(ErrorSpace.To(errors.Device))) : image with { Pixels = errors };
            (map with { Alpha = null }).Write(ErrorPath!, SideFiles.Writing(batch.Files.Writing(job, product)));
        }

        // A GPU's memory is wanted for the next input.
        string? page = batch.ReportOf(job);
        if (!result.Solution.Device.IsHost && page is null)
        {
            result.Solution.Dispose();
            result.Uncertainty?.Dispose();
        }

        return product with { Pixels = pixels, Written = Written };

        void Written(string command, IReadOnlyList<string> allWarnings)
        {
            if (checkpoint is not null && File.Exists(checkpoint.Path))
                File.Delete(checkpoint.Path);
            if (page is null)
                return;
            var report = new Report(AsShown(image.Pixels), result)
            {
                Title = job.Input,
                Summary = product.Summary,
                Overlay = task.DataIsPicture,
                Command = command,
                Warnings = allWarnings,
            };
            report.Write(page);
        }
    }

    /// <summary>The result, and its arrays in host memory. A GPU may fail as late as at those copies.</summary>
    private (Reconstruction Result, NdArray Pixels, NdArray? Errors) Solve(
        NdArray pixels, Checkpoint? checkpoint, bool withErrors)
    {
        if (pixels.Length != task.Data.Length)
        {
            ArraySource selected = batch.Restorer.Select(ArraySource.From(pixels), job.Input, batch.Options).Data;
            selected = skewed?.Spread(selected) ?? selected;
            pixels = selected.Read(new long[selected.Space.Rank], [.. selected.Space.Shape]);
        }

        return Machine.Run(task.Data, Cost, SolveOn, warnings);

        (Reconstruction, NdArray, NdArray?) SolveOn(Device device)
        {
            batch.Restorer.Rehearsal?.Finish(task, device);
            using NdArray y = device.IsHost ? pixels.Reshape(pixels.Space.To(device)) : pixels.To(device);
            using ProgressBar? shown = StartBar();
            long? memory = Machine.Budget.LeavesToCard(device, HostBytes()) ? null : Machine.Budget.ArraysOn(device);
            RestoreOptions options = task.Options with { Memory = memory, Checkpoint = checkpoint, Uncertainty = withErrors };
            Reconstruction result = task.With(options).Run(y);
            return device.IsHost
                ? (result, result.Solution, result.Uncertainty)
                : (result, result.Solution.To(Device.Cpu), result.Uncertainty?.To(Device.Cpu));
        }
    }

    private RestoreTask Within(long? memory, Checkpoint? checkpoint) =>
        task.With(task.Options with { Memory = memory, Checkpoint = checkpoint });

    /// <summary>
    /// What the host holds for an input in one piece, wherever it is solved, at the dearest of reading, writing and reporting.
    /// </summary>
    private long HostBytes()
    {
        long pixels = new Space([.. info.Shape]).To(task.Data.Type).Bytes;
        long alpha = info.HasAlpha ? pixels : 0;
        long writing = ImageFile.WritingBytes(job.Output, StoredSpace, OutputOptions.Read(batch.Arguments), Kept);
        long reporting = batch.ReportOf(job) is null ? 0 : Report.BytesFor(task.ResultSpace);
        long results = task.ResultSpace.Bytes + UprightBytes;
        if (ErrorPath is { } path)
        {
            results += ErrorSpace.Bytes;
            writing = Math.Max(writing, ImageFile.WritingBytes(path, ErrorSpace));
        }

        return pixels + alpha + Math.Max(source.ReadingBytes, results + Math.Max(writing, reporting));
    }

    private Checkpoint? CheckpointFor(bool inTiles)
    {
        Checkpoint? checkpoint = ScaleSettings.CheckpointOf(batch.Arguments, job, batch.Files.Jobs.Count > 1, inTiles);
        return checkpoint is null ? null : checkpoint with { Note = Note, Warn = WarnNow };
    }

    /// <param name="result">What has been chosen, or done.</param>
    /// <param name="device">Where.</param>
    /// <param name="isFinal">Whether the work is over, so that a GPU's counters are read.</param>
    private Product ProductOf(RestoreSummary result, Device device, bool isFinal)
    {
        var report = new RestoreReport(batch.Restorer, result, info, device) { KeptFrom = keptFrom };
        Product product = report.ToProduct(warnings.Distinct());
        if (ErrorPath is { } path)
            product.Record["uncertainty"] = path;
        if (batch.PsfFiles is { } files)
            product.Record["psfFile"] = files.PathOf(job);
        if (isFinal)
        {
            product.Record.With(Machine.Usage.Since(device));
            Array.ForEach([.. result.Notes.Except(notes)], Note);
        }

        return product with { Notes = notes, Warned = warned };
    }

    private int[] TimeAxes(Space space) => batch.Restorer.Stored is null ? InputOptions.TimeAxes(space, info) : [];

    private ProgressBar? StartBar() => bar = Reporter.ShowsProgress ? new ProgressBar(Path.GetFileName(job.Input)) : null;

    private void Show(RestoreProgress progress) =>
        bar?.Show(progress.Fraction, RestoreReport.Progress(progress, job, batch.Files.Jobs.Count));

    /// <summary>The notes of the plan follow those of the file. A skipped input prints none.</summary>
    private void StartNotes()
    {
        printsNotes = true;
        Reporter.Notes(job.Input, notes);
    }

    private void Note(string note)
    {
        notes.Add(note);
        if (printsNotes)
            Reporter.Notes(job.Input, [note]);
    }

    private void WarnNow(string warning)
    {
        warned.Add(warning);
        Reporter.Warnings(job.Input, [warning]);
        Reporter.WarnAsRank(job.Input, warning);
    }
}
