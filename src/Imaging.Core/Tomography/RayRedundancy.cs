namespace Imaging.Tomography;

/// <summary>
/// Shares each line between the two opposite rays that may have measured it. A ray's share is c/(c + c′), for a window c that
/// falls smoothly at the ends of a short scan (Noo et al., 2002), or on the short side of an offset detector.
/// </summary>
internal sealed class RayRedundancy
{
    /// <summary>A detector is offset if its shorter side, from the axis, has less than this share of its bins.</summary>
    public const double OffsetBelow = 0.4;

    // The window of a short scan falls over half of the degrees that it has beyond 180, within these bounds.
    private const double ShortestFade = 1, LongestFade = 30;

    private readonly ScanGeometry geometry;
    private readonly double overlap;
    private readonly double longSide;
    private readonly double fade;
    private readonly bool isOffset;

    /// <summary>
    /// Whether opposite views count as the same one, so that <see cref="Views"/> has already shared their angles.
    /// </summary>
    private readonly bool isFolded;

    public RayRedundancy(ScanGeometry geometry, int bins)
    {
        this.geometry = geometry;
        double center = geometry.Center!.Value;
        overlap = Math.Min(center, bins - 1 - center);
        longSide = Math.Sign(bins - 1 - (2 * center));

        var circle = new ViewCoverage(geometry.Angles, 360);
        isOffset = circle.IsWhole && overlap < OffsetBelow * bins;
        isFolded = geometry.Beam == Beam.Parallel && !isOffset;
        Views = isFolded ? new(geometry.Angles, 180) : circle;
        fade = Math.Clamp((Views.Arc - 180) / 2, ShortestFade, LongestFade);
    }

    public ViewCoverage Views { get; }

    /// <summary>A smooth step from 0 at t = 0 to 1 at t = 1.</summary>
    public static double Rise(double t) => Math.Pow(double.SinPi(Math.Clamp(t, 0, 1) / 2), 2);

    /// <summary>The share of the ray that lies s bins from the axis in a view.</summary>
    public double Share(long view, double s)
    {
        if (isFolded)
            return 1;
        if (isOffset)
            return Rise(0.5 + (longSide * s / (2 * Math.Max(overlap, 1))));
        if (Views.IsWhole)
            return 0.5;

        double place = Views.Places[view];
        double opposite = (place + 180 - double.RadiansToDegrees(2 * geometry.FanAngle(s))) % 360;
        double own = Window(place);
        return own / Math.Max(1e-300, own + Window(opposite));
    }

    private double Window(double place) => Rise(place / fade) * Rise((Views.Arc - place) / fade);
}
