// minimise ½‖Ax − y‖² + λ Σ‖∇x‖₂ over x ≥ 0, for a motion blur A, with λ chosen from the data.

namespace Imaging.Examples;

internal static class TvDeconvolution
{
    public static void Run(Demo demo)
    {
        NdArray truth = Demo.Photo("camera");
        var a = new Convolution(truth.Space, Psf.Motion(11, 30), Boundary.Periodic);
        NdArray y = Noise.Gaussian(a * truth, 2);
        var fit = new SquaredL2Loss(y, a);
        Functional prior = new TotalVariation { Boundary = Boundary.Periodic } + new NonNegative();

        WeightChoice choice = fit.ChooseWeight(prior);
        Result result = (fit + (choice.Weight * prior)).Minimize();

        Console.WriteLine($"λ = {choice.Weight} by {choice.Rule}. {result}");
        demo.Compare(truth, ("blurred", y), ("deconvolved", result.Solution), gain: 4);
    }
}
