using Imaging.Kernels;

namespace Imaging;

/// <summary>The kernels of <see cref="ScaledPrimalDual"/>.</summary>
internal static class ScaledKernels
{
    // The arrays of an ascent: the dual variable, what its term is taken of, and the steps.
    private const int Dual = 0;
    private const int Point = 1;
    private const int Steps = 2;

    /// <summary>By Moreau's identity, q ← S·(u − prox(u)) at u = Ax + q/S. The weights must be divided by S.</summary>
    public readonly struct DataAscent<K> : IKernel
        where K : struct, IElementwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V step = at.Load(Steps), u = at.Load(Point) + (at.Load(Dual) / step);
            at.Store(Dual, step * (u - Elementwise<K, V, S>.Prox(ref at, u)));
        }
    }

    /// <summary>p ← prox of σg* at p + σDx.</summary>
    public readonly struct PriorAscent<G> : IGroupKernel, IAxisKernel
        where G : struct, IRadialKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IGroupKernel.Gather<V, S>(ref S at) => Axes.Sum<PriorAscent<G>, V, S>(ref at, Dual, at.Load(Steps));

        [MethodImpl(AggressiveInlining)]
        static V IAxisKernel.Apply<V, S>(ref S at, int axis, int field, V value)
        {
            V p = V.MultiplyAdd(value, Stencil.Forward<V, S>(ref at, Point, axis), at.Load(field, axis));
            at.Hold(field, axis, p);
            return p * p;
        }

        [MethodImpl(AggressiveInlining)]
        static void IGroupKernel.Apply<V, S>(ref S at, V total) =>
            Axes.Sum<FusedKernels.Scaling, V, S>(ref at, Dual, G.ConjugateProxGain(V.Sqrt(total), at.Load(Steps)));
    }

    /// <summary>Sums g(Dx) over the sites that have a step, once for each member of a group.</summary>
    public readonly struct PriorValue<G> : IGroupKernel, IAxisKernel
        where G : struct, IRadialKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IGroupKernel.Gather<V, S>(ref S at) => Axes.Sum<PriorValue<G>, V, S>(ref at, Point, default);

        [MethodImpl(AggressiveInlining)]
        static V IAxisKernel.Apply<V, S>(ref S at, int axis, int field, V value)
        {
            V difference = Stencil.Forward<V, S>(ref at, field, axis);
            return difference * difference;
        }

        [MethodImpl(AggressiveInlining)]
        static void IGroupKernel.Apply<V, S>(ref S at, V total) =>
            at.Add(0, V.IfEqual(at.Load(Steps), default, default, G.Value(V.Sqrt(total))));
    }

    /// <summary>The arrays are x, x̄, the force and T. x ← x − T·force, held between p₀ and p₁; and p₂ is θ.</summary>
    public readonly struct Descent : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V x = at.Load(0), next = LaneMath.Clamp(x - (at.Load(3) * at.Load(2)), at.Parameter(0), at.Parameter(1));
            PrimalDualStep.Extrapolation.MoveTo(ref at, x, next);
        }
    }

    /// <summary>Σ Δx²/T, from x, x̄ = x + Δx, and T.</summary>
    public readonly struct Gain : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V move = at.Load(1) - at.Load(0);
            at.Add(0, move * (move / at.Load(2)));
        }
    }

    /// <summary>
    /// The arrays are |A|d, which becomes S|A|d; S; the weights over S; and, if there are any, the weights and the background.
    /// S is p₀. If p₁ marks counts, it is divided by their mean, which stays above p₂ whatever the transform's rounding.
    /// </summary>
    public readonly struct DataSteps : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V image = V.Max(at.Load(0), at.Parameter(2)), mean = at.Has(4) ? image + V.Abs(at.Load(4)) : image;
            V step = at.Parameter(0) / V.IfEqual(at.Parameter(1), default, V.Of(1), mean);
            at.Store(0, step * image);
            at.Store(1, step);
            at.Store(2, (at.Has(3) ? at.Load(3) : V.Of(1)) / step);
        }
    }

    /// <summary>Replaces the sizes d with p₀·d / (load + p₁).</summary>
    public readonly struct PrimalSteps : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) =>
            at.Store(0, at.Parameter(0) * at.Load(0) / (V.Max(at.Load(1), default) + at.Parameter(1)));
    }

    /// <summary>The largest of a site's value in the second array and those of the next site along each of three axes.</summary>
    public readonly struct LargestAhead : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) =>
            at.Store(0, V.Max(V.Max(at.Load(1), Ahead<V, S>(ref at, 0)), V.Max(Ahead<V, S>(ref at, 1), Ahead<V, S>(ref at, 2))));

        [MethodImpl(AggressiveInlining)]
        private static V Ahead<V, S>(ref S at, int axis)
            where V : struct, ILanes<V>
            where S : struct, ISite<V> => V.IfEqual(at.WeightAfter(axis), default, default, at.Next(1, axis));
    }

    /// <summary>|x| + t.</summary>
    public readonly struct Size : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.Abs(x) + t;
    }

    /// <summary>t / x.</summary>
    public readonly struct Over : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => t / x;
    }
}
