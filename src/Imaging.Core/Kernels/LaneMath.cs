namespace Imaging.Kernels;

/// <summary>Elementary functions on lanes, good to a few units in the last place on every device.</summary>
/// <remarks>A GPU's own instructions for these are approximate in float32 and slow in float64, so they are series here.</remarks>
public static partial class LaneMath
{
    // ln 2 in two parts. The first has so few bits that its product with any exponent is exact.
    private const double Ln2High = 0.693359375;
    private const double Ln2Low = -2.121944400546905827679e-4;
    private const double Log2E = 1.4426950408889634;

    /// <summary>The value, kept between two bounds.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Clamp<V>(V x, V lower, V upper)
        where V : struct, ILanes<V> => V.Min(upper, V.Max(lower, x));

    /// <summary>The natural logarithm: −∞ at zero, NaN below.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Log<V>(V x)
        where V : struct, ILanes<V> => V.Log(x);

    /// <summary>The exponential.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Exp<V>(V x)
        where V : struct, ILanes<V> => V.Exp(x);

    [MethodImpl(AggressiveInlining)]
    internal static V LogSeries<V>(V x)
        where V : struct, ILanes<V>
    {
        V series = LogOfMantissa(x, out V e);
        V log = V.MultiplyAdd(e, V.Of(Ln2High), V.MultiplyAdd(e, V.Of(Ln2Low), series));

        // Every branch is NaN where x is, whichever way the device compares.
        V infinity = V.Of(double.PositiveInfinity);
        return V.IfLess(default, x, V.IfLess(x, infinity, log, x), V.Sqrt(x) - infinity);
    }

    [MethodImpl(AggressiveInlining)]
    internal static V ExpSeries<V>(V x)
        where V : struct, ILanes<V>
    {
        // x = n ln 2 + r with |r| ≤ ½ ln 2. Beyond the limit the result is 0 or ∞ anyway.
        V limit = V.IsDouble ? V.Of(750) : V.Of(110);
        V kept = Clamp(x, -limit, limit);
        V n = Nearest(kept, Log2E);
        V r = V.MultiplyAdd(n, V.Of(-Ln2Low), V.MultiplyAdd(n, V.Of(-Ln2High), kept));
        V exp = ScaledExp(r, n);

        // The clamp may have dropped a NaN. 0/(1 + |x|) restores it, and is zero for every other x.
        return exp + (default(V) / (V.Of(1) + V.Abs(x)));
    }

    /// <summary>log m, for a positive and finite x = m·2ᵉ with m in [√½, √2).</summary>
    [MethodImpl(AggressiveInlining)]
    private static V LogOfMantissa<V>(V x, out V e)
        where V : struct, ILanes<V>
    {
        // The first scaling keeps subnormal and huge numbers within reach of PowerOfTwo.
        V one = V.Of(1);
        V shift = V.IfLess(x, one, V.Of(60), V.Of(-4));
        V scaled = x * V.PowerOfTwo(shift);
        V exponent = V.Exponent(scaled * V.Of(1.4142135623730951));
        V m = scaled * V.PowerOfTwo(-exponent);
        e = exponent - shift;

        // log m = 2 atanh s = 2s + 2s³/3 + 2s⁵/5 + …, with |s| < 0.172.
        V s = (m - one) / (m + one);
        V z = s * s;
        V tail = V.Of(2.0 / 9);
        if (V.IsDouble)
            tail = Horner(z, Horner(z, V.Of(2.0 / 21), 2.0 / 19, 2.0 / 17, 2.0 / 15), 2.0 / 13, 2.0 / 11, 2.0 / 9);
        return V.MultiplyAdd(s * z, Horner(z, tail, 2.0 / 7, 2.0 / 5, 2.0 / 3), s + s);
    }

    /// <summary>2ⁿ·exp r, for |r| ≤ ½ ln 2 and a whole n of up to twice the largest exponent.</summary>
    [MethodImpl(AggressiveInlining)]
    private static V ScaledExp<V>(V r, V n)
        where V : struct, ILanes<V>
    {
        V tail = V.Of(1.0 / 5040);
        if (V.IsDouble)
        {
            tail = Horner(r, V.Of(1.0 / 6227020800), 1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800);
            tail = Horner(r, tail, 1.0 / 362880, 1.0 / 40320, 1.0 / 5040);
        }

        V series = Horner(r, Horner(r, tail, 1.0 / 720, 1.0 / 120, 1.0 / 24), 1.0 / 6, 0.5, 1);
        V half = V.Floor(n * V.Of(0.5));
        return V.MultiplyAdd(series, r, V.Of(1)) * V.PowerOfTwo(half) * V.PowerOfTwo(n - half);
    }

    /// <summary>The whole number nearest to x·scale.</summary>
    [MethodImpl(AggressiveInlining)]
    private static V Nearest<V>(V x, double scale)
        where V : struct, ILanes<V> => V.Floor(V.MultiplyAdd(x, V.Of(scale), V.Of(0.5)));

    /// <summary>((a·x + b)·x + c)·x + d.</summary>
    [MethodImpl(AggressiveInlining)]
    private static V Horner<V>(V x, V a, double b, double c, double d)
        where V : struct, ILanes<V> => V.MultiplyAdd(V.MultiplyAdd(V.MultiplyAdd(a, x, V.Of(b)), x, V.Of(c)), x, V.Of(d));
}
