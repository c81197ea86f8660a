namespace Imaging;

/// <summary>The exact length within each sample of a straight path whose middle is the origin.</summary>
internal sealed class MotionPsf(double length, double degrees) : Psf
{
    // A path that ends on a sample's edge must not gain a sample through the rounding of its sine.
    private const double Slack = 1e-9;

    private readonly double length = RequireSize(length, "A motion PSF's length");
    private readonly double degrees = double.IsFinite(degrees)
        ? degrees
        : throw new ArgumentException(Invariant($"A motion PSF's angle must be finite, unlike {degrees}."));

    public override string ToString() => "motion:" + PsfText.Join(length, degrees);

    internal override bool HasNumbers => true;

    internal override PsfFamily FamilyOn(Space frame) =>
        new ShapeFamily(frame, [length], degrees, (sizes, angle) => Motion(sizes[0], angle));

    internal override NdArray Lay(Space space)
    {
        // The path is t·(across, down) for t from −½ to ½. Rows count downwards.
        (double sin, double cos) = double.SinCosPi(degrees / 180);
        double across = length * cos, down = -length * sin;
        NdArray samples = Blank(Width(down), Width(across));
        int rows = (int)samples.Shape[0], columns = (int)samples.Shape[1];
        Span<double> values = samples.AsSpan<double>();
        for (int i = 0; i < values.Length; i++)
        {
            (double enterRow, double leaveRow) = Visit((i / columns) - (rows / 2), down);
            (double enterColumn, double leaveColumn) = Visit((i % columns) - (columns / 2), across);
            values[i] = Math.Max(0, Math.Min(leaveRow, leaveColumn) - Math.Max(enterRow, enterColumn));
        }

        return Place(samples, space);
    }

    private static double Width(double travel) => (2 * Math.Max(0, Math.Ceiling((Math.Abs(travel) / 2) - 0.5 - Slack))) + 1;

    /// <summary>The times between which t·travel is within half a sample of a place.</summary>
    private static (double Enter, double Leave) Visit(int place, double travel)
    {
        double a = (place - 0.5) / travel, b = (place + 0.5) / travel;
        return (Math.Max(-0.5, Math.Min(a, b)), Math.Min(0.5, Math.Max(a, b)));
    }
}
