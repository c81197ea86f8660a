namespace Imaging;

/// <summary>
/// A microscope's PSFs. The changes are the logarithm of the factor on the aperture, and the waves that are added to each
/// aberration; one with a direction has a cosine and a sine component.
/// </summary>
/// <param name="optics">The description.</param>
/// <param name="confocal">Whether it is a confocal microscope's.</param>
/// <param name="frame">Where they are sampled.</param>
/// <param name="spacing">That of the frame's axes, in micrometres.</param>
/// <param name="focus">
/// The height of the frame's origin. It is the same for all, since the brightest point may jump as an aberration grows.
/// </param>
internal sealed class OpticalFamily(Microscope optics, bool confocal, Space frame, double[] spacing, double focus)
    : PsfFamily(frame)
{
    /// <summary>The place of each change, or of its cosine component.</summary>
    public const int Aperture = 0, Spherical = 1, SecondarySpherical = 2, Coma = 3, Astigmatism = 5, Trefoil = 7;

    /// <summary>The core's width in units of λ/NA, and its depth in the shortest periods of the light along the axis.</summary>
    private const double CoreWidth = 14, CoreDepth = 18;

    /// <summary>The bounds on the core's samples along an axis. The work of a trial grows with the cube of its size.</summary>
    private const int ShortestCore = 9, LongestCore = 49;

    public override int Count => Trefoil + 2;

    /// <summary>An axis that the description does not blur has one sample.</summary>
    public override long[] Core
    {
        get
        {
            var pupil = new Pupil(optics, optics.Wavelength!.Value);
            double width = CoreWidth * 2 * Math.Tau / pupil.LateralBand, depth = CoreDepth * Math.Tau / pupil.AxialBand;
            return [.. Enumerable.Range(0, Frame.Rank).Select(axis => axis < Frame.Rank - Rank ? 1 : Length(axis))];

            long Length(int axis)
            {
                double samples = (axis < Frame.Rank - 2 ? depth : width) / spacing[axis];
                return Math.Min(Frame.Shape[axis], (long)Math.Clamp(samples, ShortestCore, LongestCore) | 1);
            }
        }
    }

    private int Rank => optics.Size is [_, _] or [1, _, _] ? 2 : 3;

    public override IEnumerable<int[]> Groups =>
        [[Aperture], [Spherical], [SecondarySpherical], [Coma, Coma + 1], [Astigmatism, Astigmatism + 1], [Trefoil, Trefoil + 1]];

    /// <summary>In one plane an even aberration has no slope at zero, so no descent would leave it.</summary>
    public override IEnumerable<double[]> Starts => HasDepth
        ? Enumerable.Range(-4, 9).Select(step => Only(Spherical, 0.05 * step))
        : [[0, 0.02, 0, 0, 0, 0.02, 0.02, 0, 0]];

    public override Psf Describe(double[] changes) => new OpticalPsf(Changed(changes, isRounded: true), confocal);

    public override NdArray Sample(double[] changes, double[]? shift = null)
    {
        long[] size = [.. Frame.Shape.TakeLast(Rank)];
        var psf = new OpticalPsf(Changed(changes, isRounded: false) with { Size = size, Spacing = spacing }, confocal);
        return psf.LayAbout(Frame, (focus - (HasDepth ? Moved(^3) : 0), -Moved(^2), -Moved(^1))).On(Frame.Device);

        double Moved(Index axis) => (shift?[axis] ?? 0) * spacing[axis];
    }

    private Microscope Changed(double[] changes, bool isRounded)
    {
        double aperture = optics.NumericalAperture!.Value;
        if (changes[Aperture] != 0)
        {
            double factor = Math.Exp(Math.Clamp(changes[Aperture], -1, 1));
            aperture = Math.Clamp(Round(aperture * factor, 3), 1e-3, optics.ImmersionIndex!.Value);
        }

        (double? coma, double? comaAngle) = Turned(optics.Coma, optics.ComaAngle, Coma, 1);
        (double? astigmatism, double? astigmatismAngle) = Turned(optics.Astigmatism, optics.AstigmatismAngle, Astigmatism, 2);
        (double? trefoil, double? trefoilAngle) = Turned(optics.Trefoil, optics.TrefoilAngle, Trefoil, 3);
        return optics with
        {
            NumericalAperture = aperture,
            Spherical = Added(optics.Spherical, Spherical),
            SecondarySpherical = Added(optics.SecondarySpherical, SecondarySpherical),
            Coma = coma,
            ComaAngle = comaAngle,
            Astigmatism = astigmatism,
            AstigmatismAngle = astigmatismAngle,
            Trefoil = trefoil,
            TrefoilAngle = trefoilAngle,
        };

        // Adding zero turns −0 into 0.
        double Round(double value, int digits) => isRounded ? Math.Round(value, digits) + 0 : value;

        double Waves(double value) => Round(Math.Clamp(value, -Microscope.MostWaves, Microscope.MostWaves), 3);

        double? Added(double? waves, int change) => changes[change] == 0 ? waves : Waves((waves ?? 0) + changes[change]);

        (double? Waves, double? Degrees) Turned(double? waves, double? degrees, int change, int turns)
        {
            if (changes[change] == 0 && changes[change + 1] == 0)
                return (waves, degrees);
            (double sin, double cos) = double.SinCosPi(turns * (degrees ?? 0) / 180);
            double x = ((waves ?? 0) * cos) + changes[change], y = ((waves ?? 0) * sin) + changes[change + 1];
            return (Waves(double.Hypot(x, y)), Round(180 * double.Atan2Pi(y, x) / turns, 0));
        }
    }
}
