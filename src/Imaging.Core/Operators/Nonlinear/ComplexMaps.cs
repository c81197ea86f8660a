using Imaging.Kernels;

namespace Imaging;

/// <summary>z ↦ exp z on a complex space, whose derivative multiplies by its value.</summary>
internal sealed class ComplexExponential(Space space) : Operator(space, space)
{
    public override string ToString() => "Exp";

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) =>
        Launch.MapPairs<ElementaryKernels.ComplexExp>([result, x]);

    protected internal override void JacobianCore(NdArray x, NdArray direction, NdArray result, Workspace workspace) =>
        result.SetProduct(direction, Apply(x, result, workspace));

    protected internal override void JacobianAdjointCore(NdArray x, NdArray y, NdArray result, Workspace workspace) =>
        result.SetProduct(y, Apply(x, result, workspace), conjugate: true);
}

/// <summary>φ ↦ exp(iφ), from a real space to a complex one.</summary>
internal sealed class PhasorOperator(Space space) : Operator(space, space.To(space.Type.Complex))
{
    public override string ToString() => "Phasor";

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) =>
        Launch.MapPairs<ElementaryKernels.Phasor>([result, x], 1);

    protected internal override void JacobianCore(NdArray x, NdArray direction, NdArray result, Workspace workspace) =>
        Launch.MapPairs<Push>([result, x, direction]);

    protected internal override void JacobianAdjointCore(NdArray x, NdArray y, NdArray result, Workspace workspace) =>
        Launch.MapPairs<Pull>([result, x, y]);

    /// <summary>i·exp(iφ)·dφ.</summary>
    private readonly struct Push : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            Pair<V> unit = V.Phasor(at.Load(1));
            V change = at.Load(2);
            at.StorePair(0, new Pair<V>(-unit.Imaginary * change, unit.Real * change));
        }
    }

    /// <summary>Im(y·exp(−iφ)).</summary>
    private readonly struct Pull : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Store(0, (at.LoadPair(2) * V.Phasor(at.Load(1)).Conjugate()).Imaginary);
    }
}

/// <summary>z ↦ |z|², from a complex space to a real one.</summary>
internal sealed class SquaredModulusOperator(Space space) : Operator(space, space.To(space.Type.Real))
{
    public override string ToString() => "SquaredModulus";

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) =>
        Launch.MapPairs<Overlap>([result, x, x], 1);

    protected internal override void JacobianCore(NdArray x, NdArray direction, NdArray result, Workspace workspace) =>
        Launch.MapPairs<Overlap>([result, x, direction], 2);

    protected internal override void JacobianAdjointCore(NdArray x, NdArray y, NdArray result, Workspace workspace) =>
        Launch.MapPairs<Pull>([result, x, y]);

    /// <summary>p₀·Re(z·conj w).</summary>
    private readonly struct Overlap : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) =>
            at.Store(0, at.Parameter(0) * (at.LoadPair(1) * at.LoadPair(2).Conjugate()).Real);
    }

    /// <summary>2y·z.</summary>
    private readonly struct Pull : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            Pair<V> z = at.LoadPair(1);
            V twice = V.Of(2) * at.Load(2);
            at.StorePair(0, new Pair<V>(twice * z.Real, twice * z.Imaginary));
        }
    }
}
