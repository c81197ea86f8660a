using System.Numerics;
using System.Numerics.Tensors;
using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The scalar diffraction integral of an objective at one wavelength, |∫ J₀(kqr) exp(ikW) q dq|² for q = n sin θ from 0 to NA,
/// with the path difference of Gibson and Lanni, W = depth·√(nₛ² − q²) − z·√(nᵢ² − q²). With matched indices and a small
/// aperture it is Born and Wolf's. Lengths are micrometres, and z is how far the objective has moved towards the sample.
/// <see cref="Aberrations"/> add to the phase, and in the vectorial model each <see cref="Polarization"/> has such an integral.
/// </summary>
internal sealed class Pupil(Microscope optics, double nanometres)
{
    // At a critical angle the rays run sideways without end.
    private const double SteepestSine = 0.99;

    private readonly double k = Math.Tau * 1000 / nanometres;
    private readonly double aperture = optics.NumericalAperture!.Value;
    private readonly double immersion = optics.ImmersionIndex!.Value;
    private readonly double sample = optics.SampleIndex ?? optics.ImmersionIndex.Value;

    // In a matched sample, depth only moves the focus.
    private readonly double depth = optics.SampleIndex == optics.ImmersionIndex ? 0 : optics.Depth ?? 0;

    private readonly Aberrations aberrations = new(optics, nanometres);

    /// <summary>The most radians per micrometre by which the intensity oscillates across the axis.</summary>
    public double LateralBand => 2 * k * aperture;

    /// <summary>The same along the axis.</summary>
    public double AxialBand => k * (immersion - Root(immersion, aperture));

    /// <summary>Whether the intensity at −z is that at z.</summary>
    public bool IsSymmetric => IsFocusedAtZero && Order == 0;

    /// <summary>The highest harmonic of the intensity about the axis; 0 if it is the same all round.</summary>
    public int Order => 2 * aberrations.Order;

    /// <summary>About how many times longer a table takes than that of a round, scalar pupil.</summary>
    public double Effort => Math.Max(1, Parts.Length * (Order + 1) / 2.0);

    private Polarization[] Parts => field ??= optics.IsVectorial
        ? Polarization.OfFreeDipole(immersion, sample, isRound: Order == 0)
        : [Polarization.Scalar];

    /// <summary>Whether the integrand has a kink at q = nₛ.</summary>
    private bool IsSupercritical => sample < aperture && (depth > 0 || optics.IsVectorial);

    private bool IsFocusedAtZero => depth == 0 && !aberrations.HasRoundPart && !IsSupercritical;

    /// <summary>The z at which the axis is brightest, without the aberrations that change about it.</summary>
    public double Focus()
    {
        if (IsFocusedAtZero)
            return 0;

        // Paraxial rays meet at depth·nᵢ/nₛ. With φ radians of aberration, the brightest point is within
        // about 3√φ steps of there. A Zernike term holds a defocus, which moves that place.
        double step = 1 / AxialBand, paraxial = depth * immersion / sample;
        int steps = 8 + (int)(3 * Math.Sqrt(Phase(0, paraxial))) + (int)aberrations.Steepest;
        Ray[] rays = [.. Rays(0, paraxial + (steps * step)).Select(ray => ray.Times(Parts[0].Amplitude(ray.Q)))];
        double best = Enumerable.Range(-steps, (2 * steps) + 1).Select(i => paraxial + (i * step)).MaxBy(OnAxis);
        for (int halving = 0; halving < 16; halving++)
            best = new[] { best, best - (step /= 2), best + step }.MaxBy(OnAxis);
        return best;

        double OnAxis(double z) => rays.Aggregate(Complex.Zero, (sum, ray) => sum + ray.At(z)).Magnitude;
    }

    /// <summary>How far from the axis the geometric rays reach in a plane: the largest |∂W/∂q|.</summary>
    public double ConeRadius(double z) => Enumerable.Range(1, 64)
        .Select(i => i / 64.0 * Math.Min(aperture, SteepestSine * Math.Min(immersion, depth > 0 ? sample : immersion)))
        .Max(q => Math.Abs((z * q / Root(immersion, q)) - (depth > 0 ? depth * q / Root(sample, q) : 0)))
        + (aberrations.Steepest / (k * aperture));

    /// <summary>A bound on the radians through which the integrand turns, out to a radius and a plane.</summary>
    public double Phase(double radius, double z) =>
        (Math.PI / 2 * k * aperture * radius)
        + (2 * AxialBand * Math.Abs(z))
        + (2 * k * depth * (sample - Root(sample, aperture)))
        + aberrations.Steepest;

    /// <summary>The intensity in some planes, at multiples of a step out to a radius.</summary>
    public RadialProfiles Tabulate(double step, double reach, double[] planes, Device host)
    {
        var table = new RadialProfiles(step, reach, planes.Length, Order);
        Ray[] rays = Rays(table.Radii * table.Step, planes.Max(Math.Abs));
        if (Order == 0 && !optics.IsVectorial)
            return TabulateRound(table, rays, planes, host);
        Complex[][] harmonics = aberrations.Harmonics(rays.Select(ray => ray.Q / aperture), aberrations.Order);
        return new PupilHarmonics(rays, Parts, harmonics).Tabulate(table, planes);
    }

    private static RadialProfiles TabulateRound(RadialProfiles table, Ray[] rays, double[] planes, Device host)
    {
        // The phases do not depend on the radius, so each radius is one product of a matrix with its Bessel values.
        using NdArray phases = Doubles(2L * planes.Length * rays.Length);
        using NdArray bessel = Doubles(rays.Length);
        using NdArray field = Doubles(2 * planes.Length);
        Span<double> entries = phases.AsSpan<double>(), j0 = bessel.AsSpan<double>(), parts = field.AsSpan<double>();
        for (int i = 0; i < entries.Length / 2; i++)
        {
            Complex value = rays[i % rays.Length].At(planes[i / rays.Length]);
            (entries[i], entries[i + (entries.Length / 2)]) = (value.Real, value.Imaginary);
        }

        var matrix = new MatrixRows(field.Length, phases);
        for (int radius = 0; radius < table.Radii; radius++)
        {
            for (int i = 0; i < rays.Length; i++)
                j0[i] = Bessel.J0(rays[i].Across * radius * table.Step);
            matrix.Multiply(bessel, field);
            TensorPrimitives.Multiply(parts, parts, parts);
            TensorPrimitives.Add(parts[..planes.Length], parts[planes.Length..], table[radius]);
        }

        return table;

        NdArray Doubles(long length) => NdArray.Uninitialized(new Space([new Axis(length)], ElementType.Float64, host));
    }

    private static double Root(double index, double q) => Math.Sqrt(Math.Max(0, (index * index) - (q * q)));

    /// <summary>The nodes of the integral. Past q = nₛ the light is evanescent in the sample, and fades with depth.</summary>
    private Ray[] Rays(double radius, double z)
    {
        // On each side of that kink, q² = a² + (b² − a²) sin²θ makes the roots smooth at both ends.
        (double, double)[] zones = IsSupercritical ? [(0, sample), (sample, aperture)] : [(0, aperture)];
        List<Ray> rays = [];
        foreach ((double a, double b) in zones)
        {
            foreach ((double angle, double weight) in Quadrature.Over(0, Math.PI / 2, Phase(radius, z) + 8))
            {
                double area = (b * b) - (a * a), q = Math.Sqrt((a * a) + (area * Math.Pow(Math.Sin(angle), 2)));
                double size = weight * area * Math.Sin(2 * angle) * Math.Exp(-k * depth * Root(q, sample));
                double delay = (k * depth * Root(sample, q)) + aberrations.RoundPhase(q / aperture);
                rays.Add(new Ray(q, k * q, k * Root(immersion, q), delay, size));
            }
        }

        return [.. rays];
    }

    /// <summary>
    /// A cone of plane waves: its q, its wave numbers across and along the axis, its phase at z = 0 and its weight.
    /// </summary>
    internal readonly record struct Ray(double Q, double Across, double Along, double Delay, double Size)
    {
        public Complex At(double z) => Complex.FromPolarCoordinates(Size, Delay - (Along * z));

        public Ray Times(Complex factor) => this with { Delay = Delay + factor.Phase, Size = Size * factor.Magnitude };
    }
}
