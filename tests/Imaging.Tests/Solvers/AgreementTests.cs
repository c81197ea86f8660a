namespace Imaging.Tests.Solvers;

public sealed class AgreementTests
{
    private static readonly Func<Functional, Solver>[] Solvers =
    [
        f => new Admm(f), f => new PrimalDual(f), f => new Fista(f), f => new Pogm(f), f => new Pd3o(f),
        f => new LinearizedAdmm(f), f => new DouglasRachford(f), f => new GeneralizedForwardBackward(f),
        f => new Lbfgs(f), f => new Nesta(f), f => new Conesta(f),
        f => new ExcessiveGap(f),
    ];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 24)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void EverySolverThatAcceptsARandomObjectiveFindsTheSameMinimum(int seed)
    {
        var s = new Setting(new Space(6, 8).To(ElementType.Float64), seed);
        LinearOperator? a = Pick<LinearOperator?>(
            null,
            new Convolution(s.Space, Psf.Gaussian(0.6), Boundary.Periodic),
            new Mask(s.Space, s.Mask()),
            new CosineTransform(s.Space));
        NdArray y = s.Array(a?.Range, -0.5, 1);
        Functional f = Pick<Functional>(new SquaredL2Loss(y, a), new SquaredL2Loss(y, a), new HuberLoss(y, 0.2, a))
            + (0.1 * Pick<Functional>(
                new L1Norm(),
                new TotalVariation(),
                new WaveletSparsity(),
                new ElasticNet(1, 1),
                new TotalVariation1D(),
                new NuclearNorm(),
                new TotalVariation { Huber = 0.1 },
                new L2Norm()))
            + Pick<Functional>(new ZeroFunctional(), new NonNegative(), 0.1 * new SquaredL2Norm(), 0.02 * new L1Norm());

        Result best = f.Minimize(new() { Tolerance = 1e-7, MaxIterations = 50_000 });
        Result[] results = [.. Solvers.Select(Try).OfType<Result>()];

        Assert.True(results.Length >= 5);
        Assert.All(results, result =>
        {
            Assert.True(result.Stop == StopReason.Converged, $"{result} on {f}");
            Check.Close(best.Objective, result.Objective, 3e-3 * best.Objective, $"{result} on {f}");
        });

        T Pick<T>(params T[] choices) => choices[s.Random.Next(choices.Length)];

        Result? Try(Func<Functional, Solver> create)
        {
            Solver solver;
            try
            {
                solver = create(f);
            }
            catch (ArgumentException)
            {
                return null;
            }

            using (solver)
                return solver.Run(new() { Tolerance = 5e-4, MaxIterations = 50_000 });
        }
    }
}
