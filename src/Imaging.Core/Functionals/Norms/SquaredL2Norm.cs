namespace Imaging;

/// <summary>½‖x‖². Of a <see cref="FiniteDifference"/>, it is Tikhonov's prior.</summary>
public sealed class SquaredL2Norm : Functional
{
    private static readonly ElementwiseFunctional<SquaredError> Body = new(new(nameof(SquaredL2Norm), Curvature: 1));

    /// <inheritdoc/>
    public override FunctionalTraits Traits => Body.Traits;

    private protected override Functional Realize(Space space) => Body;
}

/// <summary>φ(x) = ½(x − y)².</summary>
internal readonly struct SquaredError : IElementwiseKernel
{
    public static bool HasBackground { [MethodImpl(AggressiveInlining)] get => false; }

    [MethodImpl(AggressiveInlining)]
    static V IElementwiseKernel.Value<V>(V x, V y) => V.Of(0.5) * (x - y) * (x - y);

    [MethodImpl(AggressiveInlining)]
    static V IElementwiseKernel.Derivative<V>(V x, V y) => x - y;

    // In this form y is an exact fixed point.
    [MethodImpl(AggressiveInlining)]
    static V IElementwiseKernel.Prox<V>(V v, V t, V y) => y + ((v - y) / (V.Of(1) + t));

    [MethodImpl(AggressiveInlining)]
    static V IElementwiseKernel.PointOfSlope<V>(V slope, V y) => y + slope;
}
