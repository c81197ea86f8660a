using System.Numerics;
using Imaging.Kernels;
using MathNet.Numerics;

namespace Imaging;

/// <summary>
/// An orthogonal wavelet with compact support. Its filters, and their alignment, are those that PyWavelets has under its name.
/// </summary>
public sealed class Wavelet
{
    private const int MostMoments = 10;

    // Which zeros a symlet takes from outside the unit circle: a bit for each root of P or conjugate pair of them,
    // by rising real part.
    private static readonly int[] SymletZeros = [0, 0, 0, 0, 0b10, 0b1, 0b101, 0b1, 0b1010, 0b110, 0b10101];

    private readonly string name;
    private readonly Lazy<double[]> lowPass;

    private Wavelet(string name, int moments, int outside) =>
        (this.name, lowPass) = (name, new(() => Factorize(moments, outside)));

    /// <summary>The wavelet of two taps, for pictures that are flat between edges.</summary>
    public static Wavelet Haar { get; } = new("haar", 1, 0);

    /// <summary>The scaling filter, whose taps sum to √2.</summary>
    public IReadOnlyList<double> LowPass => lowPass.Value.AsReadOnly();

    internal static Wavelet Default { get; } = Daubechies(4);

    /// <summary>The low-pass filter, to the first target, and its quadrature mirror, to the second.</summary>
    internal IEnumerable<FilterTerm> Terms => lowPass.Value.SelectMany((tap, t) =>
    {
        double[] h = lowPass.Value;
        long shift = t + 1 - (h.Length / 2);
        return new FilterTerm[] { new(0, 0, shift, tap), new(1, 0, shift, t % 2 == 0 ? h[^(t + 1)] : -h[^(t + 1)]) };
    });

    /// <summary>Daubechies' wavelet of extremal phase, with 1 to 10 vanishing moments and twice as many taps.</summary>
    public static Wavelet Daubechies(int moments) => new($"db{moments}", Checked(moments), 0);

    /// <summary>Daubechies' least asymmetric wavelet, with 1 to 10 vanishing moments and twice as many taps.</summary>
    public static Wavelet Symlet(int moments) => new($"sym{moments}", Checked(moments), SymletZeros[moments]);

    /// <summary>"haar", "db4" or "sym8", say.</summary>
    public override string ToString() => name;

    private static int Checked(int moments) => moments is >= 1 and <= MostMoments
        ? moments
        : throw new ArgumentException($"A wavelet has 1 to {MostMoments} vanishing moments, not {moments}.");

    /// <summary>
    /// Spectral factorisation. |H(ω)|² = 2cos²ⁿ(ω/2)·P(sin²(ω/2)) with P(y) = Σₖ C(n − 1 + k, k)·yᵏ, so H has n zeros
    /// at −1 and, for each root y of P, one of the two z with z + 1/z = 2 − 4y.
    /// </summary>
    private static double[] Factorize(int n, int outside)
    {
        var p = new Polynomial([.. Enumerable.Range(0, n).Select(k => SpecialFunctions.Binomial(n - 1 + k, k))]);
        List<Complex> zeros = [.. Enumerable.Repeat(-Complex.One, n)];
        foreach (Complex estimate in (n == 1 ? [] : p.Roots()).Where(root => root.Imaginary >= 0).OrderBy(root => root.Real))
        {
            // One of Newton's steps takes an eigenvalue of the companion matrix to full precision.
            Complex b = 1 - (2 * (estimate - (p.Evaluate(estimate) / p.Differentiate().Evaluate(estimate))));
            Complex z = b + Complex.Sqrt((b * b) - 1);
            z = z.Magnitude > 1 == ((outside & 1) == 1) ? z : 1 / z;
            zeros.AddRange(estimate.Imaginary == 0 ? [z] : [z, Complex.Conjugate(z)]);
            outside >>= 1;
        }

        Complex[] h = zeros.Aggregate(
            new[] { Complex.One }, (taps, z) => [.. taps.Append(0).Zip(taps.Prepend(0), (a, b) => a - (z * b))]);
        double scale = Math.Sqrt(2) / h.Sum(tap => tap.Real);
        return [.. h.Select(tap => scale * tap.Real)];
    }
}
