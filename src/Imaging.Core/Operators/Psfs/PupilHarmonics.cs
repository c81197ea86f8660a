using System.Numerics;
using System.Numerics.Tensors;
using Imaging.Cpu;

namespace Imaging;

/// <summary>
/// The diffraction integral of a pupil that changes about the axis. A harmonic Pₘ(q)·exp(imθ) of the pupil gives the field
/// (−i)ᵐ·exp(imα)·∫ Pₘ Jₘ(kqr) exp(ikW) q dq, so no grid is laid over the pupil, and no light wraps around.
/// </summary>
internal sealed class PupilHarmonics
{
    private readonly Pupil.Ray[] rays;
    private readonly Polarization[] parts;
    private readonly int order;

    /// <summary>For each part of the light, the real and then the imaginary values of each harmonic at every ray.</summary>
    private readonly double[][] pupils;

    /// <param name="rays">The nodes of the integral.</param>
    /// <param name="parts">The parts of the light.</param>
    /// <param name="harmonics">The aberrations' Fourier coefficients at each ray, from the most negative.</param>
    public PupilHarmonics(Pupil.Ray[] rays, Polarization[] parts, Complex[][] harmonics)
    {
        this.rays = rays;
        this.parts = parts;
        order = harmonics[0].Length / 2;
        pupils = Array.ConvertAll(parts, part =>
        {
            var rows = new double[2 * Count * rays.Length];
            for (int ray = 0; ray < rays.Length; ray++)
            {
                Complex amplitude = part.Amplitude(rays[ray].Q);
                for (int m = 0; m < Count; m++)
                {
                    Complex value = amplitude * harmonics[ray][m];
                    rows[(2 * m * rays.Length) + ray] = value.Real;
                    rows[(((2 * m) + 1) * rays.Length) + ray] = value.Imaginary;
                }
            }

            return rows;
        });
    }

    private int Count => AngularSeries.Terms(order);

    /// <summary>Fills a table, whose order is twice the pupil's, with the intensity in some planes.</summary>
    public RadialProfiles Tabulate(RadialProfiles table, double[] planes)
    {
        int angles = table.Terms, size = angles * planes.Length;
        int orders = 1 + order + parts.Max(part => Math.Abs(part.Winding));
        double[] phases = Phases(planes), analysis = AngularSeries.Analysis(angles);
        double[][] syntheses = Array.ConvertAll(parts, part => Synthesis(part, angles));
        double[] bessel = new double[orders * rays.Length], weighted = new double[pupils[0].Length];
        double[] integrals = new double[4 * Count * planes.Length], field = new double[2 * size], intensity = new double[size];
        for (int radius = 0; radius < table.Radii; radius++)
        {
            FillBessel(radius * table.Step, bessel);
            Array.Clear(intensity);
            for (int part = 0; part < parts.Length; part++)
            {
                for (int row = 0; row < 2 * Count; row++)
                {
                    int m = Math.Abs((row / 2) - order + parts[part].Winding);
                    TensorPrimitives.Multiply(Row(pupils[part], row), Row(bessel, m), Row(weighted, row));
                }

                DenseProduct.Multiply(weighted, phases, integrals, 2 * planes.Length);
                DenseProduct.Multiply(syntheses[part], integrals, field, planes.Length);
                TensorPrimitives.MultiplyAdd(field.AsSpan(0, size), field.AsSpan(0, size), intensity, intensity);
                TensorPrimitives.MultiplyAdd(field.AsSpan(size), field.AsSpan(size), intensity, intensity);
            }

            DenseProduct.Multiply(analysis, intensity, table[radius], planes.Length);
        }

        return table;
    }

    private Span<double> Row(double[] matrix, int row) => matrix.AsSpan(row * rays.Length, rays.Length);

    /// <summary>A row for each ray: its real part in every plane, and then its imaginary part.</summary>
    private double[] Phases(double[] planes)
    {
        var phases = new double[2 * rays.Length * planes.Length];
        for (int ray = 0; ray < rays.Length; ray++)
        {
            for (int plane = 0; plane < planes.Length; plane++)
            {
                Complex value = rays[ray].At(planes[plane]);
                phases[(2 * ray * planes.Length) + plane] = value.Real;
                phases[(((2 * ray) + 1) * planes.Length) + plane] = value.Imaginary;
            }
        }

        return phases;
    }

    /// <summary>A row for each order of the Bessel function.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void FillBessel(double radius, double[] matrix)
    {
        Span<double> values = stackalloc double[matrix.Length / rays.Length];
        for (int ray = 0; ray < rays.Length; ray++)
        {
            Bessel.Orders(rays[ray].Across * radius, values);
            for (int m = 0; m < values.Length; m++)
                matrix[(m * rays.Length) + ray] = values[m];
        }
    }

    /// <summary>
    /// The matrix to the field's real part at each angle, and then to its imaginary part. Each harmonic has four real integrals,
    /// of the pupil's two parts with the phase's two, which count with the factors 1, i, i and −1.
    /// </summary>
    private double[] Synthesis(Polarization part, int angles)
    {
        Complex[] factors = [1, Complex.ImaginaryOne, Complex.ImaginaryOne, -1];
        int columns = 4 * Count;
        var matrix = new double[2 * angles * columns];
        for (int angle = 0; angle < angles; angle++)
        {
            for (int column = 0; column < columns; column++)
            {
                // J₋ₘ = (−1)ᵐ Jₘ, so the power of −i is |m| for either sign.
                int m = (column / 4) - order + part.Winding;
                double phase = (Math.Tau * m * angle / angles) - (Math.PI / 2 * Math.Abs(m));
                Complex value = factors[column % 4] * Complex.FromPolarCoordinates(1, phase);
                matrix[(angle * columns) + column] = value.Real;
                matrix[((angles + angle) * columns) + column] = value.Imaginary;
            }
        }

        return matrix;
    }
}
