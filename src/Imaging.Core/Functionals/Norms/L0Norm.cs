namespace Imaging;

/// <summary>
/// The number of elements that are not zero. It is not convex. Its prox keeps those with a modulus above √(2·step).
/// Of a <see cref="FiniteDifference"/> it counts jumps, which is the Potts model.
/// </summary>
public sealed class L0Norm : Functional
{
    /// <inheritdoc/>
    public override FunctionalTraits Traits => LeafFunctional.NonConvex;

    /// <summary>Whether a functional is this one, realised or not.</summary>
    internal static bool Is(Functional f) => f is L0Norm or ProfileFunctional<Count>;

    /// <summary>Whether it is this one but for a weight, a shift, bounds, or other terms that share its prox.</summary>
    internal static bool IsIn(Functional f) => f switch
    {
        ScaledFunctional scaled => IsIn(scaled.Inner),
        AffineFunctional affine => IsIn(affine.Inner),
        SeparableSum sum => sum.Parts.Any(IsIn),
        SumFunctional sum => sum.Parts.Any(IsIn),
        _ => Is(f),
    };

    private protected override Functional Realize(Space space) => new ProfileFunctional<Count>(nameof(L0Norm), space, 0, Traits);

    private readonly struct Count : IProfile
    {
        [MethodImpl(AggressiveInlining)]
        static V IProfile.Value<V>(V r, V a) => V.IfEqual(r, default, r, V.Of(1));

        [MethodImpl(AggressiveInlining)]
        static V IProfile.Gain<V>(V r, V a) => default;

        [MethodImpl(AggressiveInlining)]
        static V IProfile.Prox<V>(V r, V t, V a, out V removed)
        {
            V kept = V.IfLess(V.Sqrt(t + t), r, r, default);
            removed = r - kept;
            return kept;
        }

        [MethodImpl(AggressiveInlining)]
        static V IProfile.Conjugate<V>(V r, V a) => V.IfEqual(r, default, r, V.Of(double.PositiveInfinity));
    }
}
