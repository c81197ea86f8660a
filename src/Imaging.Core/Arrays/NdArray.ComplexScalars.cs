using System.Numerics;
using Imaging.Kernels;

namespace Imaging;

// Arithmetic between a complex array and a complex number. A real array is refused, since nothing changes type by itself.
public sealed partial class NdArray
{
    /// <summary>Adds a number to each element of a complex array.</summary>
    public static NdArray operator +(NdArray a, Complex b) => a.WithNumber<ComplexKernels.Shift>(b);

    /// <summary>Adds a number to each element of a complex array.</summary>
    public static NdArray operator +(Complex a, NdArray b) => b + a;

    /// <summary>Takes a number from each element of a complex array.</summary>
    public static NdArray operator -(NdArray a, Complex b) => a + -b;

    /// <summary>Takes each element of a complex array from a number.</summary>
    public static NdArray operator -(Complex a, NdArray b) => -b + a;

    /// <summary>Scales each element of a complex array.</summary>
    public static NdArray operator *(Complex a, NdArray b) => b.WithNumber<ComplexKernels.Multiply>(a, 1);

    /// <summary>Scales each element of a complex array.</summary>
    public static NdArray operator *(NdArray a, Complex b) => b * a;

    /// <summary>Divides each element of a complex array by a number.</summary>
    public static NdArray operator /(NdArray a, Complex b) => Complex.One / b * a;

    /// <summary>Divides a number by each element of a complex array.</summary>
    public static NdArray operator /(Complex a, NdArray b) => b.WithNumber<ComplexKernels.DivideInto>(a, double.NaN);

    private NdArray WithNumber<K>(Complex number, double parameter = 0)
        where K : struct, IKernel
    {
        Space.To(Type.Complex).Require(Space, "An array that meets a complex number");
        return Pairs<K>(Space, null, number.Real, number.Imaginary, parameter);
    }
}
