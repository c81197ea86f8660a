// minimise ½‖x − y‖² + λ Σ‖∇x‖₂, by several solvers.

namespace Imaging.Examples;

internal static class TvDenoising
{
    public static void Run(Demo demo)
    {
        NdArray truth = Demo.Photo("camera");
        NdArray y = Noise.Gaussian(truth, 25);
        Functional objective = new SquaredL2Loss(y) + (18 * new TotalVariation());

        Result best = objective.Minimize();
        Console.WriteLine($"{best}. {best.Reason}");
        Solver[] solvers = [new Admm(objective), new Fista(objective), new Pd3o(objective), new Conesta(objective)];
        foreach (Solver solver in solvers)
        {
            Result result = solver.Run(new() { Tolerance = 1e-3 });
            Console.WriteLine(result);
            demo.AtMost("its objective's relative excess", (result.Objective / best.Objective) - 1, 3e-3);
        }

        demo.Compare(truth, ("noisy", y), ("total variation", best.Solution), gain: 6);
    }
}
