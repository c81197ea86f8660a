// minimise ‖x − y‖₁ + λ Σ‖∇x‖₂. The absolute error lets a few samples be very wrong.

namespace Imaging.Examples;

internal static class ImpulseNoise
{
    public static void Run(Demo demo)
    {
        NdArray truth = Demo.Photo("camera"), y = Noise.SaltAndPepper(truth, 0.2);

        Result result = (new AbsoluteLoss(y) + (0.7 * new TotalVariation())).Minimize();

        demo.Compare(truth, ("salt and pepper", y), ("ℓ₁ and total variation", result.Solution), gain: 12);
    }
}
