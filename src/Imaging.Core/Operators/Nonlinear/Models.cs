using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The parts of a nonlinear model. Each takes operators of one unknown and gives another, which <c>*</c> and <c>+</c> join with
/// any more. The whole has its Jacobian and adjoint, and a part that it uses twice is worked out once.
/// </summary>
public static class Models
{
    /// <summary>One block of a block unknown.</summary>
    /// <param name="unknown">A space from <see cref="Space.Block"/>.</param>
    /// <param name="index">The block, from 0.</param>
    public static LinearOperator Block(Space unknown, int index) => index >= 0 && index < unknown.Blocks.Length
        ? new BlockOperator(unknown, index)
        : throw new ArgumentException($"{unknown} has {unknown.Blocks.Length} blocks, and so no block {index}.");

    /// <summary>The real parts. Blocks share an element type, so this gives a real unknown beside a complex one.</summary>
    public static Operator Real(Operator f) => f.Range.IsComplex ? Repetition.Embedding(f.Range.To(f.Range.Type.Real)).H * f : f;

    /// <summary>
    /// a(x)·b(x), element by element. Shapes are matched from the last axis, and a factor is repeated along the axes that it
    /// lacks or has one sample of. A real factor may stand beside a complex one.
    /// </summary>
    public static Operator Product(Operator a, Operator b) => Junction.Product(a, b);

    /// <summary>The same with a known factor, which is copied. It is linear if the operator is.</summary>
    public static Operator Product(NdArray known, Operator f)
    {
        Space range = Repetition.Common(f.Range, known.Space);
        using NdArray factors = Repetition.Of(known, range, "The known factor");
        return new Diagonal(factors.Reshape(range)) * Repetition.Of(f, range);
    }

    /// <summary>What <see cref="Convolution"/> gives, where the kernel is unknown too. It is computed by FFT.</summary>
    /// <param name="picture">What is blurred.</param>
    /// <param name="kernel">Its axes are laid on the picture's, and its origin is found, as for a known kernel.</param>
    /// <param name="boundary">What lies beyond the edges.</param>
    public static Operator Convolve(Operator picture, Operator kernel, Boundary boundary = Boundary.Reflect) =>
        UnknownBlur.Of(picture, kernel, boundary, Product);

    /// <summary>The same for a known picture, which is copied. It is linear if the kernel's operator is.</summary>
    public static Operator Convolve(NdArray picture, Operator kernel, Boundary boundary = Boundary.Reflect) =>
        UnknownBlur.Of(new Identity(picture.Space), kernel, boundary, ProductAt(picture));

    /// <summary>
    /// A picture moved by an unknown distance s, y[i] = x[i − s]. Between its samples it follows its Fourier series.
    /// </summary>
    /// <param name="picture">What is moved.</param>
    /// <param name="shift">
    /// Real distances in samples, one for each space axis. If it has more axes before that one, each of its rows gives a copy
    /// of the picture, and the result begins with those axes.
    /// </param>
    /// <param name="boundary">What lies beyond the edges, which must be Periodic or Reflect.</param>
    public static Operator Shift(Operator picture, Operator shift, Boundary boundary = Boundary.Periodic) =>
        UnknownShift.Of(picture, shift, boundary, Product);

    /// <summary>The same for a known picture, which is copied.</summary>
    public static Operator Shift(NdArray picture, Operator shift, Boundary boundary = Boundary.Periodic) =>
        UnknownShift.Of(new Identity(picture.Space), shift, boundary, ProductAt(picture));

    /// <summary>x ↦ (F₁(x), F₂(x), …), into a block space. It is linear if all are.</summary>
    public static Operator Stack(params Operator[] rows) => rows.All(row => row is LinearOperator)
        ? LinearOperator.Stack([.. rows.Cast<LinearOperator>()])
        : Junction.Stack([.. rows]);

    /// <summary>The exponentials of real or complex results.</summary>
    public static Operator Exp(Operator f) => f.Range.IsComplex ? new ComplexExponential(f.Range) * f : Map<RealKernels.Exp>(f);

    /// <summary>The natural logarithms of real results.</summary>
    public static Operator Log(Operator f) => Map<RealKernels.Log>(f);

    /// <summary>The sines of real results, in radians.</summary>
    public static Operator Sin(Operator f) => Map<ElementaryKernels.Sin>(f);

    /// <summary>The cosines of real results, in radians.</summary>
    public static Operator Cos(Operator f) => Map<ElementaryKernels.Cos>(f);

    /// <summary>Each real result to a power. A negative one needs a whole exponent.</summary>
    public static Operator Pow(Operator f, double exponent) =>
        exponent == 2 ? Map<ElementaryKernels.Square>(f) : Map<ElementaryKernels.Pow>(f, exponent);

    /// <summary>|f(x)|², the intensity of a real or complex field. It is real.</summary>
    public static Operator SquaredModulus(Operator f) => f.Range.IsComplex ? new SquaredModulusOperator(f.Range) * f : Pow(f, 2);

    /// <summary>exp(i·phase(x)), for a real phase in radians. It is complex.</summary>
    public static Operator Phasor(Operator phase) => new PhasorOperator(RequireReal(phase, nameof(Phasor))) * phase;

    /// <summary>Returns the operator's range, if that is real.</summary>
    internal static Space RequireReal(Operator f, string user) => f.Range.IsComplex
        ? throw new ArgumentException($"{user} needs real numbers, but {f} gives {f.Range}. Use Models.Real.")
        : f.Range;

    /// <summary>The product of two operators, of which the first is applied to a known picture once and for all.</summary>
    private static Func<Operator, Operator, Operator> ProductAt(NdArray picture) =>
        (first, second) => Product(first * picture.RequireFinite("The picture"), second);

    private static Operator Map<K>(Operator f, double t = 0)
        where K : struct, IPointwiseKernel => Operator.Pointwise<K>(RequireReal(f, typeof(K).Name), t) * f;
}
