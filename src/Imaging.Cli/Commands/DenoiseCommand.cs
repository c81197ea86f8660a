namespace Imaging.Cli;

internal sealed class DenoiseCommand() : Verb(
    "denoise", "Removes noise from pictures, volumes and stacks.", "IN... -o OUT", [Method, .. RestoreSettings.All, ScaleSettings.Mpi])
{
    private static readonly Setting Method = new(
        "--method", "cnn|bm3d|nlm|tv|tgv|wavelet|pnp", "A denoiser, or a prior. Default: cnn; tv with --lambda, solver options or impulse noise.");

    public override string Example => "data/camera-noisy.png -o clean.png";

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        RestoreOptions options = RestoreSettings.Read<RestoreOptions>(arguments, Method);
        var restorer = new Restorer(Method, options, (y, input) => Restore.Denoise(y, input.Options))
        {
            Rehearse = Restore.Denoise,
            Tile = (source, input, where) => TiledJob.Denoise(source, input.Options, where),
        };
        RestoreBatch.Run(restorer, arguments, reporter, interrupt);
    }
}
