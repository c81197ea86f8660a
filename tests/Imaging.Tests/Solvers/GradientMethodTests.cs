namespace Imaging.Tests.Solvers;

public sealed class GradientMethodTests
{
    private readonly Setting s = new(new Space(60).To(ElementType.Float64));

    /// <summary>
    /// F(x) − F* is at most 2L‖x₀ − x*‖²/(k + 1)² for FISTA, and half that for POGM with its last step.
    /// The bounds are nearly met on a Huber function whose threshold suits k, so a wrong coefficient shows.
    /// </summary>
    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    [InlineData(40)]
    public void WithoutRestartsTheWorstCaseBoundsHold(int steps)
    {
        NdArray start = s.Array();
        start /= start.Norm();
        double bound = 2 / Math.Pow(steps + 1, 2), worst = 0;
        foreach (double threshold in Enumerable.Range(0, 30).Select(k => Math.Pow(0.7, k)))
        {
            Functional f = new L2Norm().Envelope(threshold) * threshold + new Box(-2, 2);
            using Solver fista = new Fista(f, start, new() { Restart = false });
            using Solver pogm = new Pogm(f, start, new() { Restart = false, LastStep = steps });
            fista.Advance(steps);
            pogm.Advance(steps);

            Check.AtMost(f.Value(fista.Current), bound, threshold);
            worst = Math.Max(worst, f.Value(pogm.Current));
        }

        Assert.InRange(worst, bound / 8, bound / 2);
    }

    [Fact]
    public void TheMonotoneFormNeverRisesAndTheRestartSavesSteps()
    {
        var a = new Diagonal(s.Array(lower: -4, upper: 0).Exp());
        Functional f = new SquaredL2Loss(s.Array(), a * new CosineTransform(s.Space)) + (1e-4 * new L1Norm());
        Result Run(FistaOptions options) =>
            new Fista(f, options: options).Run(new() { MeasureEvery = 1, Tolerance = 1e-6, MaxIterations = 50_000 });
        static double LargestRise(Result result) =>
            result.History.Zip(result.History.Skip(1), (x, y) => y.Objective - x.Objective).Max();

        Result plain = Run(new() { Restart = false });

        Assert.True(LargestRise(plain) > 1e-9);
        Check.AtMost(LargestRise(Run(new() { Restart = false, Monotone = true })), 1e-13);
        Check.AtMost(Run(new()).Iterations, plain.Iterations / 2);
    }

    [Fact]
    public void LbfgsFindsTheBottomOfRosenbrocksValley()
    {
        Functional valley = Functional.From(
            x => Math.Pow(1 - x[0], 2) + (100 * Math.Pow(x[1] - (x[0] * x[0]), 2)),
            x => NdArray.Wrap([(2 * (x[0] - 1)) - (400 * x[0] * (x[1] - (x[0] * x[0]))), 200 * (x[1] - (x[0] * x[0]))]));

        Result result = valley.Minimize(new() { Initial = NdArray.Wrap([-1.2, 1]), Tolerance = 0, MaxIterations = 80 });

        Assert.Equal("lbfgs", result.Solver);
        Check.Close([1, 1], result.Solution, 1e-6);
    }

    [Fact]
    public void PalmCompletesANonNegativeMatrixOfLowRank()
    {
        var matrix = new Setting(new Space(14, 17).To(ElementType.Float64));
        var model = new LowRankModel(matrix.Space, 2);
        NdArray truth = model.Apply(matrix.Array(model.Domain, 0, 1)), known = matrix.Mask();
        Functional f = new SquaredL2Loss(truth * known, weights: known).Of(model) + new NonNegative();

        Result result = f.Minimize(new() { Initial = matrix.Array(model.Domain, 0, 1), Tolerance = 0, MaxIterations = 1500 });

        Assert.Equal("palm", result.Solver);
        Check.Close(truth, model.Apply(result.Solution), 1e-3 * truth.Norm());
        Assert.Contains(result.Warnings, warning => warning.Contains("local minimum", StringComparison.Ordinal));
    }

    [Fact]
    public void ASolverThatLacksSomethingNamesTheTermAndAnotherSolver()
    {
        Functional rough = new AbsoluteLoss(s.Array()) + new TotalVariation(), bent = new SquaredL2Loss(s.Array()) + new L0Norm();

        Check.Refused(() => new Fista(rough), "AbsoluteLoss", "Admm");
        Check.Refused(() => new Pogm(bent), "L0Norm", "not convex", "Fista");
        Check.Refused(() => new Lbfgs(bent), "L0Norm", "Fista");
        Assert.Contains("not convex", bent.Minimize().Reason, StringComparison.Ordinal);
    }
}
