using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// A level θ, held as a number of the array's precision plus a remainder, so that x − θ keeps its digits however large x is.
/// It is behind the projections on the simplex and the ℓ₁ ball, and the prox of the ℓ∞ norm.
/// </summary>
internal readonly record struct Threshold(double High, double Low)
{
    /// <summary>
    /// The θ with Σ max(xᵢ − θ, 0) = total, by Newton's method from below (Michelot, 1986). That needs no sort, and
    /// ends exactly, as soon as no further element drops out. Each step is one reduction on the array's device.
    /// </summary>
    public static Threshold Of(NdArray x, double total)
    {
        var level = new Threshold(x.Max(), -total);
        for (double before = double.PositiveInfinity; ;)
        {
            Totals above = Launch.Reduce<Excess>([x], level.High, level.Low);
            if (!(above.Second > 0))
                return level;
            double low = level.Low + ((above.First - total) / above.Second), high = x.Type.Round(level.High + low);
            level = new(high, level.High - high + low);
            if (above.Second >= before)
                return level;
            before = above.Second;
        }
    }

    /// <summary>result = max(x − θ, 0).</summary>
    public void Lower(NdArray x, NdArray result) => Launch.Map<Lowering>([result, x], High, Low);

    /// <summary>max(x − θ, 0), in a form that carries NaN through.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Above<V, S>(ref S at, V x)
        where V : struct, ILanes<V>
        where S : struct, ISite<V>
    {
        V excess = x - at.Parameter(0) - at.Parameter(1);
        return V.Of(0.5) * (excess + V.Abs(excess));
    }

    private readonly struct Excess : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V excess = Above<V, S>(ref at, at.Load(0));
            at.Add(0, excess);
            at.Add(1, V.IfLess(default, excess, V.Of(1), default));
        }
    }

    private readonly struct Lowering : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Store(0, Above<V, S>(ref at, at.Load(1)));
    }
}
