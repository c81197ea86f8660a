namespace Imaging.Cli;

/// <summary>A batch of reconstructions, whose automatic choices are made on the first input and kept for the rest.</summary>
internal sealed class RestoreBatch
{
    private readonly Restorer restorer;
    private readonly Reporter reporter;
    private readonly DeviceChoice device;
    private readonly Batch batch;
    private readonly string? initialPath, reportPath;
    private readonly NdArray? initial;
    private readonly Rehearsal? rehearsal;
    private readonly KeptChoices choices;

    private RestoreBatch(
        Restorer restorer, DeviceChoice device, Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        (this.restorer, this.device, this.reporter) = (restorer, device, reporter);
        if (restorer.Rehearse is { } call)
            rehearsal = new Rehearsal(call, restorer.Options, InputOptions.Read(arguments).Precision!.Value);
        (initialPath, reportPath) = (arguments.Text(RestoreSettings.Initial), arguments.Text(RestoreSettings.Report));
        if (reportPath is not null
            && !(Path.GetExtension(reportPath).ToLowerInvariant() is ".html" or ".htm" && Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(reportPath)))))
            throw new ArgumentException($"--report must name an .html file in a folder that exists, unlike {reportPath}.");
        batch = new Batch(arguments, reporter, interrupt, [.. restorer.AlsoRead.Append(initialPath).Concat(arguments.Texts(DenoiserSettings.Source)).OfType<string>()])
        {
            Reading = restorer.Reading,
            Wrap = restorer.Wrap,
        };
        choices = new KeptChoices(restorer.Options with { Cancellation = interrupt });
        initial = initialPath is null ? null : ImageFile.Read(initialPath, InputOptions.Read(arguments)).Pixels;
        if (initial?.IsFinite() == false)
            throw new ArgumentException($"--initial {initialPath} holds NaN or an infinite value. Every value must be finite.");
    }

    public static void Run(Restorer restorer, Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        using var device = new DeviceChoice(arguments);
        var run = new RestoreBatch(restorer, device, arguments, reporter, interrupt);
        run.batch.Run(run.Make);
    }

    private static int[] TimeAxesOf(ImageFile image) => [.. Enumerable.Range(0, image.Axes.Length)
        .Where(a => image.Pixels.Space.Axes[a].Role == AxisRole.Batch && image.Axes[a] != 'C')];

    private Product Make(Job job, ImageFile image)
    {
        TuneOnSkipped(job);
        List<string> doubts = [.. choices.Doubts(image)], notes = [];
        string? keptFrom = choices.Origin;
        Reconstruction result = Solve(job, image, choices.Options, doubts, note =>
        {
            notes.Add(note);
            reporter.Notes(job.Input, [note]);
        });
        if (result.Stop == StopReason.Diverged)
            throw new ArithmeticException("the solver's values overflowed, so nothing was written. Try --precision double.");
        choices.Keep(result, job.Input, image);
        Product product = new RestoreReport(restorer, result, image) { KeptFrom = keptFrom }.ToProduct(doubts) with { Notes = notes };
        Report? page = reportPath is null ? null : new(image.Pixels, result) { Title = job.Input, Summary = product.Summary, Overlay = restorer.Wrap is null };
        return product with
        {
            Written = page is null ? null : (command, warnings) => (page with { Command = command, Warnings = warnings }).Write(
                batch.Jobs.Count == 1 ? reportPath! : $"{Path.ChangeExtension(reportPath, null)}-{Path.GetFileName(job.Output)}.html"),
        };
    }

    private Reconstruction Solve(Job job, ImageFile image, RestoreOptions options, List<string> doubts, Action<string> note)
    {
        double steps = restorer.Cost * Math.Max(1, batch.Jobs.Skip(job.Index).Count(later => !later.IsSkipped));
        return device.Run(image.Pixels, steps, SolveOnDevice, doubts);

        Reconstruction SolveOnDevice(NdArray y)
        {
            rehearsal?.Finish(y.Space);
            using NdArray? start = initial is null ? null : DeviceChoice.Place(initial, y.Device);
            using ProgressBar? bar = reporter.ShowsProgress ? new ProgressBar(Path.GetFileName(job.Input)) : null;
            RestoreOptions own = options with
            {
                TimeAxes = restorer.Wrap is null ? TimeAxesOf(image) : [],
                Initial = start,
                Progress = bar is null
                    ? null
                    : progress => bar.Show(progress.Fraction, RestoreReport.Progress(progress, job, batch.Jobs.Count)),
            };
            try
            {
                return restorer.Solve(new RestoreInput(job.Input, image, y, own, note));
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
                ImageFile image = batch.Read(job.Input);
                Reconstruction trial = Solve(job, image, choices.Options, [], _ => { });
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
