namespace Imaging.Cli;

internal sealed class DeconvolveCommand() : Verb(
    "deconvolve",
    "Removes a known blur from pictures, volumes and stacks.",
    "IN... --psf PSF -o OUT",
    [
        PsfSettings.Source, Method, .. BlurSettings.ForRestoring, NoAcceleration, RestoreSettings.Width, .. RestoreSettings.All,
        PsfGridSettings.Grid, BlurSettings.Haze, ScaleSettings.Mpi,
    ])
{
    private static readonly Setting Method = new(
        "--method",
        "pnp|tv|tgv|hessian|wavelet|wiener|rl|rl-pnp|points|gaussian",
        "The prior, or Richardson-Lucy. Default: rl for a volume or an optical PSF; "
        + "tv for a very wide PSF, with --lambda, solver options or noise other than Gaussian; else pnp. "
        + "A linear filter, points, or for a stack rl-pnp, replaces the default if it tests well.");

    private static readonly Flag NoAcceleration =
        new("--no-acceleration", "Takes the textbook's Richardson-Lucy steps.") { IsAdvanced = true, IsRecorded = true };

    public override string Example => "data/camera-blurred.png --psf motion:15,30 -o sharp.png";

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        DeconvolveOptions options = BlurSettings.Read(arguments, Method) with { Accelerated = !arguments.Has(NoAcceleration) };
        options = options with { Haze = BlurSettings.HazeOf(arguments) };
        Func<ImageMetadata, Psf> psf = PsfSettings.Read(arguments, reporter)
            ?? throw new ArgumentException("--psf is missing. Give a file, or a description such as gaussian:2.");
        var restorer = new Restorer(Method, options, TaskFor) { AlsoRead = BlurSettings.Files(arguments) };
        RestoreBatch.Run(restorer, arguments, reporter, interrupt);

        DeconvolveTask TaskFor(RestoreInput input) => new(input.Space, psf(input.File), BlurSettings.For(input, arguments));
    }
}
