namespace Imaging.Kernels;

/// <summary>
/// The number type that kernels are written over: a SIMD vector on the CPU, one value on a GPU, in either precision.
/// Only the library implements it, so it may gain members.
/// </summary>
/// <remarks>
/// Arithmetic carries NaN through. A NaN equals nothing; what an order, minimum or maximum does with it depends on the device.
/// </remarks>
/// <typeparam name="V">The implementing type.</typeparam>
public interface ILanes<V>
    where V : struct, ILanes<V>
{
    /// <summary>Whether the lanes hold double-precision numbers. It costs nothing at run time.</summary>
    static abstract bool IsDouble { get; }

    /// <summary>The sum.</summary>
    static abstract V operator +(V a, V b);

    /// <summary>The difference.</summary>
    static abstract V operator -(V a, V b);

    /// <summary>The product.</summary>
    static abstract V operator *(V a, V b);

    /// <summary>The quotient.</summary>
    static abstract V operator /(V a, V b);

    /// <summary>The negative.</summary>
    static abstract V operator -(V a);

    /// <summary>A constant in every lane. Give it a literal, so that a float32 kernel needs no float64 hardware.</summary>
    static abstract V Of(double value);

    /// <summary>a·b + c, rounded once or twice as the hardware prefers.</summary>
    static abstract V MultiplyAdd(V a, V b, V c);

    /// <summary>The smaller value.</summary>
    static abstract V Min(V a, V b);

    /// <summary>The larger value.</summary>
    static abstract V Max(V a, V b);

    /// <summary>The absolute value.</summary>
    static abstract V Abs(V a);

    /// <summary>The square root.</summary>
    static abstract V Sqrt(V a);

    /// <summary>The largest whole number not above the value.</summary>
    static abstract V Floor(V a);

    /// <summary><c>a &lt; b ? then : otherwise</c>, lane by lane.</summary>
    static abstract V IfLess(V a, V b, V then, V otherwise);

    /// <summary><c>a == b ? then : otherwise</c>, lane by lane.</summary>
    static abstract V IfEqual(V a, V b, V then, V otherwise);

    /// <summary>⌊log₂ a⌋ of a positive, normal number.</summary>
    static abstract V Exponent(V a);

    /// <summary>2ⁿ, for a whole n that gives a normal number.</summary>
    static abstract V PowerOfTwo(V n);

    /// <summary>Lets dual numbers differentiate the logarithm itself, instead of its series.</summary>
    [MethodImpl(AggressiveInlining)]
    internal static virtual V Log(V a) => LaneMath.LogSeries(a);

    /// <summary>The same for the exponential.</summary>
    [MethodImpl(AggressiveInlining)]
    internal static virtual V Exp(V a) => LaneMath.ExpSeries(a);

    /// <summary>The same for the cosine and the sine.</summary>
    [MethodImpl(AggressiveInlining)]
    internal static virtual Pair<V> Phasor(V a) => LaneMath.PhasorSeries(a);

    /// <summary>The same for a power.</summary>
    [MethodImpl(AggressiveInlining)]
    internal static virtual V Pow(V a, V exponent) => LaneMath.PowSeries(a, exponent, out _);
}
