namespace Imaging;

/// <summary>
/// The absolute error Σ wᵢ |(Ax − y)ᵢ| of real data: the data term for impulse noise, which a few wild values cannot sway.
/// </summary>
/// <inheritdoc cref="SquaredL2Loss" path="/param"/>
public sealed class AbsoluteLoss(NdArray data, Operator? model, NdArray? weights = null, double? saturation = null)
    : Loss(data, model, new ElementwiseFunctional<AbsoluteError>(
        Weighted(
            new(nameof(AbsoluteLoss), Curvature: null) { IsSmooth = false },
            data.RequireReal(nameof(AbsoluteLoss)),
            weights,
            saturation)))
{
    /// <summary>The loss for a linear model, or for the identity.</summary>
    public AbsoluteLoss(NdArray data, LinearOperator? model = null, NdArray? weights = null, double? saturation = null)
        : this(data, (Operator?)model, weights, saturation)
    {
    }
}
