using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// What the ℓ₁ ball and the ℓ∞ norm share: each is the other's conjugate, and both cut the elements' moduli at one level.
/// </summary>
internal abstract class ModulusFunctional(Functional description, Space space) : LeafFunctional(description, space)
{
    private readonly Space real = space.To(space.Type.Real);

    /// <summary>‖x‖₁ and ‖x‖∞.</summary>
    protected (double Sum, double Largest) Norms(NdArray x, Workspace workspace)
    {
        using var lease = workspace.Rent(real, out NdArray sizes);
        Totals totals = Launch.Reduce<ReductionKernels.Extreme>([Measure(x, sizes)], 1);
        return (totals.First, double.IsNaN(totals.First) ? double.NaN : totals.Largest);
    }

    /// <summary>
    /// Writes the projection of v on the ℓ₁ ball of a radius; or, for <paramref name="rest"/>, what that leaves of v.
    /// </summary>
    protected void Split(NdArray v, double radius, bool rest, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(real, out NdArray sizes);
        Threshold level = Measure(v, sizes).Sum() <= radius ? default : Threshold.Of(sizes, radius);
        if (Space.IsComplex)
            Launch.MapPairs<ComplexCut>([result, v, sizes], level.High, level.Low, rest ? 1 : 0);
        else
            Launch.Map<RealCut>([result, v, sizes], level.High, level.Low, rest ? 1 : 0);
    }

    private static NdArray Measure(NdArray x, NdArray sizes)
    {
        if (!x.Space.IsComplex)
            return sizes.SetMapped<RealKernels.Abs>(x);
        Launch.MapPairs<ComplexKernels.Modulus>([sizes, x]);
        return sizes;
    }

    [MethodImpl(AggressiveInlining)]
    private static V Gain<V, S>(ref S at)
        where V : struct, ILanes<V>
        where S : struct, ISite<V>
    {
        V size = at.Load(2), below = V.Min(size, at.Parameter(0) + at.Parameter(1));
        return V.IfEqual(
            size, default, size, V.IfEqual(at.Parameter(2), default, Threshold.Above<V, S>(ref at, size), below) / size);
    }

    private readonly struct RealCut : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Store(0, at.Load(1) * Gain<V, S>(ref at));
    }

    private readonly struct ComplexCut : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            Pair<V> v = at.LoadPair(1);
            V gain = Gain<V, S>(ref at);
            at.StorePair(0, new Pair<V>(gain * v.Real, gain * v.Imaginary));
        }
    }
}
