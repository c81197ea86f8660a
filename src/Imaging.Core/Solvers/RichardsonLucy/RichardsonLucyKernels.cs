using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The elementwise passes of <see cref="RichardsonLucy"/>, which <see cref="EmissionSteps"/> shares: one between the two
/// blurs of a step, and one after them.
/// </summary>
internal static class RichardsonLucyKernels
{
    /// <summary>
    /// The arrays are Ax, the data and, if there is one, a background; p₀ is a further background. The mean count m stays above
    /// p₁, below which Ax is rounding noise.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    private static V Mean<V, S>(ref S at)
        where V : struct, ILanes<V>
        where S : struct, ISite<V> => V.Max(at.Load(0) + at.Parameter(0) + (at.Has(2) ? at.Load(2) : default), at.Parameter(1));

    /// <summary>
    /// The count y, above the level p₂. A sample that is NaN is taken to be its mean, and so is one at the ceiling p₃ whose mean
    /// is higher still. Neither then pulls on the result.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    private static V Count<V, S>(ref S at, V mean)
        where V : struct, ILanes<V>
        where S : struct, ISite<V>
    {
        V value = at.Load(1), count = value - at.Parameter(2);
        return V.IfEqual(value, value, V.IfLess(value, at.Parameter(3), count, V.Max(count, mean)), mean);
    }

    /// <summary>Replaces Ax with y/m − 1. Leaving out the 1 makes the next blur's rounding shrink with the misfit.</summary>
    public readonly struct Misfit : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V m = Mean<V, S>(ref at);
            at.Store(0, (V.Max(Count(ref at, m), default) / m) - V.Of(1));
        }
    }

    /// <summary>Replaces Ax with (y − m)² over the variance p₄m + p₅, from the arrays of <see cref="Misfit"/>.</summary>
    public readonly struct Surprise : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V m = Mean<V, S>(ref at), miss = Count(ref at, m) - m;
            at.Store(0, miss * miss / V.MultiplyAdd(at.Parameter(4), m, at.Parameter(5)));
        }
    }

    /// <summary>Σ m − y + y log(y/m), from the arrays of <see cref="Misfit"/>.</summary>
    public readonly struct Divergence : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V m = Mean<V, S>(ref at), y = Count(ref at, m), ratio = y / m;
            at.Add(0, V.IfLess(default, ratio, V.MultiplyAdd(y, LaneMath.Log(ratio), m - y), m));
        }
    }

    /// <summary>Σ (m − b)(1 − y/m) and Σ b·y/m, for a duality gap, from the arrays of <see cref="Misfit"/>.</summary>
    public readonly struct Balance : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V m = Mean<V, S>(ref at), ratio = Count(ref at, m) / m, background = at.Has(2) ? at.Load(2) : default;
            at.Add(0, (m - background) * (V.Of(1) - ratio));
            at.Add(1, background * ratio);
        }
    }

    /// <summary>
    /// The arrays are x, the blurred misfit g and, where needed, the weights w and the extrapolated point v. The new x is
    /// v·(1 + wg), kept above p₀ so that it can grow again and never turns subnormal. The new v adds p₁ times the move from the
    /// old x and p₂ times that from the old v; it shrinks by division instead, which keeps it positive.
    /// </summary>
    public readonly struct Update : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V x = at.Load(0), v = at.Has(3) ? at.Load(3) : x, change = at.Has(2) ? at.Load(1) * at.Load(2) : at.Load(1);

            // A maximum would drop a NaN on some devices, and hide an overflow.
            V next = V.Max(V.MultiplyAdd(v, change, v), at.Parameter(0)) + (default(V) * change);
            at.Store(0, next);
            if (at.Has(3))
            {
                V push = V.MultiplyAdd(at.Parameter(1), next - x, at.Parameter(2) * (next - v));
                at.Store(3, V.IfLess(push, default, V.Max(next * (next / (next - push)), at.Parameter(0)), next + push));
            }
        }
    }

    /// <summary>
    /// ½ Σ x·w·g², from the first three arrays of <see cref="Update"/>: to second order, the least that a step gains.
    /// </summary>
    public readonly struct Gain : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V g = at.Load(1);
            at.Add(0, V.Of(0.5) * at.Load(0) * g * (at.Has(2) ? g * at.Load(2) : g));
        }
    }

    /// <summary>The sum of the data's counts above p₀, the sum of their squares, and the number of negative ones.</summary>
    public readonly struct Census : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V value = at.Load(0), y = V.IfEqual(value, value, value - at.Parameter(0), default), count = V.Max(y, default);
            at.Add(0, count);
            at.Add(1, count * count);
            at.Add(2, V.IfLess(y, default, V.Of(1), default));
        }
    }

    /// <summary>1 / max(x, t).</summary>
    public readonly struct Weight : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.Of(1) / V.Max(x, t);
    }
}
