namespace Imaging.Tests.Solvers;

/// <summary>The denoiser x/(1 + σ²) is the prox of ½‖x‖², so every method has a known fixed point.</summary>
public sealed class PlugAndPlayTests
{
    private static readonly Denoiser Shrinker = Denoiser.From((x, sigma) => x / (1 + (sigma * sigma)));

    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void AdmmFistaAndRedReachTheMinimumOfTheFunctionBehindTheDenoiser(string device)
    {
        var s = new Setting(new Space(5, 6).To(TestDevices.Get(device)));
        var a = new Convolution(s.Space, Psf.Gaussian(0.6), Boundary.Periodic);
        var fit = new SquaredL2Loss(s.Array(), a);
        NdArray expected = ConjugateGradient.Solve((a.H * a) + (0.5 * new Identity(s.Space)), a.Adjoint(fit.Data)).Solution;

        // At σ = 1, x less its denoised form is x/2.
        Solver[] solvers =
        [
            new Admm(fit + (0.5 * Shrinker), penalty: 0.5),
            new Fista(fit + (0.5 * Shrinker)),
            new Fista(fit + Shrinker.Red(1)),
        ];
        foreach (Solver solver in solvers)
        {
            Result result = solver.Run(new() { Tolerance = 1e-5 });

            Assert.Equal((StopReason.Converged, double.NaN, null), (result.Stop, result.Objective, result.Gap));
            Check.Close(expected, result.Solution, 1e-3, solver);
        }
    }

    [Fact]
    public void HalfQuadraticSplittingFollowsItsScheduleAndKeepsItsRange()
    {
        NdArray y = NdArray.Wrap([4.0, -4]), z = new(y.Space);
        foreach (double sigma in (double[])[2, 1, 0.5])
            z = ((y + (3 / (sigma * sigma) * z)) / (1 + (3 / (sigma * sigma))) / (1 + (sigma * sigma))).Clamp(-0.5, 9);

        Result result = new HalfQuadraticSplitting(
            new SquaredL2Loss(y) + (3 * Shrinker), HalfQuadraticSplitting.Falling(2, 0.5, 3), new(y.Space), (-0.5, 9)).Run();

        Assert.Equal((StopReason.Finished, 3), (result.Stop, result.Iterations));
        Check.Close(z, result.Solution, 1e-12);
    }

    [Fact]
    public void ADenoiserThatMagnifiesIsSeenToDiverge()
    {
        var s = new Setting(new Space(8).To(ElementType.Float64));
        Functional objective = new SquaredL2Loss(s.Array(), new Diagonal(s.Array(lower: 0.1, upper: 1)))
            + Denoiser.From((x, _) => 1.5 * x);

        Assert.Equal(StopReason.Diverged, new Fista(objective).Run().Stop);
    }
}
