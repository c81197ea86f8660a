namespace Imaging.Kernels;

// Circular and hyperbolic functions.
public static partial class LaneMath
{
    /// <summary>
    /// The sine, of radians. It is NaN beyond ±2²⁴ in float32 and ±2⁵² in float64, where neighbouring numbers are a radian or
    /// more apart.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static V Sin<V>(V x)
        where V : struct, ILanes<V> => V.Phasor(x).Imaginary;

    /// <summary>The cosine, over the same range as <see cref="Sin"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Cos<V>(V x)
        where V : struct, ILanes<V> => V.Phasor(x).Real;

    /// <summary>cos x + i·sin x, for the price of either.</summary>
    [MethodImpl(AggressiveInlining)]
    internal static Pair<V> PhasorSeries<V>(V x)
        where V : struct, ILanes<V>
    {
        V r = LessQuarterTurns(x, out V quarters), z = r * r, one = V.Of(1);
        V sineTail = V.Of(1.0 / 362880), cosineTail = V.Of(-1.0 / 3628800);
        if (V.IsDouble)
        {
            sineTail = Horner(z, V.Of(-1.0 / 1307674368000), 1.0 / 6227020800, -1.0 / 39916800, 1.0 / 362880);
            cosineTail = Horner(z, V.Of(1.0 / 20922789888000), -1.0 / 87178291200, 1.0 / 479001600, -1.0 / 3628800);
        }

        V sine = V.MultiplyAdd(r * z, Horner(z, sineTail, -1.0 / 5040, 1.0 / 120, -1.0 / 6), r);
        V series = Horner(z, cosineTail, 1.0 / 40320, -1.0 / 720, 1.0 / 24);
        V cosine = V.MultiplyAdd(z, V.MultiplyAdd(z, series, V.Of(-0.5)), one);

        // A quarter turn multiplies by i, and a half turn by −1.
        V halves = V.Floor(quarters * V.Of(0.5)), even = halves + halves;
        V limit = V.IsDouble ? V.Of(1L << 52) : V.Of(1 << 24);
        V sign = V.IfLess(limit, V.Abs(x), V.Of(double.NaN), MinusOneToThe(halves));
        return new(sign * V.IfEqual(quarters, even, cosine, -sine), sign * V.IfEqual(quarters, even, sine, cosine));
    }

    /// <summary>The angle of a finite complex number, from −π to π. It is π on the negative axis, and zero at zero.</summary>
    [MethodImpl(AggressiveInlining)]
    internal static V Angle<V>(Pair<V> point)
        where V : struct, ILanes<V>
    {
        V across = V.Abs(point.Real), up = V.Abs(point.Imaginary), size = point.Size(), one = V.Of(1);
        V tangent = V.IfEqual(size, default, size, V.Min(across, up) / size);

        // Halved twice, the angle has a tangent s below 0.2, and is s − s³/3 + s⁵/5 − ….
        V half = tangent / (one + V.Sqrt(V.MultiplyAdd(tangent, tangent, one)));
        V s = half / (one + V.Sqrt(V.MultiplyAdd(half, half, one))), z = s * s;
        V tail = V.Of(1.0 / 9);
        if (V.IsDouble)
            tail = Horner(z, Horner(z, V.Of(1.0 / 21), -1.0 / 19, 1.0 / 17, -1.0 / 15), 1.0 / 13, -1.0 / 11, 1.0 / 9);
        V angle = V.Of(4) * V.MultiplyAdd(s * z, Horner(z, tail, -1.0 / 7, 1.0 / 5, -1.0 / 3), s);

        angle = V.IfLess(across, up, V.Of(Math.PI / 2) - angle, angle);
        angle = V.IfLess(point.Real, default, V.Of(Math.PI) - angle, angle);
        return V.IfLess(point.Imaginary, default, -angle, angle);
    }

    /// <summary>cosh x + i·sinh x, which carry the sine and the cosine off the real axis.</summary>
    [MethodImpl(AggressiveInlining)]
    internal static Pair<V> CoshAndSinh<V>(V x)
        where V : struct, ILanes<V>
    {
        V half = V.Of(0.5), exp = Exp(V.Abs(x)), rising = half * exp, falling = half / exp;

        // Near zero their difference cancels, and the series takes its place.
        V z = x * x, tail = Horner(z, V.Of(1.0 / 1307674368000), 1.0 / 6227020800, 1.0 / 39916800, 1.0 / 362880);
        V series = V.MultiplyAdd(x * z, Horner(z, tail, 1.0 / 5040, 1.0 / 120, 1.0 / 6), x);
        return new(rising + falling, V.IfLess(z, half, series, V.IfLess(x, default, falling - rising, rising - falling)));
    }

    /// <summary>x less the nearest whole number of quarter turns, of which it tells all but a multiple of four.</summary>
    /// <remarks>
    /// The number has a high and a low half, and π/2 = a + b + c + d. All but d have only half of the precision's bits, so their
    /// products are exact on every device, whether it fuses them with a sum or not (Cody and Waite's method).
    /// </remarks>
    [MethodImpl(AggressiveInlining)]
    private static V LessQuarterTurns<V>(V x, out V low)
        where V : struct, ILanes<V>
    {
        V a = V.IsDouble ? V.Of(1.5707963407039642) : V.Of(1.57080078125);
        V b = V.IsDouble ? V.Of(-1.3909067675399456e-08) : V.Of(-4.453584551811218e-06);
        V c = V.IsDouble ? V.Of(6.123233932053594e-17) : V.Of(-8.706138032721356e-10);
        V d = V.IsDouble ? V.Of(6.36831716351095e-25) : V.Of(6.223372171896613e-14);
        V unit = V.IsDouble ? V.Of(1 << 26) : V.Of(1 << 12);

        V high = unit * Nearest(x / unit, 2 / Math.PI);
        V rest = x - (high * a);
        low = Nearest(rest - (high * (b + c)), 2 / Math.PI);
        return rest - (low * a) - (high * b) - (low * b) - (high * c) - (low * c) - ((high + low) * d);
    }
}
