// minimise ½‖Ax − y‖² + λσ²·D(x), where a denoiser D stands for the prior: BM3D, the network, or your own function.

namespace Imaging.Examples;

internal static class PlugAndPlay
{
    public static void Run(Demo demo)
    {
        const double Sigma = 2;
        NdArray truth = Demo.Photo("camera");
        var a = new Convolution(truth.Space, Psf.Disk(3), Boundary.Periodic);
        NdArray y = Noise.Gaussian(a * truth, Sigma);
        Denoiser own = Denoiser.From((x, sigma) => Restore.Denoise(x, new() { Lambda = 0.5 * sigma }).Solution);

        NdArray With(Denoiser prior) => new HalfQuadraticSplitting(
            new SquaredL2Loss(y, a) + (0.25 * Sigma * Sigma * prior), HalfQuadraticSplitting.Falling(49, 2.5 * Sigma)).Run().Solution;

        demo.Compare(truth, ("blurred", y), ("your own", With(own)), gain: 3, ("BM3D", With(new Bm3d())), ("network", With(new NetworkDenoiser())));
    }
}
