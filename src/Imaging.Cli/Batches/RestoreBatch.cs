namespace Imaging.Cli;

/// <summary>A batch of reconstructions, whose automatic choices are made on the first input and kept for the rest.</summary>
internal sealed partial class RestoreBatch
{
    private readonly Restorer restorer;
    private readonly Arguments arguments;
    private readonly MpiRanks? ranks;
    private readonly Reporter reporter;
    private readonly DeviceChoice device;
    private readonly Batch batch;
    private readonly string? initialPath, reportPath;
    private readonly NdArray? initial;
    private readonly Rehearsal? rehearsal;
    private readonly KeptChoices choices;
    private readonly long budget;
    private readonly GpuUsage usage = new();

    /// <summary>Why the input in hand has left the GPU, until that is reported.</summary>
    private readonly List<string> deviceWarnings = [];

    private RestoreBatch(
        Restorer restorer, DeviceChoice device, MpiRanks? ranks, Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        (this.restorer, this.device, this.ranks, this.arguments, this.reporter) = (restorer, device, ranks, arguments, reporter);
        budget = ScaleSettings.Budget(arguments, ranks?.LocalCount ?? 1);
        if (restorer.Rehearse is { } call)
            rehearsal = new Rehearsal(call, restorer.Options, InputOptions.Read(arguments).Precision!.Value);
        (initialPath, reportPath) = (arguments.Text(RestoreSettings.Initial), arguments.Text(RestoreSettings.Report));
        if (reportPath is not null
            && !(Path.GetExtension(reportPath).ToLowerInvariant() is ".html" or ".htm"
                && Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(reportPath)))))
            throw new ArgumentException($"--report must name an .html file in a folder that exists, unlike {reportPath}.");
        batch = new Batch(arguments, reporter, interrupt,
            [.. restorer.AlsoRead.Append(initialPath).Concat(arguments.Texts(DenoiserSettings.Source)).OfType<string>()])
        {
            Reading = restorer.Reading,
            Stored = restorer.Stored,
            Stream = Stream,
        };
        choices = new KeptChoices(restorer.Options with { Cancellation = interrupt });
        initial = initialPath is null ? null : ImageFile.Read(initialPath, InputOptions.Read(arguments)).Pixels;
        if (initial?.IsFinite() == false)
            throw new ArgumentException($"--initial {initialPath} holds NaN or an infinite value. Every value must be finite.");
    }

    public static void Run(Restorer restorer, Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        MpiRanks? ranks = arguments.Has(ScaleSettings.Mpi) ? MpiRanks.Join() : null;
        reporter.Share(ranks);
        using (var device = new DeviceChoice(arguments, ranks))
        {
            var run = new RestoreBatch(restorer, device, ranks, arguments, reporter, interrupt);
            run.batch.Run(run.Make);
        }

        ranks?.Dispose();
    }

    private int[] TimeAxesOf(ImageMetadata image, Space space) =>
        [.. Enumerable.Range(0, space.Rank).Where(a => restorer.Stored is null && space.Axes[a].Role == AxisRole.Batch && image.Axes[a] != 'C')];

    private Action<RestoreProgress>? Showing(ProgressBar? bar, Job job) =>
        bar is null ? null : progress => bar.Show(progress.Fraction, RestoreReport.Progress(progress, job, batch.Jobs.Count));

    private Product Make(Job job, ImageFile image)
    {
        List<string> doubts = [.. choices.Doubts(image)], notes = [];
        string? keptFrom = choices.Origin;
        Checkpoint? checkpoint = ScaleSettings.CheckpointOf(arguments, job, batch.Jobs.Count > 1, inTiles: false);
        (Reconstruction result, NdArray pixels) = Solve(job, image, choices.Options with { Checkpoint = checkpoint }, note =>
        {
            notes.Add(note);
            reporter.Notes(job.Input, [note]);
        });
        if (result.Stop == StopReason.Diverged)
            throw new ArithmeticException("the solver's values overflowed, so nothing was written. Try --precision double.");
        choices.Keep(result, job.Input, image);
        Device used = result.Solution.Device;
        doubts.AddRange(TakeDeviceWarnings());
        Product product = new RestoreReport(restorer, result, image, used) { KeptFrom = keptFrom }.ToProduct(doubts);

        // A GPU's memory is wanted for the next input.
        using NdArray? spent = used.IsHost || reportPath is not null ? null : result.Solution;
        return product with { Pixels = pixels, Record = product.Record.With(usage.Since(used)), Notes = notes, Written = Written };

        void Written(string command, IReadOnlyList<string> warnings)
        {
            if (checkpoint is not null)
                File.Delete(checkpoint.Path);
            if (reportPath is null)
                return;
            new Report(image.Pixels, result)
            {
                Title = job.Input,
                Summary = product.Summary,
                Overlay = restorer.Stored is null,
                Command = command,
                Warnings = warnings
            }
                .Write(batch.Jobs.Count == 1 ? reportPath : $"{Path.ChangeExtension(reportPath, null)}-{Path.GetFileName(job.Output)}.html");
        }
    }

    /// <summary>The result, and its solution in host memory. A GPU may fail as late as at that copy.</summary>
    private (Reconstruction Result, NdArray Pixels) Solve(Job job, ImageFile image, RestoreOptions options, Action<string> note)
    {
        return device.Run(image.Pixels, Steps(job, image.Pixels.Space, image), SolveOnDevice, deviceWarnings);

        (Reconstruction, NdArray) SolveOnDevice(NdArray y)
        {
            rehearsal?.Finish(y.Space);
            using NdArray? start = initial is null ? null : DeviceChoice.Place(initial, y.Device);
            using ProgressBar? bar = reporter.ShowsProgress ? new ProgressBar(Path.GetFileName(job.Input)) : null;
            RestoreOptions own = options with
            {
                TimeAxes = TimeAxesOf(image, y.Space),
                Memory = y.Device.IsHost ? budget : null,
                Initial = start,
                Progress = Showing(bar, job),
            };
            try
            {
                Reconstruction result = restorer.Solve(y, new RestoreInput(job.Input, image, own, note));
                return (result, y.Device.IsHost ? result.Solution : result.Solution.To(Device.Cpu));
            }
            catch (ArgumentException failure) when (failure.Message.StartsWith("The initial array", StringComparison.Ordinal))
            {
                throw new ArgumentException($"--initial {initialPath} does not fit. {failure.Message.Split(". ")[0]}.", failure);
            }
        }
    }

    /// <summary>A resumed batch must make the choices of the run that it continues, so it tunes on the same inputs.</summary>
    private void TuneOnSkipped(Job next)
    {
        foreach (Job job in batch.Jobs.Take(next.Index).Reverse().TakeWhile(job => job.IsSkipped).Reverse())
        {
            if (choices.AreSettled)
                return;
            try
            {
                if (InTiles(job, (tiles, info, _) => Adopt(tiles.Choose(), job, info)) is not null)
                    continue;
                ImageFile image = batch.Read(job.Input);
                Reconstruction trial = Solve(job, image, choices.Options, _ => { }).Result;
                choices.Keep(trial, job.Input, image);
                trial.Solution.Dispose();
            }
            catch (Exception failure) when (Reporter.IsWrongInput(failure))
            {
                reporter.Warnings(job.Input, [$"The automatic choices cannot be made on this skipped input: {failure.Message}"]);
            }
        }
    }
}
