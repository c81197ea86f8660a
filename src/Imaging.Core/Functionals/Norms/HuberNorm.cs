using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The ℓ₁ or ℓ₂,₁ norm with its corner rounded off: the sum, over lengths r, of r²/(2δ) up to the threshold δ and r − δ/2 beyond.
/// Its gradient has the Lipschitz constant 1/δ.
/// </summary>
/// <param name="threshold">δ, in the argument's unit.</param>
/// <param name="axes">The axes that a group spans. With none, a length is an element's modulus.</param>
public sealed class HuberNorm(double threshold, params int[] axes) : Functional
{
    private readonly double threshold = LeafFunctional.Positive(threshold, "Huber's threshold");
    private readonly int[] axes = [.. axes];

    /// <inheritdoc/>
    public override FunctionalTraits Traits => TraitsFor(threshold);

    /// <summary>The weighted norm of x − centre.</summary>
    internal static Functional About(
        string name, Space space, int axisMask, double threshold, NdArray? center, NdArray? weights) =>
        new ProfileFunctional<Profile>(name, space, axisMask, TraitsFor(threshold))
        {
            Shape = threshold,
            Unit = threshold,
            Center = center,
            Weights = weights,
        };

    /// <summary>
    /// The norm of Cx, written as δ·H₁(Cx/δ): with a threshold of 1 it needs no parameter, and so joins the fused steps.
    /// </summary>
    internal static Functional Of(LinearOperator inner, int axisMask, double threshold) =>
        threshold * new UnitHuber(inner.Range, axisMask).Of(1 / threshold * inner);

    private protected override Functional Realize(Space space) =>
        About(nameof(HuberNorm), space, Groups.Mask(space, axes), threshold, null, null);

    private static FunctionalTraits TraitsFor(double threshold) =>
        FunctionalTraits.Simple with { HasGradient = true, Lipschitz = 1 / threshold };

    private sealed class UnitHuber(Space space, int axisMask) : RadialFunctional<Profile>(nameof(HuberNorm), space, axisMask)
    {
        public override FunctionalTraits Traits => TraitsFor(1);

        // The gradient is the projection on the unit ball, which is the conjugate's domain.
        protected internal override void GradientCore(NdArray x, NdArray result, Workspace workspace) =>
            ConjugateProx(x, 0, result, workspace);
    }

    private readonly struct Profile : IProfile, IRadialKernel
    {
        [MethodImpl(AggressiveInlining)]
        public static V Value<V>(V r, V a)
            where V : struct, ILanes<V> => V.IfLess(r, a, V.Of(0.5) * r * (r / a), r - (V.Of(0.5) * a));

        [MethodImpl(AggressiveInlining)]
        public static V Gain<V>(V r, V a)
            where V : struct, ILanes<V> => V.Of(1) / V.Max(a, r);

        [MethodImpl(AggressiveInlining)]
        public static V Conjugate<V>(V r, V a)
            where V : struct, ILanes<V> => V.IfLess(V.Of(1), r, V.Of(double.PositiveInfinity), V.Of(0.5) * a * r * r);

        [MethodImpl(AggressiveInlining)]
        static V IProfile.Prox<V>(V r, V t, V a, out V removed)
        {
            V share = r / (a + t);
            removed = t * V.Min(share, V.Of(1));
            return V.Max(a * share, r - t);
        }

        [MethodImpl(AggressiveInlining)]
        static V IRadialKernel.Value<V>(V r) => Value(r, V.Of(1));

        [MethodImpl(AggressiveInlining)]
        static V IRadialKernel.Conjugate<V>(V r) => Conjugate(r, V.Of(1));

        [MethodImpl(AggressiveInlining)]
        static V IRadialKernel.ProxGain<V>(V r, V t) => V.Max(V.Of(1) / (V.Of(1) + t), V.Of(1) - (t / V.Max(t, r)));

        [MethodImpl(AggressiveInlining)]
        static V IRadialKernel.ConjugateProxGain<V>(V r, V t) => Gain(r, V.Of(1) + t);
    }
}
