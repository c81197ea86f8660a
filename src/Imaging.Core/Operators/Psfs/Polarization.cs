using System.Numerics;

namespace Imaging;

/// <summary>One of the parts of the light whose intensities add: its amplitude at q, times exp(i·Winding·θ).</summary>
internal sealed record Polarization(int Winding, Func<double, Complex> Amplitude)
{
    /// <summary>The scalar model's only part.</summary>
    public static Polarization Scalar { get; } = new(0, _ => 1);

    /// <summary>
    /// The light of a dipole that turns freely, after Richards and Wolf (1959), with Fresnel's transmission between the sample
    /// and the immersion medium. Three dipoles give two field components each. Between circular polarisations, each of those
    /// winds a whole number of times about the axis, and the two that do not wind are equal. The first part is those two.
    /// </summary>
    /// <param name="immersion">The index on the objective's side.</param>
    /// <param name="sample">The index around the dipole.</param>
    /// <param name="isRound">Whether the pupil is the same all round, so that opposite windings give one intensity.</param>
    public static Polarization[] OfFreeDipole(double immersion, double sample, bool isRound)
    {
        double share = isRound ? 1 : Math.Sqrt(0.5);
        Polarization even = new(0, q => Wave(q).S + Wave(q).Across);
        Polarization[] wound =
        [
            new(1, q => share * Math.Sqrt(2) * Wave(q).Along),
            new(2, q => share * (Wave(q).S - Wave(q).Across)),
        ];
        return [even, .. wound, .. isRound ? [] : wound.Select(part => part with { Winding = -part.Winding })];

        // The s wave at the dipole, and the p wave's parts across and along the axis. A lens that obeys the sine condition
        // divides each by √cos θ. Past the critical angle, the cosine in the sample is imaginary.
        (Complex S, Complex Across, Complex Along) Wave(double q)
        {
            double outer = Math.Sqrt(Math.Max(1 - Math.Pow(q / immersion, 2), double.Epsilon));
            Complex inner = Complex.Sqrt(1 - Math.Pow(q / sample, 2));
            double entering = 2 * immersion * Math.Sqrt(outer);
            Complex s = entering / ((immersion * outer) + (sample * inner));
            Complex p = entering / ((sample * outer) + (immersion * inner));
            return (s, p * inner, p * q / sample);
        }
    }
}
