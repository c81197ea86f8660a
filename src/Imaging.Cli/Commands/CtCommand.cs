using Imaging.Tomography;

namespace Imaging.Cli;

internal sealed class CtCommand() : Verb(
    "ct",
    "Reconstructs slices from projections: (angle, bin) or (angle, row, bin). A Data Exchange file brings its flats, darks and angles.",
    "IN... -o OUT",
    [Method, .. ScanSettings.All, .. RestoreSettings.All.Except(InputOptions.All)])
{
    private static readonly Setting Method = new("--method", "fbp|sirt|cgls|tv|tgv|wavelet|pnp", "Default: fbp; tv with --lambda.");

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        var settings = new ScanSettings(arguments);
        var restorer = new Restorer(Method, settings.Read(RestoreSettings.Read<CtOptions>(arguments, Method)), input =>
        {
            (NdArray scan, CtOptions options) = settings.For(input);
            return Ct.Reconstruct(scan, options);
        })
        {
            Cost = 5000,
            AlsoRead = settings.Files,
            Reading = settings.Reading,
            Wrap = settings.Wrap,
        };
        RestoreBatch.Run(restorer, arguments, reporter, interrupt);
    }
}
