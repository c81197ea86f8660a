namespace Imaging.Cli;

internal sealed class UpscaleCommand() : Verb(
    "upscale",
    "Finds a finer picture that explains a coarse one. The PSF is in the output's samples, and by default a box.",
    "IN... --factor N -o OUT",
    [Factor, PsfSettings.Source, Method, .. BlurSettings.ForRestoring, .. RestoreSettings.All, ScaleSettings.Mpi])
{
    private static readonly Setting Factor = new("--factor", "N", "How many times longer each space axis gets.");
    private static readonly Setting Method = new(
        "--method",
        "pnp|tv|tgv|hessian|wavelet",
        "The prior. Default: pnp; tv for a volume, with --lambda, solver options or other noise.");

    public override string Example => "photo.png --factor 2 -o large.png";

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        int factor =
            arguments.Get(Factor, Values.Count(2)) ?? throw new ArgumentException("--factor is missing. Give 2 or more.");
        DeconvolveOptions options = BlurSettings.Read(arguments, Method);
        Func<ImageMetadata, Psf>? psf = PsfSettings.Read(arguments, reporter);
        var restorer = new Restorer(Method, options, TaskFor) { AlsoRead = BlurSettings.Files(arguments) };
        RestoreBatch.Run(restorer, arguments, reporter, interrupt);

        DeconvolveTask TaskFor(RestoreInput input) =>
            DeconvolveTask.Upscaling(input.Space, factor, psf?.Invoke(input.File), BlurSettings.For(input, arguments));
    }
}
