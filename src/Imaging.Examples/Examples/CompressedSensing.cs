// minimise Σ‖∇x‖₂ subject to ‖Ax − y‖₂ ≤ δ, by NESTA, where A keeps a quarter of the Fourier transform.

using Imaging.Mri;
using Imaging.Tomography;

namespace Imaging.Examples;

internal static class CompressedSensing
{
    public static void Run(Demo demo)
    {
        NdArray truth = Phantom.SheppLogan.Draw(new Space(128, 128)).To(ElementType.Complex64);
        LinearOperator a = new Mask(truth.Space, Sampling.VariableDensity(truth.Shape, 0.25, 8)) * KSpace.Transform(truth.Space);
        NdArray y = Noise.Gaussian(a * truth, 0.002);

        Result result = new Nesta(new TotalVariation() + L2Ball.ForNoise(y, 0.002).Of(a)).Run(new() { Tolerance = 1e-2 });

        Console.WriteLine(result);
        demo.Compare(truth.Abs(), ("least norm", a.Adjoint(y).Abs()), ("NESTA", result.Solution.Abs()), gain: 8);
    }
}
