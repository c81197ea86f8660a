using System.Numerics.Tensors;

namespace Imaging;

/// <summary>J, the gradient of ‖x‖ᵣᵖ/p. Its inverse is the same map for the conjugate exponents.</summary>
/// <param name="power">p.</param>
/// <param name="norm">r.</param>
/// <param name="parts">The real numbers in an element.</param>
internal sealed class DualityMap(double power, double norm, int parts)
{
    private const int MaxHalvings = 200;

    private readonly double power = Exponent(power);
    private readonly double norm = Exponent(norm);

    /// <summary>
    /// The Bregman projection of v on ⟨a, x⟩ = b: J⁻¹(Jv − λa), whose product with a falls as λ rises, so bisection finds λ.
    /// </summary>
    public double[] Project(ReadOnlySpan<double> v, double[] a, double b)
    {
        // The projection scales with v and b, so it is found where no power overflows.
        double square = TensorPrimitives.SumOfSquares<double>(a), reach = Math.Abs(TensorPrimitives.MaxMagnitude<double>(a));
        double unit = Math.Max(Math.Abs(TensorPrimitives.MaxMagnitude(v)), Math.Abs(b) * reach / square);
        double[] dual = v.ToArray();
        if (unit == 0)
            return dual;
        TensorPrimitives.Divide(dual, unit, dual);
        Apply(dual);
        var inverse = new DualityMap(power / (power - 1), norm / (norm - 1), parts);

        var near = At(0);
        var far = At(Math.CopySign(1 / reach, near.Excess));
        while (near.Excess * far.Excess > 0 && double.IsFinite(far.Lambda))
            (near, far) = (far, At(2 * far.Lambda));
        for (int halving = 0; halving < MaxHalvings && near.Excess != 0; halving++)
        {
            double lambda = 0.5 * (near.Lambda + far.Lambda);
            if (lambda == near.Lambda || lambda == far.Lambda)
                break;
            var middle = At(lambda);
            (near, far) = Math.Sign(near.Excess) * middle.Excess >= 0 ? (middle, far) : (near, middle);
        }

        // J⁻¹ may be steep, so the last step joins the two ends where they cross the plane.
        double share = near.Excess == 0 ? 0 : near.Excess / (near.Excess - far.Excess);
        double[] x = [.. near.X.Zip(far.X, (first, second) => unit * (first + (share * (second - first))))];
        return x.All(double.IsFinite)
            ? x
            : throw new ArgumentException(
                Invariant($"The Bregman projection overflows with the power {power}. Take one nearer to 2."));

        (double Lambda, double[] X, double Excess) At(double lambda)
        {
            var point = new double[a.Length];
            TensorPrimitives.MultiplyAdd(a, -lambda, dual, point);
            inverse.Apply(point);
            return (lambda, point, TensorPrimitives.Dot<double>(a, point) - (b / unit));
        }
    }

    private static double Exponent(double value) => value > 1 && double.IsFinite(value)
        ? value
        : throw new ArgumentException(
            Invariant($"The exponents of a Bregman projection must be finite and above 1, unlike {value}."));

    /// <summary>xᵢ ← ‖x‖ᵣ^(p − r)·|xᵢ|^(r − 2)·xᵢ, with the powers taken of x over its largest number.</summary>
    private void Apply(Span<double> x)
    {
        double largest = Math.Abs(TensorPrimitives.MaxMagnitude<double>(x)), sum = 0;
        if (largest == 0)
            return;
        for (int i = 0; i < x.Length; i += parts)
        {
            Span<double> element = x.Slice(i, parts);
            double size = double.Hypot(element[0], parts == 2 ? element[1] : 0), image = Math.Pow(size / largest, norm - 1);
            sum += image * size / largest;
            foreach (ref double part in element)
                part = size == 0 ? 0 : part / size * image;
        }

        TensorPrimitives.Multiply(x, Math.Pow(sum, (power / norm) - 1) * Math.Pow(largest, power - 1), x);
    }
}
