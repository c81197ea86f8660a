namespace Imaging.Kernels;

/// <summary>The reductions that arrays offer.</summary>
internal static class ReductionKernels
{
    /// <summary>The largest p₀·x, and a sum that is NaN only if some x is.</summary>
    public readonly struct Extreme : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V x = at.Load(0);
            at.Add(0, V.Abs(x));
            at.Offer(at.Parameter(0) * x);
        }
    }

    /// <summary>ΣK(x, p₀).</summary>
    public readonly struct SumOf<K> : IKernel
        where K : struct, IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Add(0, K.Apply(at.Load(0), at.Parameter(0)));
    }

    /// <summary>Σx·y.</summary>
    public readonly struct Dot : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Add(0, at.Load(0) * at.Load(1));
    }

    /// <summary>Σ(x − y)².</summary>
    public readonly struct SquaredDistance : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V difference = at.Load(0) - at.Load(1);
            at.Add(0, difference * difference);
        }
    }

    /// <summary>Σp₀·x. With p₀ zero, which no compiler can foresee, it is zero unless some x is infinite or NaN.</summary>
    public readonly struct ScaledSum : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Add(0, at.Parameter(0) * at.Load(0));
    }
}
