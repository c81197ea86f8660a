namespace Imaging;

/// <summary>The functional that is zero everywhere.</summary>
/// <param name="space">Its argument's space; by default it takes any.</param>
public sealed class ZeroFunctional(Space? space = null) : Functional
{
    /// <inheritdoc/>
    public override Space? Space { get; } = space;

    /// <inheritdoc/>
    public override FunctionalTraits Traits => Unbounded.Traits;

    /// <summary>Zero in the form that takes bounds and joins a fused step.</summary>
    internal static ElementwiseFunctional Unbounded { get; } = new ElementwiseFunctional<Kernel>(new("0", Curvature: 0));

    /// <inheritdoc/>
    public override string ToString() => "0";

    private protected override Functional Realize(Space space) => Unbounded;

    private readonly struct Kernel : IElementwiseKernel
    {
        public static bool HasBackground { [MethodImpl(AggressiveInlining)] get => false; }

        [MethodImpl(AggressiveInlining)]
        static V IElementwiseKernel.Value<V>(V x, V y) => default;

        [MethodImpl(AggressiveInlining)]
        static V IElementwiseKernel.Derivative<V>(V x, V y) => default;

        [MethodImpl(AggressiveInlining)]
        static V IElementwiseKernel.Prox<V>(V v, V t, V y) => v;

        [MethodImpl(AggressiveInlining)]
        static V IElementwiseKernel.PointOfSlope<V>(V slope, V y) =>
            V.IfEqual(slope, default, y, slope * V.Of(double.PositiveInfinity));
    }
}
