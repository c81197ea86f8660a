using Imaging.Kernels;

namespace Imaging;

// Sines, cosines and powers, element by element.
public sealed partial class NdArray
{
    // Up to this whole exponent, a few products are faster than the series, and exact wherever their results can be.
    private const int MostFactors = 16;

    /// <summary>The sines of real or complex numbers, in radians. <see cref="LaneMath.Sin"/> gives the range.</summary>
    public NdArray Sin() =>
        Space.IsComplex ? Pairs<ElementaryKernels.ComplexSinOrCos>(Space, null, 0) : Map<ElementaryKernels.Sin>();

    /// <summary>The cosines, likewise.</summary>
    public NdArray Cos() =>
        Space.IsComplex ? Pairs<ElementaryKernels.ComplexSinOrCos>(Space, null, 1) : Map<ElementaryKernels.Cos>();

    /// <summary>
    /// Each element to a power. A negative element of a real array needs a whole exponent, and else gives NaN. A complex array
    /// gives the principal values, with angles from −π to π.
    /// </summary>
    public NdArray Pow(double exponent)
    {
        if (exponent == 0)
            return Full(Space, 1);
        if (double.IsInteger(exponent) && Math.Abs(exponent) <= MostFactors)
        {
            using NdArray? inverse = exponent < 0 ? 1 / this : null;
            return (inverse ?? this).Multiplied((int)Math.Abs(exponent));
        }

        if (!Space.IsComplex)
            return exponent == 0.5 ? Sqrt() : Map<ElementaryKernels.Pow>(exponent);
        using NdArray sizes = Abs(), angles = Pairs<ElementaryKernels.Angle>(sizes.Space, null);
        return angles.Pairs<ElementaryKernels.Phasor>(Space, sizes.SetMapped<ElementaryKernels.Pow>(sizes, exponent), exponent);
    }

    /// <summary>Each element of a real array to a power of its own.</summary>
    public NdArray Pow(NdArray exponents) => Map<ElementaryKernels.Pow>(exponents);

    /// <summary>The product of one or more copies of this array, by squaring.</summary>
    private NdArray Multiplied(int count)
    {
        if (count <= 2)
            return count == 1 ? Copy() : this * this;
        NdArray power = Multiplied(count / 2);
        power.SetProduct(power, power);
        return count % 2 == 0 ? power : power.SetProduct(power, this);
    }
}
