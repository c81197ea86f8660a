namespace Imaging.Kernels;

/// <summary>Lanes of a value and its derivative, which any kernel carries through its formula by the chain rule.</summary>
/// <remarks>
/// At a tie, <see cref="Min"/>, <see cref="Max"/> and <see cref="Abs"/> all give the derivative from the right.
/// So kinks that cancel, as in max(x, 0) + log(1 + exp(−|x|)), leave the true derivative.
/// </remarks>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct Dual<V>(V value, V slope) : ILanes<Dual<V>>
    where V : struct, ILanes<V>
{
    public readonly V Value = value;
    public readonly V Slope = slope;

    public static bool IsDouble { [MethodImpl(AggressiveInlining)] get => V.IsDouble; }

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> operator +(Dual<V> a, Dual<V> b) => new(a.Value + b.Value, a.Slope + b.Slope);

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> operator -(Dual<V> a, Dual<V> b) => new(a.Value - b.Value, a.Slope - b.Slope);

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> operator *(Dual<V> a, Dual<V> b) =>
        new(a.Value * b.Value, V.MultiplyAdd(a.Slope, b.Value, a.Value * b.Slope));

    // A divisor that has overflowed, as in 1/(1 + exp(−x)), leaves a slope of zero.
    [MethodImpl(AggressiveInlining)]
    public static Dual<V> operator /(Dual<V> a, Dual<V> b)
    {
        V quotient = a.Value / b.Value;
        return new(quotient, (a.Slope - V.IfEqual(quotient, default, quotient, quotient * b.Slope)) / b.Value);
    }

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> operator -(Dual<V> a) => new(-a.Value, -a.Slope);

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> Of(double value) => new(V.Of(value), default);

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> MultiplyAdd(Dual<V> a, Dual<V> b, Dual<V> c) =>
        new(V.MultiplyAdd(a.Value, b.Value, c.Value), V.MultiplyAdd(a.Slope, b.Value, V.MultiplyAdd(a.Value, b.Slope, c.Slope)));

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> Min(Dual<V> a, Dual<V> b) => new(
        V.Min(a.Value, b.Value),
        V.IfEqual(a.Value, b.Value, V.Min(a.Slope, b.Slope), V.IfLess(a.Value, b.Value, a.Slope, b.Slope)));

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> Max(Dual<V> a, Dual<V> b) => new(
        V.Max(a.Value, b.Value),
        V.IfEqual(a.Value, b.Value, V.Max(a.Slope, b.Slope), V.IfLess(a.Value, b.Value, b.Slope, a.Slope)));

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> Abs(Dual<V> a) =>
        new(V.Abs(a.Value), V.IfEqual(a.Value, default, V.Abs(a.Slope), V.IfLess(a.Value, default, -a.Slope, a.Slope)));

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> Sqrt(Dual<V> a)
    {
        V root = V.Sqrt(a.Value);
        return new(root, Over(a.Slope, root + root));
    }

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> Floor(Dual<V> a) => new(V.Floor(a.Value), default);

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> IfLess(Dual<V> a, Dual<V> b, Dual<V> then, Dual<V> otherwise) =>
        new(V.IfLess(a.Value, b.Value, then.Value, otherwise.Value), V.IfLess(a.Value, b.Value, then.Slope, otherwise.Slope));

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> IfEqual(Dual<V> a, Dual<V> b, Dual<V> then, Dual<V> otherwise) =>
        new(V.IfEqual(a.Value, b.Value, then.Value, otherwise.Value), V.IfEqual(a.Value, b.Value, then.Slope, otherwise.Slope));

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> Exponent(Dual<V> a) => new(V.Exponent(a.Value), default);

    [MethodImpl(AggressiveInlining)]
    public static Dual<V> PowerOfTwo(Dual<V> n) => new(V.PowerOfTwo(n.Value), default);

    [MethodImpl(AggressiveInlining)]
    static Dual<V> ILanes<Dual<V>>.Log(Dual<V> a) => new(LaneMath.LogSeries(a.Value), Over(a.Slope, a.Value));

    [MethodImpl(AggressiveInlining)]
    static Dual<V> ILanes<Dual<V>>.Exp(Dual<V> a)
    {
        V exp = LaneMath.ExpSeries(a.Value);
        return new(exp, exp * a.Slope);
    }

    [MethodImpl(AggressiveInlining)]
    static Pair<Dual<V>> ILanes<Dual<V>>.Phasor(Dual<V> a)
    {
        Pair<V> unit = LaneMath.PhasorSeries(a.Value);
        return new(new(unit.Real, -unit.Imaginary * a.Slope), new(unit.Imaginary, unit.Real * a.Slope));
    }

    [MethodImpl(AggressiveInlining)]
    static Dual<V> ILanes<Dual<V>>.Pow(Dual<V> a, Dual<V> exponent)
    {
        V x = a.Value, t = exponent.Value, one = V.Of(1);
        V power = LaneMath.PowSeries(x, t, out V log);
        V atZero = V.IfEqual(t, one, one, V.IfLess(t, one, V.Of(double.PositiveInfinity), default));
        V byBase = Times(t, V.IfEqual(x, default, atZero, power / x));

        // A negative base has a power only at whole exponents, and so no derivative with respect to them.
        V byExponent = V.IfLess(x, default, V.Of(double.NaN), power * log);
        return new(power, Times(a.Slope, byBase) + Times(exponent.Slope, byExponent));
    }

    /// <summary>A product that is zero where its first factor is, whatever the second.</summary>
    [MethodImpl(AggressiveInlining)]
    private static V Times(V first, V second) => V.IfEqual(first, default, first, first * second);

    /// <summary>A constant stays one, even where the function of it has no derivative.</summary>
    [MethodImpl(AggressiveInlining)]
    private static V Over(V slope, V divisor) => V.IfEqual(slope, default, slope, slope / divisor);
}

/// <summary>A pointwise kernel's derivative with respect to x.</summary>
internal readonly struct Derivative<K> : IPointwiseKernel
    where K : struct, IPointwiseKernel
{
    [MethodImpl(AggressiveInlining)]
    static V IPointwiseKernel.Apply<V>(V x, V t) => K.Apply(new Dual<V>(x, V.Of(1)), new Dual<V>(t, default)).Slope;
}
