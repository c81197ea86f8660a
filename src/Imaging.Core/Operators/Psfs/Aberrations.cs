using System.Numerics;

namespace Imaging;

/// <summary>
/// The phase that an objective's faults add across its pupil, at one wavelength: a sum of Zernike polynomials of unit RMS, as
/// Noll (1976) scales them. ρ is q/NA, and angles run anticlockwise from +x.
/// </summary>
internal sealed class Aberrations
{
    /// <summary>The share of the light at the pupil's rim that may lie in the harmonics that are left out.</summary>
    private const double LostLight = 1e-7;

    private readonly Term[] round;
    private readonly Term[] lopsided;

    public Aberrations(Microscope optics, double nanometres)
    {
        // The path is the same at every wavelength, and is given in waves of the emitted light.
        double radians = Math.Tau * optics.Wavelength!.Value / nanometres;
        Term[] all =
        [
            Of(optics.Spherical, 0, null, [1, 0, -6, 0, 6]),
            Of(optics.SecondarySpherical, 0, null, [-1, 0, 12, 0, -30, 0, 20]),
            Of(optics.Coma, 1, optics.ComaAngle, [0, -2, 0, 3]),
            Of(optics.Astigmatism, 2, optics.AstigmatismAngle, [0, 0, 1]),
            Of(optics.Trefoil, 3, optics.TrefoilAngle, [0, 0, 0, 1]),
        ];
        round = [.. all.Where(term => term.Size != 0 && term.Turns == 0)];
        lopsided = [.. all.Where(term => term.Size != 0 && term.Turns > 0)];
        Steepest = all.Sum(term => term.Steepest);
        Order = lopsided.Length == 0 ? 0 : HighestHarmonic();

        Term Of(double? waves, int turns, double? degrees, double[] radial)
        {
            double norm = Math.Sqrt(turns == 0 ? radial.Length : 2 * radial.Length);
            return new(radians * norm * (waves ?? 0), turns, double.DegreesToRadians((degrees ?? 0) % 360), radial);
        }
    }

    /// <summary>Whether a part of the phase depends on ρ alone.</summary>
    public bool HasRoundPart => round.Length > 0;

    /// <summary>A bound on the phase's gradient, in radians for each radius of the pupil.</summary>
    public double Steepest { get; }

    /// <summary>The highest harmonic about the axis that the pupil holds; 0 if it is the same all round.</summary>
    public int Order { get; }

    /// <summary>The part of the phase that depends on ρ alone.</summary>
    public double RoundPhase(double rho) => round.Sum(term => term.At(rho));

    /// <summary>The Fourier coefficients of exp(i·the other part) about the axis, from −order to order, for each ρ.</summary>
    public Complex[][] Harmonics(IEnumerable<double> radii, int order)
    {
        int count = (2 * order) + 2;
        double[] angles = [.. Enumerable.Range(0, count).Select(j => Math.Tau * j / count)];
        Complex[] roots = Array.ConvertAll(angles, angle => Complex.FromPolarCoordinates(1.0 / count, -angle));
        double[][] shapes = [.. lopsided.Select(term => Array.ConvertAll(angles, term.Around))];
        return [.. radii.Select(Ring)];

        Complex[] Ring(double rho)
        {
            double[] sizes = Array.ConvertAll(lopsided, term => term.At(rho));
            var harmonics = new Complex[count - 1];
            for (int j = 0; j < count; j++)
            {
                double phase = 0;
                for (int term = 0; term < sizes.Length; term++)
                    phase += sizes[term] * shapes[term][j];
                Complex value = Complex.FromPolarCoordinates(1, phase);
                for (int m = -order; m <= order; m++)
                    harmonics[m + order] += value * roots[(m + count) * j % count];
            }

            return harmonics;
        }
    }

    /// <summary>Every term is largest at the rim, where the phase turns fastest about the axis.</summary>
    private int HighestHarmonic()
    {
        int ample = 16 + (int)(1.5 * lopsided.Sum(term => Math.Abs(term.Size) * term.Turns));
        double[] light = Array.ConvertAll(Harmonics([1], ample)[0], harmonic => Math.Pow(harmonic.Magnitude, 2));
        double lost = 0;
        for (int order = ample; order > 1; order--)
        {
            lost += light[ample + order] + light[ample - order];
            if (lost > LostLight)
                return order;
        }

        return 1;
    }

    /// <summary>Size·R(ρ)·cos(Turns·(θ − Angle)), where R has these coefficients, from the constant upwards.</summary>
    private sealed record Term(double Size, int Turns, double Angle, double[] Radial)
    {
        /// <summary>|Size|·R′(1).</summary>
        public double Steepest => Math.Abs(Size) * Radial.Select((coefficient, power) => coefficient * power).Sum();

        public double At(double rho) => Size * MathNet.Numerics.Polynomial.Evaluate(rho, Radial);

        public double Around(double angle) => Math.Cos(Turns * (angle - Angle));
    }
}
