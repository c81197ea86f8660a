namespace Imaging.Cli;

/// <summary>
/// A batch of reconstructions, each of which hands its automatic choices on, so that the results are comparable.
/// </summary>
internal sealed class RestoreBatch
{
    private readonly string? initialPath;
    private readonly NdArray? initial;
    private readonly string? reportPath;

    /// <summary>The input in hand, between its plan and its solve in one piece.</summary>
    private RestoreRun? planned;

    /// <summary>Whether a skipped input has shown that nothing is left to choose.</summary>
    private bool isSettled;

    private RestoreBatch(Restorer restorer, Machine machine, Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        Restorer = restorer;
        Machine = machine;
        Arguments = arguments;
        Reporter = reporter;
        Options = restorer.Options with { Cancellation = interrupt };
        initialPath = arguments.Text(RestoreSettings.Initial);
        reportPath = RestoreSettings.ReportPath(arguments);

        string[] alsoRead =
        [
            .. restorer.AlsoRead, .. arguments.Texts(RestoreSettings.Initial), .. arguments.Texts(DenoiserSettings.Source),
            .. SensorSettings.Files(arguments),
        ];
        Files = new Batch(arguments, reporter, interrupt, alsoRead)
        {
            Reading = restorer.Reading,
            Stored = restorer.Stored,
            Stream = Plan,
        };
        foreach (Job job in Files.Jobs.Where(job => !job.IsSkipped))
        {
            if (ReportOf(job) is { } page)
                Files.RequireSideFile(RestoreSettings.Report, page);
        }

        ErrorFiles = SideFiles.Plan(RestoreSettings.Uncertainty, arguments, Files, reporter);
        PsfFiles = SideFiles.Plan(PsfSettings.Output, arguments, Files, reporter);

        initial = initialPath is null ? null : ImageFile.Read(initialPath, InputOptions.Read(arguments)).Pixels;
        if (initial?.IsFinite() == false)
            throw new ArgumentException($"--initial {initialPath} holds NaN or an infinite value. Every value must be finite.");
    }

    public Restorer Restorer { get; }

    public Machine Machine { get; }

    public Arguments Arguments { get; }

    public Reporter Reporter { get; }

    public Batch Files { get; }

    /// <summary>Null without <c>--uncertainty</c>.</summary>
    public SideFiles? ErrorFiles { get; }

    /// <summary>Null without <c>--psf-out</c>.</summary>
    public SideFiles? PsfFiles { get; }

    /// <summary>The PSF that was found in the picture of <c>--psf-from</c>.</summary>
    public Psf? KeptPsf { get; private set; }

    /// <summary>What was given, with the choices so far.</summary>
    public RestoreOptions Options { get; private set; }

    /// <summary>The first input on which anything was chosen.</summary>
    public Origin? Origin { get; private set; }

    /// <summary>Whether each input has a blur of its own, so that none takes over another's choices.</summary>
    private bool KeepsApart => Restorer.IsBlind && KeptPsf is null;

    public static void Run(Restorer restorer, Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        MpiRanks? ranks = arguments.Ranks;
        reporter.Share(ranks);
        using (var machine = new Machine(arguments, ranks))
        {
            var batch = new RestoreBatch(restorer, machine, arguments, reporter, interrupt);
            if (arguments.Text(PsfSettings.Lender) is { } lender)
                batch.BorrowPsf(lender);
            batch.Files.Run((_, image) => batch.planned!.InOnePiece(image));
        }

        ranks?.Dispose();
    }

    /// <summary>Adopts what an input chose. One that shows no noise leaves no mark on those that follow.</summary>
    public void HandOn(RestoreSummary result, Job job, ImageInfo file)
    {
        if (!result.MadeChoices || KeepsApart)
            return;
        Options = result.Tuned with { Checkpoint = null, Initial = null, Progress = null };
        Origin ??= new Origin(job.Input, file);
    }

    /// <summary>A task with the start of <c>--initial</c>, if there is one.</summary>
    public RestoreTask WithInitial(RestoreTask task)
    {
        try
        {
            return initial is null ? task : task.With(task.Options with { Initial = initial });
        }
        catch (ArgumentException failure)
        {
            throw new ArgumentException($"--initial {initialPath} does not fit. {failure.Message}", failure);
        }
    }

    /// <summary>Where an input's report goes; null if there is none. A batch adds each output's name.</summary>
    public string? ReportOf(Job job) => reportPath is null || Files.Jobs.Count == 1
        ? reportPath
        : $"{Path.ChangeExtension(reportPath, null)}-{Path.GetFileName(job.Output)}.html";

    private void BorrowPsf(string path)
    {
        using ImageReader reader = Files.Open(path);
        Job job = Files.Jobs[0] with { Input = path };
        KeptPsf = Arguments.Naming($"{PsfSettings.Lender.Name} {path}", () => new RestoreRun(this, job, reader).Lend());
    }

    /// <summary>Solves an input in tiles; or gives null if it is to be read whole.</summary>
    private Product? Plan(Job job)
    {
        ChooseOnSkipped(job);
        using ImageReader reader = Files.Open(job.Input);
        try
        {
            planned = new RestoreRun(this, job, reader);
        }
        catch (ArgumentException)
        {
            // How the file was read may be why it does not suit the task.
            Reporter.Notes(job.Input, reader.Info.Notes);
            throw;
        }

        return planned.InTiles();
    }

    /// <summary>A resumed batch must make the choices of the run that it continues, so it tunes on the same inputs.</summary>
    private void ChooseOnSkipped(Job next)
    {
        int first = next.Index;
        while (first > 0 && Files.Jobs[first - 1].IsSkipped)
            first--;
        for (int index = first; index < next.Index && !isSettled && !KeepsApart; index++)
        {
            Job job = Files.Jobs[index];
            try
            {
                using ImageReader reader = Files.Open(job.Input);
                isSettled = !new RestoreRun(this, job, reader).TryChoose();
            }
            catch (Exception failure) when (Reporter.IsWrongInput(failure))
            {
                Reporter.Warnings(job.Input, [$"The automatic choices cannot be made on this skipped input: {failure.Message}"]);
            }
        }
    }
}
