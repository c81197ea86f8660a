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
        var model =
            new LinearModel(pictures, NdArray.Wrap([.. Host.Read(pictures.Operator * truth).Select(z => z > 0 ? 1.0 : 0)]), RegressionLoss.Logistic);

        NdArray lasso = model.Fit(new(Lasso: 0.015)).Coefficients;
        NdArray smooth = model.Fit(new(0.003, 0.001, 0.006 * new TotalVariation()), new() { Tolerance = 1e-4 }).Coefficients;

        // Labels say nothing of the weights' scale.
        demo.Compare(truth / truth.Norm(), ("lasso", lasso / lasso.Norm()), ("with total variation", smooth / smooth.Norm()), gain: 4);
    }
}
