namespace Imaging.Kernels;

/// <summary>Element-by-element formulas on real numbers.</summary>
internal static class RealKernels
{
    public readonly struct Add : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => x + t;
    }

    public readonly struct Multiply : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => x * t;
    }

    public readonly struct Divide : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => x / t;
    }

    public readonly struct DivideInto : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => t / x;
    }

    /// <summary>x / t, or zero where t is zero.</summary>
    public readonly struct SafeDivide : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.IfEqual(t, default, default, x / t);
    }

    /// <summary>1 where x is not zero, else 0.</summary>
    public readonly struct NotZero : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.IfEqual(x, default, default, V.Of(1));
    }

    /// <summary>1 where x is below t, else 0.</summary>
    public readonly struct Below : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.IfLess(x, t, V.Of(1), default);
    }

    /// <summary>1 where x is above t, else 0.</summary>
    public readonly struct Above : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.IfLess(t, x, V.Of(1), default);
    }

    /// <summary>1 where x equals t, else 0. A NaN equals nothing, on every device.</summary>
    public readonly struct Equal : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.IfEqual(x, t, V.Of(1), default);
    }

    /// <summary>x, or zero for a NaN.</summary>
    public readonly struct NumberOrZero : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.IfEqual(x, x, x, default);
    }

    public readonly struct Abs : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.Abs(x);
    }

    public readonly struct Sqrt : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.Sqrt(x);
    }

    public readonly struct Log : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => LaneMath.Log(x);
    }

    public readonly struct Exp : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => LaneMath.Exp(x);
    }

    /// <summary>result = p₀.</summary>
    public readonly struct Fill : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Store(0, at.Parameter(0));
    }

    /// <summary>result = x where y is not zero, and p₀ elsewhere, whatever x is there.</summary>
    public readonly struct Keep : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Store(0, V.IfEqual(at.Load(2), default, at.Parameter(0), at.Load(1)));
    }

    /// <summary>result = p₀·x + p₁·y.</summary>
    public readonly struct Combine : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) =>
            at.Store(0, V.MultiplyAdd(at.Parameter(0), at.Load(1), at.Parameter(1) * at.Load(2)));
    }

    /// <summary>result = x kept within [p₀, p₁]. NaN stays NaN on every device, as in <see cref="LaneMath.Exp"/>.</summary>
    public readonly struct Clamp : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V x = at.Load(1);
            at.Store(0, LaneMath.Clamp(x, at.Parameter(0), at.Parameter(1)) + (default(V) / (V.Of(1) + V.Abs(x))));
        }
    }
}
