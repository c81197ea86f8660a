namespace Imaging.Cli;

internal sealed class DenoiseCommand() : Verb(
    "denoise",
    "Removes noise from pictures, volumes and stacks.",
    "IN... -o OUT",
    [Method, .. RestoreSettings.All, ScaleSettings.Mpi])
{
    private static readonly Setting Method = new(
        "--method",
        "cnn|bm3d|nlm|tv|tgv|wavelet|pnp",
        "A denoiser, or a prior. Default: cnn; tv with --lambda, solver options or impulse noise.");

    public override string Example => "data/camera-noisy.png -o clean.png";

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        RestoreOptions options = RestoreSettings.Read<RestoreOptions>(arguments, Method);
        Space photograph = new Space(512, 512).To(InputOptions.Read(arguments).Precision!.Value);
        var restorer = new Restorer(Method, options, input => new DenoiseTask(input.Space, input.Options))
        {
            Rehearsal = new(() => new DenoiseTask(photograph, options), isAwaited: true),
        };
        RestoreBatch.Run(restorer, arguments, reporter, interrupt);
    }
}
