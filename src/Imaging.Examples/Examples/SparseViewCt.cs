// minimise ½‖Ax − y‖² + λ Σ‖∇x‖₂ over x ≥ 0, where A takes line integrals at only 30 angles.

using Imaging.Tomography;

namespace Imaging.Examples;

internal static class SparseViewCt
{
    public static void Run(Demo demo)
    {
        NdArray truth = Phantom.SheppLogan.Draw(new Space(128, 128));
        var a = new Projector(truth.Space, new() { Angles = ScanGeometry.EvenAngles(30) });
        NdArray y = Noise.Gaussian(Phantom.SheppLogan.Project(a), 0.2);

        NdArray direct = a.FilteredBackProject(y);
        Functional objective = new SquaredL2Loss(y, a) + (0.7 * new TotalVariation()) + new NonNegative();
        Result result = objective.Minimize(new() { Initial = direct, Tolerance = 1e-2 });

        demo.Compare(truth, ("filtered back-projection", direct), ("total variation", result.Solution), gain: 8);
    }
}
