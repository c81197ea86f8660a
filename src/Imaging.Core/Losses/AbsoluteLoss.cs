namespace Imaging;

/// <summary>
/// The absolute error Σ wᵢ |(Ax − y)ᵢ|: the data term for impulse noise, which a few wild values cannot sway. Of complex data it
/// sums the moduli.
/// </summary>
/// <inheritdoc cref="SquaredL2Loss" path="/param"/>
public sealed class AbsoluteLoss(NdArray data, Operator? model, NdArray? weights = null, double? saturation = null)
    : Loss(data, model, Misfit(data, weights, saturation))
{
    /// <summary>The loss for a linear model, or for the identity.</summary>
    public AbsoluteLoss(NdArray data, LinearOperator? model = null, NdArray? weights = null, double? saturation = null)
        : this(data, (Operator?)model, weights, saturation)
    {
    }

    private static Functional Misfit(NdArray data, NdArray? weights, double? saturation)
    {
        ElementwiseSettings settings =
            Weighted(new(nameof(AbsoluteLoss), Curvature: null) { IsSmooth = false }, data, weights, saturation);
        return data.Space.IsComplex
            ? new ProfileFunctional<L21Norm.Length>(settings.Name, data.Space, 0, FunctionalTraits.Simple)
            {
                Center = data,
                Weights = settings.Weights,
            }
            : new ElementwiseFunctional<AbsoluteError>(settings);
    }
}
