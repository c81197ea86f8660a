// minimise ½‖g·(h ∗ t) − y‖² over a camera's blur h and its shading g, from one photograph y of a known target t. The camera
// that is found then restores another photograph.

namespace Imaging.Examples;

internal static class Calibration
{
    private const int Width = 11;

    public static void Run(Demo demo)
    {
        NdArray truth = Demo.Photo("camera") / 255, target = Noise.Gaussian(new NdArray(truth.Space), 1e3).Clamp(0, 1);
        NdArray radius = NdArray.Wrap(
            [.. Enumerable.Range(0, 256 * 256).Select(n => float.Hypot((n / 256) - 110, (n % 256) - 140) / 180)], 256, 256);
        LinearOperator camera = new Diagonal(radius.Cos().Pow(2)) * new Convolution(truth.Space, Psf.Motion(9, 30));
        NdArray chart = Noise.Gaussian(camera * target, 0.005, seed: 1), photo = Noise.Gaussian(camera * truth, 0.005, seed: 2);

        // The shading is smooth, so its unknowns are its lowest frequencies. It shares a factor with the blur, which is harmless.
        Space unknown = Space.Block(new Space(Width, Width), new Space(12, 12));
        LinearOperator blur = Models.Block(unknown, 0), frequencies = Models.Block(unknown, 1);
        Operator shading = 256 * new CosineTransform(truth.Space).H * new Crop(truth.Space, ..12, ..12).H * frequencies;
        Operator model = Models.Product(shading, Models.Convolve(target, blur));

        NdArray start = new(unknown);
        start.Blocks[0][Width / 2, Width / 2] = start.Blocks[1][0, 0] = 1;
        Result result = new SquaredL2Loss(chart, model).Minimize(new() { Initial = start });

        Console.WriteLine(result);
        LinearOperator found = new Diagonal(shading * result.Solution) * new Convolution(truth.Space, blur * result.Solution);
        demo.AtMost("the calibrated camera's relative error", Metrics.Nrmse(camera * truth, found * truth), 0.01);
        NdArray restored = (new SquaredL2Loss(photo, found) + (3e-4 * new TotalVariation())).Minimize().Solution;
        demo.Compare(truth, ("photograph", photo), ("restored", restored), gain: 10);
    }
}
