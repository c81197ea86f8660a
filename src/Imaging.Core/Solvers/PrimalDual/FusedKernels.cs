using Imaging.Kernels;

namespace Imaging;

/// <summary>The kernels of <see cref="FusedStep"/>. Those called Apart make each component of Dx a group by itself.</summary>
internal static class FusedKernels
{
    // Arrays; the elementwise functional's follow.
    private const int X = 0;
    private const int Extrapolated = 1;
    private const int P = 2;

    // Parameters; θ and the elementwise functional's follow.
    private const int Sigma = 0;
    private const int MinusTau = 1;

    /// <summary>One component of p + σDx̄.</summary>
    [MethodImpl(AggressiveInlining)]
    private static V Ascend<V, S>(ref S at, int axis)
        where V : struct, ILanes<V>
        where S : struct, ISite<V> =>
        V.MultiplyAdd(at.Parameter(Sigma), Stencil.Forward<V, S>(ref at, Extrapolated, axis), at.Load(P, axis));

    /// <summary>One component of Dx, whose product with p goes to the second sum.</summary>
    [MethodImpl(AggressiveInlining)]
    private static V Difference<V, S>(ref S at, int axis)
        where V : struct, ILanes<V>
        where S : struct, ISite<V>
    {
        V difference = Stencil.Forward<V, S>(ref at, X, axis);
        at.Add(1, difference * at.Load(P, axis));
        return difference;
    }

    /// <summary>p ← prox of σg* at p + σDx̄.</summary>
    public readonly struct Ascent<G> : IGroupKernel, IAxisKernel
        where G : struct, IRadialKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IGroupKernel.Gather<V, S>(ref S at) => Axes.Sum<Ascent<G>, V, S>(ref at, P, default);

        [MethodImpl(AggressiveInlining)]
        static V IAxisKernel.Apply<V, S>(ref S at, int axis, int field, V value)
        {
            V q = Ascend<V, S>(ref at, axis);
            at.Hold(field, axis, q);
            return q * q;
        }

        [MethodImpl(AggressiveInlining)]
        static void IGroupKernel.Apply<V, S>(ref S at, V total) =>
            Axes.Sum<Scaling, V, S>(ref at, P, G.ConjugateProxGain(V.Sqrt(total), at.Parameter(Sigma)));
    }

    /// <inheritdoc cref="Ascent{G}"/>
    public readonly struct AscentApart<G> : IKernel, IAxisKernel
        where G : struct, IRadialKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => Axes.Sum<AscentApart<G>, V, S>(ref at, P, default);

        [MethodImpl(AggressiveInlining)]
        static V IAxisKernel.Apply<V, S>(ref S at, int axis, int field, V value)
        {
            V q = Ascend<V, S>(ref at, axis);
            at.Store(field, axis, q * G.ConjugateProxGain(V.Abs(q), at.Parameter(Sigma)));
            return value;
        }
    }

    /// <summary>x ← prox of τf at x − τDᴴp, and its extrapolation.</summary>
    public readonly struct Descent<K> : IKernel
        where K : struct, IElementwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V x = at.Load(X), v = V.MultiplyAdd(at.Parameter(MinusTau), Stencil.Adjoint<V, S>(ref at, P), x);
            PrimalDualStep.Extrapolation.MoveTo(ref at, x, Elementwise<K, V, S>.Prox(ref at, v));
        }
    }

    /// <summary>Sums g(Dx), once for each member of a group, and ⟨Dx, p⟩.</summary>
    public readonly struct Variation<G> : IGroupKernel, IAxisKernel
        where G : struct, IRadialKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IGroupKernel.Gather<V, S>(ref S at) => Axes.Sum<Variation<G>, V, S>(ref at, P, default);

        [MethodImpl(AggressiveInlining)]
        static V IAxisKernel.Apply<V, S>(ref S at, int axis, int field, V value)
        {
            V difference = Difference<V, S>(ref at, axis);
            return difference * difference;
        }

        [MethodImpl(AggressiveInlining)]
        static void IGroupKernel.Apply<V, S>(ref S at, V total) => at.Add(0, G.Value(V.Sqrt(total)));
    }

    /// <inheritdoc cref="Variation{G}"/>
    public readonly struct VariationApart<G> : IKernel, IAxisKernel
        where G : struct, IRadialKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Add(0, Axes.Sum<VariationApart<G>, V, S>(ref at, P, default));

        [MethodImpl(AggressiveInlining)]
        static V IAxisKernel.Apply<V, S>(ref S at, int axis, int field, V value) =>
            G.Value(V.Abs(Difference<V, S>(ref at, axis)));
    }

    /// <summary>Sums f(x) and its Fenchel–Young gap at a multiple of Dᴴp, and finds whether x is out of bounds.</summary>
    public readonly struct Fit<K> : IKernel
        where K : struct, IElementwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V x = at.Load(X), value = Elementwise<K, V, S>.Value(ref at, x);
            at.Add(0, value);
            at.Add(1, value + Elementwise<K, V, S>.ConjugateAbout(
                ref at, at.Parameter(MinusTau) * Stencil.Adjoint<V, S>(ref at, P), x));
            at.Offer(Elementwise<K, V, S>.Violation(ref at, x));
        }
    }

    /// <summary>Stores each held component, times a gain.</summary>
    public readonly struct Scaling : IAxisKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IAxisKernel.Apply<V, S>(ref S at, int axis, int field, V value)
        {
            at.Store(field, axis, value * at.Held(field, axis));
            return value;
        }
    }
}
