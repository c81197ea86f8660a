// minimise ½‖|Ax| − y‖², where A is six random masks and the far field. The object is a pure phase.

using System.Numerics;
using Imaging.Optics;

namespace Imaging.Examples;

internal static class CodedDiffraction
{
    public static void Run(Demo demo)
    {
        NdArray truth = Pictures.Downsample(Demo.Photo("camera"), 4).To(ElementType.Float64) / 255;
        NdArray field = NdArray.Wrap([.. Host.Read(truth).Select(phase => Complex.FromPolarCoordinates(1, phase))], 64, 64);
        LinearOperator a = PhaseRetrieval.CodedDiffraction(Noise.Gaussian(new NdArray(new Space(6, 64, 64).To(field.Type)), 1));
        NdArray y = (a * field).Abs();

        Result result = PhaseRetrieval.ByGradients(y, a);

        Console.WriteLine(result);
        NdArray found = Phase.Of(Phase.Align(result.Solution, field));
        demo.AtMost("the phase's relative error", Metrics.Nrmse(truth, found), 0.01);
        demo.Show(("one pattern", y[..1, 1.., 1..].Sqrt()), ("recovered phase", found), ("truth", truth));
    }
}
