namespace Imaging;

/// <summary>
/// The error in intensity, ½ Σ wᵢ (|Ax|ᵢ² − yᵢ)², for phase retrieval. It is smooth, but not convex, and its gradient
/// has no Lipschitz bound.
/// </summary>
/// <param name="data">The measured intensities y, which are real; noise may make some negative. They are copied.</param>
/// <param name="model">The operator A, real or complex, linear or not; null for the identity on complex arrays.</param>
/// <param name="weights">Weights, none negative, in the data's space; they are copied. By default all 1.</param>
/// <inheritdoc cref="AmplitudeLoss" path="/param[@name='model' or @name='weights']"/>
public sealed class SquaredMagnitudeLoss(NdArray data, Operator? model, NdArray? weights = null) : Loss(
    data,
    model,
    OfModuli<SquaredMagnitudeLoss.Profile>(
        nameof(SquaredMagnitudeLoss), data, model, weights,
        unit: Math.Sqrt(data.RequireReal(nameof(SquaredMagnitudeLoss)).Abs().Max())))
{
    /// <summary>The loss for a linear model, or for the identity.</summary>
    public SquaredMagnitudeLoss(NdArray data, LinearOperator? model = null, NdArray? weights = null)
        : this(data, (Operator?)model, weights)
    {
    }

    /// <summary>φ(r) = ½(r² − a)².</summary>
    private readonly struct Profile : IProfile
    {
        [MethodImpl(AggressiveInlining)]
        static V IProfile.Value<V>(V r, V a) => V.Of(0.5) * ((r * r) - a) * ((r * r) - a);

        [MethodImpl(AggressiveInlining)]
        static V IProfile.Gain<V>(V r, V a) => V.Of(2) * ((r * r) - a);

        /// <summary>
        /// The largest root of ρ³ + pρ = q, with p = 1/(2t) − a and q = r/(2t).
        /// Newton's method falls to it without overshooting, from a bound that is at most three times too large.
        /// </summary>
        [MethodImpl(AggressiveInlining)]
        static V IProfile.Prox<V>(V r, V t, V a, out V removed)
        {
            V half = V.Of(0.5) / t, p = half - a, q = half * r, tiny = V.IsDouble ? V.Of(1e-300) : V.Of(1e-37);
            V cubeRoot = V.PowerOfTwo(V.Floor((V.Exponent(V.Max(q, tiny)) + V.Of(3.5)) / V.Of(3)));
            V rho = V.IfLess(default, p, V.Min(cubeRoot, q / p), cubeRoot + V.Sqrt(V.Abs(p)));
            for (int i = 0; i < (V.IsDouble ? 9 : 7); i++)
            {
                V square = rho * rho;
                rho = V.MultiplyAdd(square + square, rho, q) / V.MultiplyAdd(V.Of(3), square, p);
            }

            removed = r - rho;
            return rho;
        }

        [MethodImpl(AggressiveInlining)]
        static V IProfile.Conjugate<V>(V r, V a) => V.Of(double.NaN);
    }
}
