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

        NdArray With(Denoiser prior)
        {
            Functional objective = new SquaredL2Loss(y, a) + (0.25 * Sigma * Sigma * prior);
            return new HalfQuadraticSplitting(objective, HalfQuadraticSplitting.Falling(49, 2.5 * Sigma)).Run().Solution;
        }

        NdArray byOwn = With(own);
        NdArray byBm3d = With(new Bm3d());
        NdArray byNetwork = With(new NetworkDenoiser());

        demo.Compare(truth, ("blurred", y), ("your own", byOwn), gain: 3, ("BM3D", byBm3d), ("network", byNetwork));
    }
}
