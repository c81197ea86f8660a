using Imaging.Kernels;

namespace Imaging;

// Element-by-element arithmetic. Operators allocate their result and are for scripts; solvers use the Set methods.
public sealed partial class NdArray
{
    /// <summary>The sum, element by element. Shapes that differ are broadcast, as in NumPy.</summary>
    public static NdArray operator +(NdArray a, NdArray b) =>
        Broadcast.Combine(a, b, static (result, x, y) => result.SetCombination(1, x, 1, y));

    /// <summary>The difference, element by element. Shapes that differ are broadcast, as in NumPy.</summary>
    public static NdArray operator -(NdArray a, NdArray b) =>
        Broadcast.Combine(a, b, static (result, x, y) => result.SetCombination(1, x, -1, y));

    /// <summary>The product, element by element. Shapes that differ are broadcast, as in NumPy.</summary>
    public static NdArray operator *(NdArray a, NdArray b) =>
        Broadcast.Combine(a, b, static (result, x, y) => result.SetProduct(x, y));

    /// <summary>The quotient, element by element. Shapes that differ are broadcast, as in NumPy.</summary>
    public static NdArray operator /(NdArray a, NdArray b) =>
        Broadcast.Combine(a, b, static (result, x, y) => result.SetQuotient<RealKernels.Divide>(x, y, double.NaN));

    /// <summary>The negative.</summary>
    public static NdArray operator -(NdArray a) => -1 * a;

    /// <summary>Adds a number to each element.</summary>
    public static NdArray operator +(NdArray a, double b) =>
        a.Space.IsComplex ? a.Pairs<ComplexKernels.Shift>(a.Space, null, b, 0) : a.Map<RealKernels.Add>(b);

    /// <summary>Adds a number to each element.</summary>
    public static NdArray operator +(double a, NdArray b) => b + a;

    /// <summary>Takes a number from each element.</summary>
    public static NdArray operator -(NdArray a, double b) => a + -b;

    /// <summary>Takes each element from a number.</summary>
    public static NdArray operator -(double a, NdArray b) => -b + a;

    /// <summary>Scales each element.</summary>
    public static NdArray operator *(double a, NdArray b) => b.Like().SetScaled(a, b);

    /// <summary>Scales each element.</summary>
    public static NdArray operator *(NdArray a, double b) => b * a;

    /// <summary>Divides each element by a number.</summary>
    public static NdArray operator /(NdArray a, double b) => a.Like().SetParts<RealKernels.Divide>(a, null, b);

    /// <summary>Divides a number by each element.</summary>
    public static NdArray operator /(double a, NdArray b) =>
        b.Space.IsComplex ? b.WithNumber<ComplexKernels.DivideInto>(a, double.NaN) : b.Map<RealKernels.DivideInto>(a);

    /// <summary>A complex array from its real and imaginary parts.</summary>
    public static NdArray FromParts(NdArray real, NdArray imaginary) =>
        real.RequireReal("FromParts").Pairs<ComplexKernels.FromParts>(real.Space.To(real.Type.Complex), imaginary);

    /// <summary>The quotient, element by element, with zero wherever the divisor is zero. Shapes are broadcast.</summary>
    public NdArray SafeDivide(NdArray divisor) =>
        Broadcast.Combine(this, divisor, static (result, x, y) => result.SetQuotient<RealKernels.SafeDivide>(x, y, 0));

    /// <summary>The real parts, as a real array.</summary>
    public NdArray Real() => Space.IsComplex ? Pairs<ComplexKernels.Part>(Space.To(Type.Real), null, 0) : Copy();

    /// <summary>The imaginary parts, as a real array.</summary>
    public NdArray Imaginary() => Space.IsComplex ? Pairs<ComplexKernels.Part>(Space.To(Type.Real), null, 1) : new NdArray(Space);

    /// <summary>The absolute values or moduli, as a real array.</summary>
    public NdArray Abs() => Space.IsComplex ? Pairs<ComplexKernels.Modulus>(Space.To(Type.Real), null) : Map<RealKernels.Abs>();

    /// <summary>The complex conjugates.</summary>
    public NdArray Conjugate() => Space.IsComplex ? Pairs<ComplexKernels.Conjugate>(Space, null) : Copy();

    /// <summary>The square roots of a real array.</summary>
    public NdArray Sqrt() => Map<RealKernels.Sqrt>();

    /// <summary>The natural logarithms of a real array.</summary>
    public NdArray Log() => Map<RealKernels.Log>();

    /// <summary>The exponentials of a real array.</summary>
    public NdArray Exp() => Map<RealKernels.Exp>();

    /// <summary>A real array's values, kept between two bounds.</summary>
    public NdArray Clamp(double lower, double upper)
    {
        if (!(lower <= upper))
            throw new ArgumentException(Invariant($"The lower bound {lower} must not exceed the upper bound {upper}."));
        NdArray result = RequireReal("Clamp").Like();
        Launch.Map<RealKernels.Clamp>([result, this], lower, upper);
        return result;
    }

    /// <summary>Applies a kernel to each element of a real array, on its device.</summary>
    /// <param name="t">The kernel's parameter.</param>
    public NdArray Map<K>(double t = 0)
        where K : struct, IPointwiseKernel => Like().SetMapped<K>(this, t);

    /// <summary>Applies a kernel to each pair of elements of two real arrays, on their device.</summary>
    public NdArray Map<K>(NdArray t)
        where K : struct, IPointwiseKernel => Like().SetMapped<K>(this, t);

    /// <summary>Sets this array to a kernel's results, and returns it. It may be <paramref name="x"/> itself.</summary>
    public NdArray SetMapped<K>(NdArray x, double t = 0)
        where K : struct, IPointwiseKernel => RequireReal(Named<K>.Text).SetParts<K>(x, null, t);

    /// <summary>Sets this array to a kernel's results, and returns it. It may be either operand itself.</summary>
    public NdArray SetMapped<K>(NdArray x, NdArray t)
        where K : struct, IPointwiseKernel => RequireReal(Named<K>.Text).SetParts<K>(x, t, 0);

    /// <summary>Sets this array to a·x + b·y, and returns it. It may be either operand itself.</summary>
    public NdArray SetCombination(double a, NdArray x, double b, NdArray y)
    {
        Launch.Map<RealKernels.Combine>([this, Operand(x), Operand(y)], a, b);
        return this;
    }

    /// <summary>Sets this array to a·x, and returns it. It may be <paramref name="x"/> itself.</summary>
    public NdArray SetScaled(double a, NdArray x) => SetParts<RealKernels.Multiply>(x, null, a);

    /// <summary>Sets this array to x·y element by element, and returns it. It may be either operand itself.</summary>
    /// <param name="x">The first factor.</param>
    /// <param name="y">The second factor.</param>
    /// <param name="conjugate">Whether to take the conjugate of <paramref name="y"/>.</param>
    public NdArray SetProduct(NdArray x, NdArray y, bool conjugate = false)
    {
        if (!Space.IsComplex)
            return SetParts<RealKernels.Multiply>(x, y, 0);
        Launch.MapPairs<ComplexKernels.Multiply>([this, Operand(x), Operand(y)], 0, 0, conjugate ? -1 : 1);
        return this;
    }

    /// <summary>An uninitialised array of the same space.</summary>
    internal NdArray Like() => Uninitialized(Space);

    internal NdArray RequireReal(string what, string cure = "Real() or Abs()") => Space.IsComplex
        ? throw new ArgumentException($"{what} needs a real array, but this is {Space}. Use {cure}.")
        : this;

    private NdArray SetParts<K>(NdArray x, NdArray? t, double parameter)
        where K : struct, IPointwiseKernel
    {
        Launch.Map<Pointwise<K>>([this, Operand(x), t is null ? null : Operand(t)], parameter);
        return this;
    }

    private NdArray Pairs<K>(Space space, NdArray? other, params ReadOnlySpan<double> parameters)
        where K : struct, IKernel
    {
        NdArray result = Uninitialized(space);
        Launch.MapPairs<K>([result, this, other is null ? null : Operand(other)], parameters);
        return result;
    }

    /// <summary>Sets this array to x/y: by the kernel if it is real, and else with a given value where y is zero.</summary>
    private void SetQuotient<K>(NdArray x, NdArray y, double atZero)
        where K : struct, IPointwiseKernel
    {
        if (Space.IsComplex)
            Launch.MapPairs<ComplexKernels.DivideInto>([this, y, x], 0, 0, atZero);
        else
            SetParts<K>(x, y, 0);
    }

    private NdArray Operand(NdArray other)
    {
        Space.Require(other.Space, "An operand");
        return other;
    }

    /// <summary>The runtime forgets a type's name at each collection, and allocates it again when it is next asked.</summary>
    private static class Named<K>
    {
        public static readonly string Text = typeof(K).Name;
    }
}
