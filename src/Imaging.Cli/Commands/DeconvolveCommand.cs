namespace Imaging.Cli;

internal sealed class DeconvolveCommand() : Verb(
    "deconvolve",
    "Removes a blur from pictures, volumes and stacks, or first finds it.",
    "IN... --psf PSF -o OUT",
    [
        PsfSettings.Source, PsfGridSettings.Grid, PsfSettings.Fit, PsfSettings.Lender, PsfSettings.Output,
        Method, .. BlurSettings.ForRestoring, NoAcceleration, RestoreSettings.Width, .. RestoreSettings.All,
        BlurSettings.Haze, ScaleSettings.Mpi, .. SkewSettings.ForRestoring,
    ])
{
    private static readonly Setting Method = new(
        "--method",
        "pnp|tv|tgv|hessian|wavelet|wiener|rl|rl-pnp|points|gaussian",
        "The prior, or Richardson-Lucy. Default: rl for a volume or an optical PSF; "
        + "tv for a very wide PSF or a steady motion that auto found, "
        + "and with --lambda, solver options or noise other than Gaussian; else pnp. "
        + "A linear filter, points, or for a stack rl-pnp, replaces the default if it tests well.");

    private static readonly Flag NoAcceleration =
        new("--no-acceleration", "Takes the textbook's Richardson-Lucy steps.") { IsAdvanced = true, IsRecorded = true };

    public override string Example => "data/camera-blurred.png --psf motion:15,30 -o sharp.png";

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        DeconvolveOptions options = BlurSettings.Read(arguments, Method) with { Accelerated = !arguments.Has(NoAcceleration) };
        options = options with { Haze = BlurSettings.HazeOf(arguments) };
        Func<ImageMetadata, Psf> psf = PsfSettings.Read(arguments, reporter)
            ?? throw new ArgumentException("--psf is missing. Give a file, a description such as gaussian:2, or auto.");
        bool isBlind = PsfSettings.IsBlind(arguments);
        bool fits = arguments.Has(PsfSettings.Fit), isLent = arguments.Has(PsfSettings.Lender);
        if (isLent && !isBlind && !fits)
            throw new ArgumentException("--psf-from applies only with --psf auto or --fit-psf.");
        SkewedScan? scan = SkewSettings.Read(arguments);
        var restorer = new Restorer(Method, options, TaskFor)
        {
            AlsoRead = [.. BlurSettings.Files(arguments), .. arguments.Texts(PsfSettings.Lender)],
            IsBlind = isBlind,
            Scan = scan,
            SkewedTaskFor = scan is null ? null : input => scan.Plan(input, psf(input.File), OptionsFor(input)),
        };
        RestoreBatch.Run(restorer, arguments, reporter, interrupt);

        DeconvolveTask TaskFor(RestoreInput input) => new(input.Space, input.KeptPsf ?? psf(input.File), OptionsFor(input));

        DeconvolveOptions OptionsFor(RestoreInput input) =>
            BlurSettings.For(input, arguments) with { FitsPsf = fits && input.KeptPsf is null };
    }
}
