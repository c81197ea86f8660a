// minimise Σ‖∇x‖₂ subject to x = y where it is known; and the same with a denoiser as the prior.

namespace Imaging.Examples;

internal static class Inpainting
{
    public static void Run(Demo demo)
    {
        NdArray truth = Demo.Photo("astronaut");
        NdArray known = Noise.Gaussian(new NdArray(new Space(256, 256)), 1).Clamp(0, 1);
        NdArray y = Degrade.Erase(truth, known);

        NdArray plain = Restore.Inpaint(y, new() { Known = known, Delta = 0 }).Solution;
        NdArray plugged = Restore.Inpaint(y, new() { Known = known }).Solution;

        demo.Compare(truth, ("half missing", y), ("total variation", plain), gain: 15, ("plug-and-play", plugged));
    }
}
