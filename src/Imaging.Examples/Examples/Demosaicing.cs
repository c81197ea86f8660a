// minimise ½‖Mx − y‖² + ½TV(x) + TV(Cx), where M keeps one colour at each pixel, as a camera's sensor does, and C takes
// the grey away; and the same with a denoiser as the prior.

namespace Imaging.Examples;

internal static class Demosaicing
{
    public static void Run(Demo demo)
    {
        const double Sigma = 4;
        NdArray truth = Demo.Photo("astronaut");
        var mosaic = new BayerMosaic(truth.Space, BayerPattern.Rggb);
        NdArray y = Noise.Gaussian(mosaic * truth, Sigma);

        // The plain answer fills each colour with a weighted mean of its own nearby samples.
        var nearby = new Convolution(truth.Space, NdArray.Wrap<float>([1, 2, 1, 2, 4, 2, 1, 2, 1], 3, 3));
        NdArray samples = mosaic.Adjoint(y), seen = mosaic.Adjoint(NdArray.Full(y.Space, 1));
        NdArray interpolated = (nearby * samples) / (nearby * seen);

        // The colours of a photograph share their edges, so their differences from grey are smoother than grey is.
        var overColours = new Sum(truth.Space, -1);
        LinearOperator chroma = new Identity(truth.Space) - (overColours.H * overColours / 3);
        var fit = new SquaredL2Loss(y, mosaic);
        Functional edges = (new TotalVariation() / 2) + new TotalVariation().Of(chroma);
        NdArray joint = (fit + edges).Minimize(new() { Initial = interpolated }).Solution;

        Functional learned = 0.23 * Sigma * Sigma * new NetworkDenoiser();
        NdArray plugged = (fit + learned).Minimize(new() { Initial = interpolated }).Solution;

        demo.Compare(truth, ("interpolated", interpolated), ("total variation", joint), gain: 3, ("plug-and-play", plugged));
    }
}
