namespace Imaging.Kernels;

/// <summary>Sines, cosines, powers and exponentials, of real and of complex numbers. The result is the first array.</summary>
internal static class ElementaryKernels
{
    public readonly struct Sin : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => LaneMath.Sin(x);
    }

    public readonly struct Cos : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => LaneMath.Cos(x);
    }

    public readonly struct Pow : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => LaneMath.Pow(x, t);
    }

    public readonly struct Square : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => x * x;
    }

    /// <summary>exp(p₀·i·x) of a real x, times a real size if a third array gives one.</summary>
    public readonly struct Phasor : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            Pair<V> unit = V.Phasor(at.Parameter(0) * at.Load(1));
            at.StorePair(0, Scaled(unit, at.Has(2) ? at.Load(2) : V.Of(1)));
        }
    }

    /// <summary>The angle of a complex x, as a real array.</summary>
    public readonly struct Angle : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Store(0, LaneMath.Angle(at.LoadPair(1)));
    }

    /// <summary>exp x of a complex x.</summary>
    public readonly struct ComplexExp : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            Pair<V> x = at.LoadPair(1);
            at.StorePair(0, Scaled(V.Phasor(x.Imaginary), LaneMath.Exp(x.Real)));
        }
    }

    /// <summary>sin x of a complex x if p₀ is zero, else cos x.</summary>
    public readonly struct ComplexSinOrCos : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            Pair<V> x = at.LoadPair(1), unit = V.Phasor(x.Real);
            Pair<V> grown = LaneMath.CoshAndSinh(x.Imaginary);
            V real = V.IfEqual(at.Parameter(0), default, unit.Imaginary, unit.Real);
            V imaginary = V.IfEqual(at.Parameter(0), default, unit.Real, -unit.Imaginary);
            at.StorePair(0, new Pair<V>(real * grown.Real, imaginary * grown.Imaginary));
        }
    }

    /// <summary>A size times a number of modulus 1. An infinite size leaves a part of zero as it is.</summary>
    [MethodImpl(AggressiveInlining)]
    private static Pair<V> Scaled<V>(Pair<V> unit, V size)
        where V : struct, ILanes<V> =>
        new(size * unit.Real, V.IfEqual(unit.Imaginary, default, unit.Imaginary, size * unit.Imaginary));
}
