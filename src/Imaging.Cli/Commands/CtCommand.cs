using Imaging.Tomography;

namespace Imaging.Cli;

internal sealed class CtCommand() : Verb(
    "ct",
    "Reconstructs slices from projections: (angle, bin) or (angle, row, bin). "
    + "A Data Exchange file brings its flats, darks and angles.",
    "IN... -o OUT",
    [Method, .. ScanSettings.All, .. RestoreSettings.All.Except(InputOptions.All), ScaleSettings.Mpi])
{
    private static readonly Setting Method =
        new("--method", "fbp|sirt|cgls|tv|tgv|wavelet|pnp", "Default: fbp; tv with --lambda.");

    public override string Example => "scan.h5 -o volume.tif";

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        var settings = new ScanSettings(arguments);
        CtOptions given = settings.Read(RestoreSettings.Read<CtOptions>(arguments, Method));
        var restorer = new Restorer(Method, given, input => new CtTask(input.Space, (CtOptions)input.Options))
        {
            AlsoRead = settings.Files,
            Reading = settings.Reading,
            Select = (scan, path, options) => settings.For(scan, path, (CtOptions)options),
            Stored = settings.Stored,
        };
        RestoreBatch.Run(restorer, arguments, reporter, interrupt);
    }
}
