// minimise ½‖Sx − y‖² with a denoiser as the prior, where S averages 2×2 pixels.

namespace Imaging.Examples;

internal static class Upscaling
{
    public static void Run(Demo demo)
    {
        NdArray truth = Demo.Photo("astronaut");
        NdArray y = Pictures.Downsample(truth, 2);
        var box = new Convolution(truth.Space, NdArray.Full(new Space(2, 2, 1), 1), Boundary.Zero);
        NdArray blocks = box * (Crop.Upsample(y.Space, 2, 1) * y);

        Reconstruction result = Restore.Upscale(y, 2);

        demo.Compare(truth, ("each pixel repeated", blocks), ("upscaled", result.Solution), gain: 3);
    }
}
