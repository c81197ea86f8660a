// minimise ½‖Ax − y‖² + λ‖∇x‖₂,₁, with a solver of your own: the method of Condat (2013) and Vũ (2013). The library measures
// its iterates, stops it, and resumes it from a checkpoint.

namespace Imaging.Examples;

internal static class OwnSolver
{
    public static void Run(Demo demo)
    {
        NdArray truth = Demo.Photo("camera");
        var blur = new Convolution(truth.Space, Psf.Gaussian(1.5), Boundary.Periodic);
        NdArray data = Noise.Gaussian(blur * truth, 3);
        CondatVu Create() => new(data, blur, 0.3 * new L21Norm(), new FiniteDifference(truth.Space));

        using CondatVu solver = Create();
        Result result = solver.Run();
        Console.WriteLine(result);

        // One run is cancelled at its first measurement, and a fresh solver finishes its work.
        var saving = new SolverOptions { Checkpoint = new(Path.Join(Path.GetTempPath(), Path.GetRandomFileName())) };
        using var interrupt = new CancellationTokenSource();
        using CondatVu first = Create(), second = Create();
        first.Run(saving with { Cancellation = interrupt.Token, Progress = _ => interrupt.Cancel() });
        Result resumed = second.Run(saving);

        demo.AtMost("the residual", result.Residual ?? double.NaN, 1e-3);
        demo.AtMost("the resumed run's distance from the unbroken one", resumed.Solution.Distance(result.Solution), 0);
        demo.Compare(truth, ("blurred", data), ("restored", result.Solution), gain: 1.5);
    }

    /// <summary>Minimises ½‖Ax − y‖² + g(Cx).</summary>
    private sealed class CondatVu : CustomSolver
    {
        private readonly Functional fit;
        private readonly Functional conjugate;
        private readonly LinearOperator c;
        private readonly NdArray p;
        private readonly double tau;
        private readonly double sigma;

        public CondatVu(NdArray y, LinearOperator a, Functional g, LinearOperator c)
            : base(new SquaredL2Loss(y, a) + g.Of(c))
        {
            fit = new SquaredL2Loss(y, a);
            conjugate = g.Conjugate();
            this.c = c;
            p = StateArray("dual", c.Range);

            // The method converges if 1/τ − σ‖C‖² exceeds ‖A‖²/2.
            tau = 1.5 / (a.NormBound * a.NormBound);
            sigma = 0.24 / (tau * c.NormBound * c.NormBound);
        }

        public override string Name => "condat-vu";

        protected override void StepCore()
        {
            NdArray next = Iterate - (tau * (fit.Gradient(Iterate) + c.Adjoint(p)));
            conjugate.Prox(p + (sigma * (c * ((2 * next) - Iterate))), sigma).CopyTo(p);
            next.CopyTo(Iterate);
        }
    }
}
