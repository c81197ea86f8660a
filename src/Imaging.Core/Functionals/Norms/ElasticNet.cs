namespace Imaging;

/// <summary>The elastic net of Zou and Hastie (2005), lasso·‖x‖₁ + ridge·½‖x‖², as one term with one prox.</summary>
/// <param name="lasso">The weight of the ℓ₁ norm.</param>
/// <param name="ridge">The weight of ½‖x‖².</param>
public sealed class ElasticNet(double lasso, double ridge) : Functional
{
    private readonly double lasso = LeafFunctional.NotNegative(lasso, "The lasso weight");
    private readonly double ridge = LeafFunctional.NotNegative(ridge, "The ridge weight");

    /// <inheritdoc/>
    public override FunctionalTraits Traits =>
        lasso == 0 ? Plain.Traits : FunctionalTraits.Simple with { StrongConvexity = ridge };

    private Functional Plain => lasso == 0 ? ridge * new SquaredL2Norm() : lasso * new L1Norm();

    private protected override Functional Realize(Space space)
    {
        if (lasso == 0 || ridge == 0)
            return Plain.For(space);
        FunctionalTraits traits = FunctionalTraits.Simple with { StrongConvexity = ridge / lasso };
        return lasso * new ProfileFunctional<Profile>(nameof(ElasticNet), space, 0, traits) { Shape = ridge / lasso };
    }

    /// <summary>φ(r) = r + ½ar².</summary>
    private readonly struct Profile : IProfile
    {
        [MethodImpl(AggressiveInlining)]
        static V IProfile.Value<V>(V r, V a) => r + (V.Of(0.5) * a * r * r);

        [MethodImpl(AggressiveInlining)]
        static V IProfile.Gain<V>(V r, V a) => a + (V.Of(1) / r);

        [MethodImpl(AggressiveInlining)]
        static V IProfile.Prox<V>(V r, V t, V a, out V removed)
        {
            V cut = V.Min(r, t), kept = (r - cut) / V.MultiplyAdd(t, a, V.Of(1));
            removed = V.MultiplyAdd(t * a, kept, cut);
            return kept;
        }

        [MethodImpl(AggressiveInlining)]
        static V IProfile.Conjugate<V>(V r, V a)
        {
            V excess = V.Max(r - V.Of(1), default);
            return V.Of(0.5) * excess * excess / a;
        }
    }
}
