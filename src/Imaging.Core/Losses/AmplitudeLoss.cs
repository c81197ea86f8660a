namespace Imaging;

/// <summary>
/// The error in amplitude, ½ Σ wᵢ (|Ax|ᵢ − yᵢ)², for phase retrieval. It is not convex. Where an element of Ax is zero it has a
/// corner, and its gradient counts as zero.
/// </summary>
/// <param name="data">The measured moduli y: real, and none negative. They are copied.</param>
/// <param name="model">The operator A, real or complex, linear or not; null for the identity on complex arrays.</param>
/// <param name="weights">Weights, none negative, in the data's space; they are copied. By default all 1.</param>
public sealed class AmplitudeLoss(NdArray data, Operator? model, NdArray? weights = null)
    : Loss(data, model, OfModuli<AmplitudeLoss.Profile>(
        nameof(AmplitudeLoss), data, model, weights, unit: Groups.RequireNotNegative(data, "amplitude").Max()))
{
    /// <summary>The loss for a linear model, or for the identity.</summary>
    public AmplitudeLoss(NdArray data, LinearOperator? model = null, NdArray? weights = null)
        : this(data, (Operator?)model, weights)
    {
    }

    /// <summary>φ(r) = ½(r − a)².</summary>
    private readonly struct Profile : IProfile
    {
        [MethodImpl(AggressiveInlining)]
        static V IProfile.Value<V>(V r, V a) => V.Of(0.5) * (r - a) * (r - a);

        [MethodImpl(AggressiveInlining)]
        static V IProfile.Gain<V>(V r, V a) => V.IfEqual(r, default, r, (r - a) / r);

        [MethodImpl(AggressiveInlining)]
        static V IProfile.Prox<V>(V r, V t, V a, out V removed)
        {
            removed = t * (r - a) / (V.Of(1) + t);
            return V.MultiplyAdd(t, a, r) / (V.Of(1) + t);
        }

        [MethodImpl(AggressiveInlining)]
        static V IProfile.Conjugate<V>(V r, V a) => r * (a + (V.Of(0.5) * r));
    }
}
