using System.Numerics.Tensors;

namespace Imaging;

/// <summary>The Bessel functions of diffraction by a round aperture.</summary>
internal static class Bessel
{
    private const double Far = 20;

    private static readonly double[] Sines = [.. Enumerable.Range(0, 12).Select(i => double.SinPi((i + 0.5) / 24))];

    /// <summary>J₀(x) for x ≥ 0, within 1e-10.</summary>
    public static double J0(double x)
    {
        if (x < Far)
        {
            // The mean of cos(x sin θ). The midpoint rule on this periodic integrand errs by 2 J₄₈(x).
            double sum = 0;
            foreach (double sine in Sines)
                sum += Math.Cos(x * sine);
            return sum / Sines.Length;
        }

        // Hankel's expansion, whose k-th coefficient is 1²·3²⋯(2k − 1)² / (k! 8ᵏ).
        double u = 1 / (x * x);
        double p = 1 - (u * ((9.0 / 128) - (u * ((3675.0 / 32768) - (u * (2401245.0 / 4194304))))));
        double q = ((1.0 / 8) - (u * ((75.0 / 1024) - (u * ((59535.0 / 262144) - (u * (57972915.0 / 33554432))))))) / x;
        (double sin, double cos) = Math.SinCos(x - (Math.PI / 4));
        return Math.Sqrt(2 / (Math.PI * x)) * ((p * cos) + (q * sin));
    }

    /// <summary>Writes J₀(x), J₁(x) and so on for x ≥ 0, within 1e-9. There are at least two.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Orders(double x, Span<double> values)
    {
        if (x < Math.Max(Far, values.Length))
        {
            Downwards(x, values);
            return;
        }

        // Jₘ₊₁ = (2m/x) Jₘ − Jₘ₋₁ is stable while m < x.
        double twice = 2 / x;
        values[0] = J0(x);
        values[1] = FarJ1(x);
        for (int m = 1; m + 1 < values.Length; m++)
            values[m + 1] = (m * twice * values[m]) - values[m - 1];
    }

    private static double FarJ1(double x)
    {
        double u = 1 / (x * x);
        double p = 1 + (u * ((15.0 / 128) - (u * ((4725.0 / 32768) - (u * (2837835.0 / 4194304))))));
        double q = ((3.0 / 8) - (u * ((105.0 / 1024) - (u * ((72765.0 / 262144) - (u * (66891825.0 / 33554432))))))) / x;
        (double sin, double cos) = Math.SinCos(x - (3 * Math.PI / 4));
        return Math.Sqrt(2 / (Math.PI * x)) * ((p * cos) - (q * sin));
    }

    /// <summary>Miller's method: the recurrence from an order that is negligible, scaled so that J₀ + 2 Σ J₂ₘ = 1.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void Downwards(double x, Span<double> values)
    {
        values.Clear();
        double twice = 2 / Math.Max(x, 1e-12), above = 0, value = 1, sum = 0;
        for (int m = (int)(x + (9 * Math.Cbrt(x))) + 5; m > 0; m--)
        {
            if (m < values.Length)
                values[m] = value;
            sum += int.IsEvenInteger(m) ? 2 * value : 0;
            (above, value) = (value, (m * twice * value) - above);
        }

        values[0] = value;
        TensorPrimitives.Multiply(values, 1 / (sum + value), values);
    }
}
