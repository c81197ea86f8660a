// minimise ½‖Ax − y‖² + λ Σ‖∇x‖₂ over x ≥ 0, where A spreads each point over the whole sensor, as a diffuser does.

namespace Imaging.Examples;

internal static class Lensless
{
    public static void Run(Demo demo)
    {
        NdArray truth = new Pad(new Space(64, 64), 32).Apply(Pictures.Downsample(Demo.Photo("camera"), 4));
        NdArray ripples = Degrade.Blur(Noise.Gaussian(new NdArray(new Space(97, 97)), 1), Psf.Gaussian(0.7));
        NdArray caustics = (ripples - 0.9).Clamp(0, 9);
        var a = new Convolution(truth.Space, Psf.Measured(caustics), Boundary.Zero);
        NdArray y = Noise.Gaussian(a * truth, 0.1);

        Functional objective = new SquaredL2Loss(y, a) + (0.002 * new TotalVariation()) + new NonNegative();
        Result result = objective.Minimize(new() { Tolerance = 1e-2 });

        demo.Compare(truth, ("what the sensor sees", y), ("the scene", result.Solution), gain: 12);
    }
}
