namespace Imaging.Tests.Solvers;

public sealed class MinimizeTests
{
    private static readonly SolverOptions Tight = new() { Tolerance = 1e-8, MaxIterations = 200_000 };

    private static NdArray Noisy(ElementType type = ElementType.Float32) => new Setting(new Space(24, 31).To(type)).Array();

    private static Functional Denoising(NdArray y, double lambda = 0.3) => new SquaredL2Loss(y) + (lambda * new TotalVariation());

    [Fact]
    public void TotalVariationMovesEachSideOfAStepByLambdaOverItsWidth()
    {
        Result result = Denoising(NdArray.Wrap([0.0, 0, 0, 0, 1, 1]), 0.2).Minimize(Tight);

        Assert.Equal(StopReason.Converged, result.Stop);
        Check.Close([0.05, 0.05, 0.05, 0.05, 0.9, 0.9], result.Solution, 1e-4);
    }

    [Fact]
    public void AConstraintOnAnOperatorHoldsInTheLimitAndSaysSo()
    {
        // Isotonic regression pools the two values that are out of order.
        NdArray y = NdArray.Wrap([1.0, 4, 2, 5]);

        Result result = (new SquaredL2Loss(y) + new NonNegative().Of(new FiniteDifference(y.Space))).Minimize(Tight);

        Check.Close([1, 3, 3, 5], result.Solution, 1e-3);
        Assert.Null(result.Gap);
        Assert.Contains("only approximately", Assert.Single(result.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void BlocksAndAUsersOwnFunctionalAreSolvedToo()
    {
        NdArray a = NdArray.Wrap([0.0, 1]), b = NdArray.Wrap([-1.0, 0.25, 2]);

        Result result = Functional.Separable(Denoising(a, 0.2), new SquaredL2Loss(b) + (0.5 * new Examples.Hinge()))
            .Minimize(Tight);

        Check.Close([0.2, 0.8, -1, 0, 1.5], result.Solution, 1e-5);
    }

    [Theory]
    [InlineData(1e-25, false)]
    [InlineData(1e25, false)]
    [InlineData(1e-6, true)]
    [InlineData(65535, true)]
    public void TheDatasUnitChangesNeitherTheAnswerNorTheWork(double scale, bool masked)
    {
        NdArray y = Noisy(), weights = masked ? new Setting(y.Space).Mask() : NdArray.Full(y.Space, 1);

        Result unit = Solve(1), scaled = Solve(scale);

        Assert.Equal(StopReason.Converged, scaled.Stop);
        Check.Close(unit.Solution, scaled.Solution / scale, 1e-3 * y.Norm());
        Assert.InRange(scaled.Iterations, 0.9 * unit.Iterations, 1.1 * unit.Iterations);

        Result Solve(double by) => (new SquaredL2Loss(by * y, weights: weights) + (by * 0.3 * new TotalVariation())).Minimize();
    }

    [Theory]
    [InlineData(0.0, 0.3)]
    [InlineData(0.7, 0.3)]
    [InlineData(null, 0)]
    public void DataThatIsItsOwnAnswerComesBackExactly(double? constant, double lambda)
    {
        NdArray y = constant is { } value ? NdArray.Full(new Space(5, 9), value) : Noisy();

        Result result = Denoising(y, lambda).Minimize();

        Assert.Equal((StopReason.Converged, 0.0), (result.Stop, result.Gap));
        Check.SameBits(y, result.Solution);
    }

    [Fact]
    public void TheGapBoundsTheTrueErrorAtEveryStep()
    {
        KnownProblem problem = ProblemCases.Denoising(new Setting(new Space(9, 14).To(ElementType.Float64)));
        double minimum = problem.Objective.Value(problem.Minimizer);

        Result result = problem.Objective.Minimize(new() { Tolerance = 1e-6, MeasureEvery = 1 });

        Assert.Equal(Enumerable.Range(1, result.Iterations), result.History.Select(step => step.Iteration));
        Assert.All(result.History, step => Assert.InRange(step.Objective - minimum, 0, step.Gap!.Value * step.Objective));
    }

    [Fact]
    public void ALimitIsNeverReportedAsConvergence()
    {
        Functional objective = Denoising(Noisy());

        Result limited = objective.Minimize(new() { MaxIterations = 7 });
        Result exact = objective.Minimize(new() { Tolerance = 0, MaxIterations = 900 });

        Assert.Equal((StopReason.IterationLimit, 7), (limited.Stop, limited.Iterations));
        Assert.Contains("above the tolerance", Assert.Single(limited.Warnings), StringComparison.Ordinal);
        Assert.Equal((StopReason.IterationLimit, 900, 0), (exact.Stop, exact.Iterations, exact.Warnings.Count));
        Assert.Equal(StopReason.TimeLimit, objective.Minimize(new() { TimeLimit = TimeSpan.Zero }).Stop);
    }

    [Fact]
    public void AToleranceBeyondThePrecisionEndsWithAdvice()
    {
        Result result = Denoising(Noisy()).Minimize(new() { Tolerance = 1e-12, MaxIterations = 1_000_000 });

        Assert.Equal(StopReason.Stalled, result.Stop);
        Assert.Contains("double precision", Assert.Single(result.Warnings), StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void OverflowIsReportedAsDivergence(string device)
    {
        NdArray y = NdArray.Wrap([3e38f, -3e38f, 3e38f]).To(TestDevices.Get(device));

        Assert.Equal(StopReason.Diverged, Denoising(y, 1).Minimize().Stop);
        Assert.Equal(StopReason.Diverged, (Denoising(y, 1) + new Box(-1e38, 1e38)).Minimize().Stop);
    }

    [Fact]
    public void CallersCanWatchStopAndCancel()
    {
        using var cancel = new CancellationTokenSource();
        List<Measurement> heard = [];
        Functional objective = Denoising(Noisy());

        Result ruled = objective.Minimize(new() { MeasureEvery = 4, StopWhen = now => now.Iteration > 10, Progress = heard.Add });
        Result cancelled = objective.Minimize(
            new() { MeasureEvery = 3, Cancellation = cancel.Token, Progress = _ => cancel.Cancel() });

        Assert.Equal((StopReason.Rule, 12), (ruled.Stop, ruled.Iterations));
        Assert.Equal(ruled.History, heard);
        Assert.Equal((StopReason.Cancelled, 3), (cancelled.Stop, cancelled.Iterations));
    }

    [Fact]
    public void NewDataKeepsTheIterateAndReachesItsOwnMinimum()
    {
        using var solver = new PrimalDual(Denoising(NdArray.Wrap([0.0, 1]), 0.2));
        Result first = solver.Run(Tight);

        solver.Update(Denoising(NdArray.Wrap([3.0, 1]), 0.5));

        Check.SameBits(first.Solution, solver.Current);
        Check.Close([2.5, 1.5], solver.Run(Tight).Solution, 1e-3);
        Check.Close([0.2, 0.8], first.Solution, 1e-3);
    }

    [Fact]
    public void ALaterSolverNeverWritesOverAnEarlierIterate()
    {
        var solver = new PrimalDual(Denoising(Noisy()));
        Span<float> kept = solver.Current.AsSpan<float>();
        solver.Dispose();
        solver.Dispose();

        Result first = Denoising(2 * Noisy()).Minimize(), second = Denoising(2 * Noisy()).Minimize();

        Assert.Equal(Noisy().ToArray<float>(), kept.ToArray());
        Check.SameBits(first.Solution, second.Solution);
    }

    [Fact]
    public void ManyThreadsCanShareAnObjectiveAndADevice()
    {
        Functional objective = Denoising(new Setting(new Space(200, 300)).Array());
        SolverOptions few = new() { Tolerance = 0, MaxIterations = 20 };
        NdArray expected = objective.Minimize(few).Solution;

        Parallel.For(0, 8, _ => Check.SameBits(expected, objective.Minimize(few).Solution));
    }

    [Fact]
    public void BadInputIsRefusedByName()
    {
        NdArray y = Noisy(), spoiled = y.Copy();
        spoiled[3, 4] = double.NaN;

        Check.Refused(() => new SquaredL2Loss(spoiled), "NaN", "(3, 4)");
        Check.Refused(() => new SquaredL2Loss(y / 0), "infinite");
        Check.Refused(() => new SquaredL2Loss(y, weights: y), "negative");
        Check.Refused(() => new SquaredL2Loss(y, new FiniteDifference(y.Space)), "2×24×31");
        Check.Refused(() => -1 * new TotalVariation(), "TotalVariation", "negative");
        Check.Refused(() => double.NaN * new L1Norm(), "NaN");
        Check.Refused(() => new SquaredL2Loss(y) + new SquaredL2Loss(y.Transpose()), "31×24", "24×31");
        Check.Refused(() => new L1Norm().Minimize(), "initial array");
        Check.Refused(() => new L21Norm().Value(y), "Name the axes");
        Check.Refused(() => new NonNegative().Value(y.To(ElementType.Complex64)), "real");
        Check.Refused(() => (Denoising(y) + new Box(0, 1) + new Box(2, 3)).Minimize(), "no solution");
        Check.Refused(() => Denoising(y).Minimize(new() { Initial = spoiled }), "initial", "NaN");
        Check.Refused(() => Denoising(y).Minimize(new() { Tolerance = -1 }), "tolerance");
        Check.Refused(() => Denoising(y).Minimize(new() { MaxIterations = 0 }), "iteration limit");
        Check.Refused(() => (new SquaredL2Loss(y) + new Opaque()).Minimize(), "Opaque", "no prox");
    }

    private sealed class Opaque : Functional
    {
        public override FunctionalTraits Traits => new() { IsConvex = true };
    }
}
