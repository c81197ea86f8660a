namespace Imaging.Cli;

/// <summary>The options for a stack that was scanned at an angle to its plane of focus.</summary>
internal static class SkewSettings
{
    public static readonly Setting Angle = new(
        "--skew",
        "DEGREES",
        "Sets a light sheet's skewed stack upright: the angle between the scan and the plane of focus, negative for the other "
        + "direction. The Z spacing is the step of the scan.");

    private static readonly Setting Along =
        new("--skew-axis", "x|y", "The axis of the camera along which the specimen moves. Default: x.") { IsAdvanced = true };

    private static readonly Setting Frame = new(
        "--skew-frame",
        "coverslip|objective|raw",
        "Deskews and rotates, only deskews, or leaves the result as it was scanned. Default: coverslip.")
    {
        IsAdvanced = true,
    };

    private static readonly Setting PsfFrame = new(
        "--psf-frame",
        "raw|objective",
        "With --skew, whether a PSF file comes from the same scan, or from one along the detection's axis. Default: raw.")
    {
        IsAdvanced = true,
    };

    private static readonly Setting Planes = new(
        "--skew-planes", "N", "The planes to solve for in each step of the scan. Default: up to 4, if the step is coarse.")
    {
        IsAdvanced = true,
    };

    public static Setting[] ForConverting => [Angle, Along, Frame];

    public static Setting[] ForRestoring => [Angle, Along, Frame, PsfFrame, Planes];

    /// <summary>Null without <c>--skew</c>.</summary>
    public static SkewedScan? Read(Arguments arguments)
    {
        if (arguments.Get(Angle, Values.Number) is not { } degrees)
        {
            return ForRestoring.FirstOrDefault(arguments.Has) is { } idle
                ? throw new ArgumentException($"{idle.Name} applies only with --skew.")
                : null;
        }

        bool hasPsfFile = PsfSettings.Files(arguments.Texts(PsfSettings.Source)).Any();
        if (arguments.Has(PsfFrame) && !hasPsfFile)
            throw new ArgumentException("--psf-frame applies only to a PSF from a file. A described one is always sheared.");
        SkewAxis axis = arguments.Choice(Along) == "y" ? SkewAxis.Y : SkewAxis.X;
        string? frame = arguments.Choice(Frame);
        Skew skew = Arguments.Naming(
            Angle, () => new Skew(degrees, axis, frame is null or "coverslip" ? SkewFrame.Coverslip : SkewFrame.Objective));
        return new(skew)
        {
            PlanesPerStep = arguments.Get(Planes, Values.Count(1)),
            StaysRaw = frame == "raw",
            ShearsMeasured = arguments.Choice(PsfFrame) == "objective",
            AssumesPsfFrame = hasPsfFile && !arguments.Has(PsfFrame),
        };
    }
}
