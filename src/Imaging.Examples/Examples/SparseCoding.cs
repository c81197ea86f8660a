// minimise ½‖Σₖ dₖ ∗ xₖ − y‖² + λ Σₖ‖xₖ‖₁: a picture as a few copies of some known shapes dₖ.

namespace Imaging.Examples;

internal static class SparseCoding
{
    public static void Run(Demo demo)
    {
        var space = new Space(96, 96);
        Psf[] shapes = [Psf.Disk(4), Psf.Motion(15, 0), Psf.Motion(15, 90)];
        var a = LinearOperator.SideBySide([.. shapes.Select(shape => new Convolution(space, shape, Boundary.Periodic))]);
        NdArray places = Noise.Gaussian(new NdArray(a.Domain), 1);
        NdArray codes = 2000 * (places - 3).Clamp(0, 0.1);
        NdArray truth = a * codes;
        NdArray y = Noise.Gaussian(truth, 2);

        Result result = (new SquaredL2Loss(y, a) + (1.2 * new L1Norm())).Minimize();

        demo.Compare(truth, ("noisy", y), ("from sparse codes", a * result.Solution), gain: 6);
    }
}
