using Imaging.Mri;

namespace Imaging.Cli;

internal sealed class MriCommand() : Verb(
    "mri",
    "Reconstructs from complex k-space: (coil, [kz,] ky, kx), with zero frequency at sample n/2 "
    + "and zeros where nothing was measured.",
    "IN... -o OUT",
    [Method, Maps, Trajectory, Size, MostCoils, .. RestoreSettings.All.Except(InputOptions.All)])
{
    private static readonly Setting Method = new("--method", "wavelet|zero-filled|sense|tv|tgv|pnp", "Default: wavelet.");
    private static readonly Setting Maps = new("--maps", "FILE", "The coils' sensitivities. Default: found by ESPIRiT.");

    private static readonly Setting Trajectory = new(
        "--trajectory",
        "FILE",
        "Where each sample lies, in cycles per field of view: ([kz,] ky, kx) along the last axis, or BART's .cfl.");

    private static readonly Setting Size =
        new("--size", "Y,X", "With --trajectory, the picture's shape. Default: the least that holds it.");
    private static readonly Setting MostCoils =
        new("--coils", "N", "Compresses more coils to this many. Default: 16.") { IsAdvanced = true };

    public override string Example => "kspace.npy -o brain.png";

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        MriOptions options = RestoreSettings.Read<MriOptions>(arguments, Method) with
        {
            Maps = PixelsOf(Maps),
            Trajectory = PixelsOf(Trajectory),
            Shape = arguments.Get(Size, Values.ListOf(Values.Whole(1, int.MaxValue))),
            Coils = arguments.Get(MostCoils, Values.Count(1)) ?? new MriOptions().Coils,
        };

        // Finding the maps leaves a core idle, which can compile the solver's loops meanwhile.
        bool hasIdleCore = options.Maps is null && Environment.ProcessorCount > 1;
        bool isDouble = InputOptions.Read(arguments).Precision == ElementType.Float64;
        Space kspace = new Space(2, 256, 256).To(isDouble ? ElementType.Complex128 : ElementType.Complex64);
        MriOptions onGrid = options with { Trajectory = null, Shape = null };
        var restorer = new Restorer(Method, options, input => new MriTask(input.Space, (MriOptions)input.Options))
        {
            AlsoRead = [.. arguments.Texts(Maps), .. arguments.Texts(Trajectory)],
            Reading = WithCoilAxis,
            Stored = space => space,
            Rehearsal = hasIdleCore ? new(() => new MriTask(kspace, onGrid), isAwaited: false) : null,
        };
        RestoreBatch.Run(restorer, arguments, reporter, interrupt);

        NdArray? PixelsOf(Setting file) => arguments.Text(file) is { } path ? ImageFile.Read(path).Pixels : null;
    }

    /// <summary>Names the axes, so that the reader does not guess at them.</summary>
    private static ReadOptions WithCoilAxis(string path, ReadOptions given) => ImageFile.Describe(path).Shape.Count switch
    {
        3 => given with { Axes = "CYX" },
        4 => given with { Axes = "CZYX" },
        _ => given,
    };
}
