namespace Imaging;

/// <summary>
/// Huber's loss of the residuals r = |Ax − y|: Σ wᵢ·(½r² up to the threshold δ, and δ(r − δ/2) beyond).
/// It is the squared error for noise and the absolute error for outliers, and has a gradient.
/// </summary>
/// <param name="data">The measurements y, real or complex.</param>
/// <param name="threshold">
/// δ, in the data's unit. For Gaussian noise, 1.345 standard deviations keeps 95 % of the efficiency.
/// </param>
/// <param name="model">The operator A, linear or not; null for the identity.</param>
/// <param name="weights">
/// Real weights, none negative, in the data's shape and precision; they are copied. By default all 1.
/// </param>
public sealed class HuberLoss(NdArray data, double threshold, Operator? model, NdArray? weights = null)
    : Loss(data, model, LeafFunctional.Positive(threshold, "Huber's threshold")
        * HuberNorm.About(nameof(HuberLoss), data.Space, 0, threshold, data, Spread(weights, data.Space)))
{
    /// <summary>The loss for a linear model, or for the identity.</summary>
    public HuberLoss(NdArray data, double threshold, LinearOperator? model = null, NdArray? weights = null)
        : this(data, threshold, (Operator?)model, weights)
    {
    }

    internal override NdArray? Weights => weights;

    internal override Loss With(NdArray y, NdArray? w) => new HuberLoss(y, threshold, Model, w);
}
