namespace Imaging;

/// <summary>The ℓ₂,₁ norm: the sum of the Euclidean lengths of groups. Its prox shrinks each group toward zero.</summary>
/// <param name="axes">The axes that a group spans; by default, the component and colour-channel axes.</param>
public sealed class L21Norm(params int[] axes) : Functional
{
    private readonly int[] axes = [.. axes];

    /// <summary>
    /// A real weight for each group, none negative, in the argument's precision; they are copied. They have the argument's shape
    /// without the grouped axes, or with length 1 on them. Any other axis of length 1 is repeated. By default all 1.
    /// </summary>
    public NdArray? Weights { get; init => field = Groups.CopyWeights(value); }

    /// <inheritdoc/>
    public override FunctionalTraits Traits => FunctionalTraits.Simple;

    /// <summary>The weighted sum of the lengths of groups that span some axes.</summary>
    internal static Functional Lengths(string name, Space space, int axisMask, NdArray? weights) => weights is null
        ? new RadialFunctional<Length>(name, space, axisMask)
        : new ProfileFunctional<Length>(name, space, axisMask, FunctionalTraits.Simple)
        {
            Weights = Groups.Spread(weights, space, axisMask),
        };

    private protected override Functional Realize(Space space) =>
        space.Blocks.IsEmpty ? Lengths(nameof(L21Norm), space, Groups.Mask(space, axes, nameof(L21Norm)), Weights)
        : Weights is null ? Separable([.. space.Blocks.Select(_ => this)]).For(space)
        : throw new ArgumentException(
            $"{space} is a block space: give each block its own weighted L21Norm, with Functional.Separable.");

    /// <summary>φ(r) = r, whose conjugate is the indicator of the unit ball.</summary>
    internal readonly struct Length : IRadialKernel, IProfile
    {
        [MethodImpl(AggressiveInlining)]
        static V IRadialKernel.Value<V>(V r) => r;

        [MethodImpl(AggressiveInlining)]
        static V IRadialKernel.Conjugate<V>(V r) => V.IfLess(V.Of(1), r, V.Of(double.PositiveInfinity), default);

        [MethodImpl(AggressiveInlining)]
        static V IRadialKernel.ProxGain<V>(V r, V t) => V.Of(1) - (t / V.Max(t, r));

        [MethodImpl(AggressiveInlining)]
        static V IRadialKernel.ConjugateProxGain<V>(V r, V t) => V.Of(1) / V.Max(V.Of(1), r);

        [MethodImpl(AggressiveInlining)]
        static V IProfile.Value<V>(V r, V a) => r;

        [MethodImpl(AggressiveInlining)]
        static V IProfile.Gain<V>(V r, V a) => V.Of(1) / r;

        [MethodImpl(AggressiveInlining)]
        static V IProfile.Prox<V>(V r, V t, V a, out V removed) => r - (removed = V.Min(r, t));

        [MethodImpl(AggressiveInlining)]
        static V IProfile.Conjugate<V>(V r, V a) => V.IfLess(V.Of(1), r, V.Of(double.PositiveInfinity), default);
    }
}
