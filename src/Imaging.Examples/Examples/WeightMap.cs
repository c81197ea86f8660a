// minimise the mean logistic loss + λ₁‖β‖₁ + ½λ₂‖β‖² + λ₃ Σ‖∇β‖₂: which pixels predict a label.

using Imaging.Regression;
using Imaging.Tomography;

namespace Imaging.Examples;

internal static class WeightMap
{
    public static void Run(Demo demo)
    {
        var space = new Space(24, 24).To(ElementType.Float64);
        NdArray truth = new Phantom(new(1, -0.4, 0.3, 0.3, 0.3), new(-1, 0.4, -0.3, 0.35, 0.2)).Draw(space);
        var pictures = new Design(Simulate.Design(400, space.Shape));
        NdArray labels = NdArray.Wrap([.. Host.Read(pictures.Operator * truth).Select(z => z > 0 ? 1.0 : 0)]);
        var model = new LinearModel(pictures, labels, RegressionLoss.Logistic);

        NdArray lasso = model.Fit(new(Lasso: 0.015)).Coefficients;
        var penalty = new Penalty(Lasso: 0.003, Ridge: 0.001, 0.006 * new TotalVariation());
        NdArray smooth = model.Fit(penalty, new() { Tolerance = 1e-4 }).Coefficients;

        // Labels say nothing of the weights' scale.
        demo.Compare(Unit(truth), ("lasso", Unit(lasso)), ("with total variation", Unit(smooth)), gain: 4);

        static NdArray Unit(NdArray weights) => weights / weights.Norm();
    }
}
