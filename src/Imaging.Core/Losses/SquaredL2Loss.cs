namespace Imaging;

/// <summary>The squared error ½ Σ wᵢ |(Ax − y)ᵢ|², the data term for Gaussian noise.</summary>
/// <param name="data">The measurements y.</param>
/// <param name="model">The operator A, linear or not; null for the identity.</param>
/// <param name="weights">
/// Real weights, none negative, in the data's shape and precision; they are copied. By default all 1.
/// </param>
/// <param name="saturation">A level from which on a measurement says only "at least this much".</param>
public sealed class SquaredL2Loss(NdArray data, Operator? model, NdArray? weights = null, double? saturation = null)
    : Loss(data, model, Misfit(data, weights, saturation))
{
    /// <summary>The loss for a linear model, or for the identity.</summary>
    public SquaredL2Loss(NdArray data, LinearOperator? model = null, NdArray? weights = null, double? saturation = null)
        : this(data, (Operator?)model, weights, saturation)
    {
    }

    internal override NdArray? Weights => weights;

    internal override Loss With(NdArray y, NdArray? w) => new SquaredL2Loss(y, Model, w, saturation);

    /// <summary>
    /// Rewrites g(dx), for a squared error g and elementwise factors d, as a squared error of x plus a constant:
    /// w|dx − y|² = w|d|²·|x − y/d|² wherever d is not zero. Gives null for any other g, or if that would overflow.
    /// </summary>
    internal static (Functional Function, double Constant)? Absorb(Functional g, Diagonalization diagonal)
    {
        if (g is not ElementwiseFunctional<SquaredError> { Settings: var settings })
            return null;
        if (settings is not { IsBounded: false, WeightRange.Least: >= 0, Data: { } y })
            return null;
        NdArray factors = y.Space.IsComplex ? diagonal.Spectrum() : diagonal.Spectrum().Real();
        NdArray data = y.SafeDivide(factors), sizes = factors.Abs(), weights = sizes * sizes;
        if (settings.Weights is { } earlier)
            weights *= earlier.Real();
        return data.IsFinite() && weights.IsFinite() ? (Misfit(data, weights), g.Value(factors * data)) : null;
    }

    private static ElementwiseFunctional<SquaredError> Misfit(NdArray data, NdArray? weights, double? saturation = null) =>
        new(Weighted(new(nameof(SquaredL2Loss), Curvature: 1), data, weights, saturation));
}
