namespace Imaging.Kernels;

// Powers.
public static partial class LaneMath
{
    /// <summary>
    /// x to the power t, good to about 2 + |t| units in the last place. A negative x needs a whole t, and else gives NaN.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static V Pow<V>(V x, V t)
        where V : struct, ILanes<V> => V.Pow(x, t);

    /// <param name="x">The base.</param>
    /// <param name="t">The exponent.</param>
    /// <param name="log">log |x| if that is finite, and else some finite number.</param>
    [MethodImpl(AggressiveInlining)]
    internal static V PowSeries<V>(V x, V t, out V log)
        where V : struct, ILanes<V>
    {
        V size = V.Abs(x), one = V.Of(1), ln2 = V.Of(Ln2High + Ln2Low), infinity = V.Of(double.PositiveInfinity);
        V mantissa = LogOfMantissa(size, out V e);
        log = V.MultiplyAdd(e, ln2, mantissa);

        // |x|ᵗ = 2ᵗᵉ·mᵗ. The leading part of t·e is exact, so that the error does not grow with e as that of exp(t log x) does.
        V huge = V.Of(1e30), kept = Clamp(t, -huge, huge), leading = Nearest(kept, 1024) * V.Of(1.0 / 1024);
        V limit = V.IsDouble ? V.Of(1090) : V.Of(160);
        V n = Clamp(Nearest(kept * log, Log2E), -limit, limit);
        V r = V.MultiplyAdd((leading * e) - n + ((kept - leading) * e), ln2, kept * mantissa);
        V power = ScaledExp(Clamp(r, -one, one), n);

        V atEnds = V.IfLess(t, default, one / size, size);
        power = V.IfEqual(size, default, atEnds, V.IfLess(size, infinity, power, atEnds));
        V sign = V.IfEqual(V.Floor(kept), kept, MinusOneToThe(kept), V.Of(double.NaN));
        power = V.IfLess(x, default, sign * power, power);
        power = V.IfEqual(x, x, V.IfEqual(t, t, power, t), x);
        return V.IfEqual(t, default, one, power);
    }

    /// <summary>(−1)ⁿ, for a whole n.</summary>
    [MethodImpl(AggressiveInlining)]
    private static V MinusOneToThe<V>(V n)
        where V : struct, ILanes<V>
    {
        V half = n * V.Of(0.5);
        return V.IfEqual(V.Floor(half), half, V.Of(1), V.Of(-1));
    }
}
