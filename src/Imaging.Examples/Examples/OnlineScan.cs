// minimise ½‖Ax − y‖² + λ‖Wx‖₁ while the rows of k-space arrive.

using Imaging.Mri;
using Imaging.Tomography;

namespace Imaging.Examples;

internal static class OnlineScan
{
    public static void Run(Demo demo)
    {
        NdArray truth = Phantom.SheppLogan.Draw(new Space(128, 128));
        NdArray maps = NdArray.Full(new Space(1, 128, 128).To(ElementType.Complex64), 1);
        var a = new CoilEncoding(maps, Sampling.VariableDensity(truth.Shape, 0.35));
        NdArray kspace = a.Samples.Adjoint(Noise.Gaussian(a * truth.To(maps.Type), 0.005));

        using var online = new OnlineMri(maps, lambda: 0.003);
        NdArray? early = null;
        foreach (Range rows in new[] { 52..76, 24..52, 76..104, ..24, 104.. })
        {
            online.Add(new NdArray(kspace.Space) { [.., rows, ..] = kspace[.., rows, ..] });
            Thread.Sleep(200); // The scanner measures its next shot, and the solver goes on.
            early ??= online.Peek();
        }

        demo.Compare(truth, ("after the first shot", early!.Abs()), ("after the last", online.Finish().Solution.Abs()), gain: 8);
    }
}
