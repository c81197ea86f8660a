using Imaging.Kernels;

namespace Imaging;

/// <summary>The ℓ₁ norm, Σ wᵢ|xᵢ|. Complex values shrink in modulus and keep their phase.</summary>
public sealed class L1Norm : Functional
{
    /// <summary>
    /// Real weights, none negative, in the argument's shape and precision; they are copied. An axis of length 1 is repeated. By
    /// default all 1.
    /// </summary>
    public NdArray? Weights { get; init => field = Groups.CopyWeights(value); }

    /// <inheritdoc/>
    public override FunctionalTraits Traits => FunctionalTraits.Simple;

    private protected override Functional Realize(Space space)
    {
        if (Weights is null || space.IsComplex)
            return L21Norm.Lengths(nameof(L1Norm), space, 0, Weights);
        using NdArray weights = Groups.Spread(Weights, space, 0);
        return new ElementwiseFunctional<AbsoluteError>(
            new ElementwiseSettings(nameof(L1Norm), Curvature: null) { IsSmooth = false }.WithWeights(weights));
    }
}

/// <summary>φ(x) = |x − y|.</summary>
internal readonly struct AbsoluteError : IElementwiseKernel
{
    public static bool HasBackground { [MethodImpl(AggressiveInlining)] get => false; }

    [MethodImpl(AggressiveInlining)]
    static V IElementwiseKernel.Value<V>(V x, V y) => V.Abs(x - y);

    [MethodImpl(AggressiveInlining)]
    static V IElementwiseKernel.Derivative<V>(V x, V y) => V.IfLess(x, y, V.Of(-1), V.Of(1));

    [MethodImpl(AggressiveInlining)]
    static V IElementwiseKernel.Prox<V>(V v, V t, V y) => LaneMath.Clamp(y, v - t, v + t);

    [MethodImpl(AggressiveInlining)]
    static V IElementwiseKernel.PointOfSlope<V>(V slope, V y) =>
        V.IfLess(V.Of(1), V.Abs(slope), slope * V.Of(double.PositiveInfinity), y);
}
