namespace Imaging.Cli;

internal sealed class DenoiseCommand() : Verb(
    "denoise",
    "Removes noise from pictures, volumes and stacks.",
    "IN... -o OUT",
    [
        Method, Across, RestoreSettings.Correlated, RestoreSettings.Width, .. SensorSettings.All, .. RestoreSettings.All,
        ScaleSettings.Mpi,
    ])
{
    private static readonly Setting Method = new(
        "--method",
        "cnn|bm3d|nlm|tv|tgv|wavelet|pnp|gaussian",
        "A denoiser, or a prior. Default: cnn or gaussian, whichever tests better; "
        + "tv with --lambda, solver options or impulse noise.");

    private static readonly Setting Across =
        new("--across", "time", "Lets neighbouring time points inform each other, and allows for slow drift.");

    public override string Example => "data/camera-noisy.png -o clean.png";

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        RestoreOptions options = RestoreSettings.Read<RestoreOptions>(arguments, Method);
        Space photograph = new Space(512, 512).To(InputOptions.Read(arguments).Precision!.Value);
        RestoreOptions asked = options with
        {
            AcrossTime = arguments.Choice(Across) is not null,
            Correlated = arguments.Get(RestoreSettings.Correlated, Values.PerChannel(Values.YesOrNo)) ?? default,
        };
        var restorer = new Restorer(Method, asked, input => new DenoiseTask(input.Space, input.Options))
        {
            Rehearsal = new(() => new DenoiseTask(photograph, options), isAwaited: true),
        };
        RestoreBatch.Run(restorer, arguments, reporter, interrupt);
    }
}
