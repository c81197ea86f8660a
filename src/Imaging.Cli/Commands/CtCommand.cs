using Imaging.Tomography;

namespace Imaging.Cli;

internal sealed class CtCommand() : Verb(
    "ct",
    "Reconstructs slices from projections: (angle, bin) or (angle, row, bin). A Data Exchange file brings its flats, darks and angles.",
    "IN... -o OUT",
    [Method, .. ScanSettings.All, .. RestoreSettings.All.Except(InputOptions.All), ScaleSettings.Mpi])
{
    private static readonly Setting Method = new("--method", "fbp|sirt|cgls|tv|tgv|wavelet|pnp", "Default: fbp; tv with --lambda.");

    public override string Example => "scan.h5 -o volume.tif";

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        var settings = new ScanSettings(arguments);
        var restorer = new Restorer(Method, settings.Read(RestoreSettings.Read<CtOptions>(arguments, Method)), (y, input) =>
        {
            (ArraySource scan, CtOptions options) = settings.For(ArraySource.From(y), input.Path, (CtOptions)input.Options);
            return Ct.Reconstruct(scan.Space.Length == y.Length ? y : scan.Read(new long[y.Space.Rank], [.. scan.Space.Shape]), options);
        })
        {
            AlsoRead = settings.Files,
            Reading = settings.Reading,
            Stored = settings.Stored,
            Tile = (source, input, where) =>
                settings.For(source, input.Path, (CtOptions)input.Options)
                    is ({ Space.Rank: 3 } scan, { Geometry.Beam: not Beam.Cone, TrialCenters: null } options)
                ? TiledJob.Reconstruct(scan, options, where)
                : null,
        };
        RestoreBatch.Run(restorer, arguments, reporter, interrupt);
    }
}
