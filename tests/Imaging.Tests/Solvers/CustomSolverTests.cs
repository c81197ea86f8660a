namespace Imaging.Tests.Solvers;

public sealed class CustomSolverTests : IDisposable
{
    private static readonly NdArray Y = NdArray.Wrap([3.0, -0.5, 1.5, -4]);
    private static readonly Functional Lasso = new SquaredL2Loss(Y) + new L1Norm();

    private readonly string folder = Directory.CreateTempSubdirectory("imaging-").FullName;

    public void Dispose() => Directory.Delete(folder, recursive: true);

    [Fact]
    public void TheDefaultMeasurementStopsAtTheMinimumAndFillsTheHistory()
    {
        using var solver = new Proximal(Lasso);
        Result result = solver.Run(new() { Tolerance = 1e-8, MeasureEvery = 5 });

        Assert.Equal((StopReason.Converged, "fista"), (result.Stop, result.Solver));
        Check.Close([2, 0, 0.5, -3], result.Solution, 1e-7);
        Check.Close(1.625 + 5.5, result.Objective, 1e-7);
        Assert.Equal(Enumerable.Range(1, result.Iterations / 5).Select(k => 5 * k), result.History.Select(now => now.Iteration));
        Assert.Empty(result.Warnings);
    }

    [Fact]
    public void NeitherAShortStepNorAWrongFixedPointConverges()
    {
        Functional variation = new SquaredL2Loss(Y) + new TotalVariation();
        Solver[] solvers =
        [
            new Proximal(Lasso, step: 1e-12),
            new Halving(Lasso, Y),
            new Halving(variation, Y),
            new Halving(variation, NdArray.Full(Y.Space, Y.Mean())),
            new Halving(new SquaredL2Loss(Y) + new NonNegative(), Y),
        ];

        Result[] results = [.. solvers.Select(solver => solver.Run(new() { MaxIterations = 200 }))];

        Assert.All(results, result => Assert.Equal(StopReason.IterationLimit, result.Stop));
        Assert.Contains(results[^1].Warnings, warning => warning.Contains("constraint", StringComparison.Ordinal));
    }

    /// <summary>The flattest signal within the ball draws both halves of the step in by a half.</summary>
    [Fact]
    public void TheDefaultMeasurementKnowsAMinimumWithNoSmoothTerm()
    {
        NdArray step = NdArray.Wrap([0.0, 0, 4, 4]);
        Functional objective = new TotalVariation() + new L2Ball(2 * step, 2).Of(2 * new Identity(step.Space));
        using var solver = new Halving(objective, NdArray.Wrap([0.5, 0.5, 3.5, 3.5]));

        Assert.Equal(StopReason.Converged, solver.Run(new() { Tolerance = 1e-6, MaxIterations = 500 }).Stop);
    }

    [Fact]
    public void WithoutAResidualOnlyALimitOrARuleEndsTheRun()
    {
        Solver[] solvers =
        [
            new Halving(Y),
            new Halving(Lasso, Y) { Verdict = default(Measurement) },
            new Halving(new SquaredL2Loss(Y) + Denoiser.From((noisy, _) => noisy.Copy()), Y),
        ];

        Result[] results = [.. solvers.Select(solver => solver.Run(new() { MaxIterations = 3000 }))];

        Assert.All(results, result =>
        {
            Assert.Equal((StopReason.IterationLimit, 3000, null), (result.Stop, result.Iterations, result.Residual));
            Assert.Contains("convergence was not tested", result.Warnings[0], StringComparison.Ordinal);
            Assert.Contains("no residual", $"{result}", StringComparison.Ordinal);
        });
        Assert.Equal([double.NaN, 9, double.NaN], results.Select(result => Math.Round(result.Objective, 9)));
        Assert.Equal(StopReason.Rule, new Halving(Y).Run(new() { StopWhen = now => now.Iteration > 15 }).Stop);
    }

    [Fact]
    public void AUsersOwnMeasurementDecidesUnlessTheIterateIsLost()
    {
        StopReason StopOf(NdArray goal, Measurement verdict) =>
            new Halving(Lasso, goal) { Verdict = verdict }.Run(new() { MaxIterations = 30 }).Stop;

        Assert.Equal(StopReason.Converged, StopOf(Y, new() { Gap = 1e-5 }));
        Assert.Equal(StopReason.IterationLimit, StopOf(Y, new() { Gap = -1 }));
        Assert.Equal(StopReason.Diverged, StopOf(NdArray.Full(Y.Space, double.NaN), new() { Residual = 0 }));
        Assert.Equal(StopReason.Diverged, StopOf(NdArray.Full(Y.Space, double.PositiveInfinity), default));
    }

    [Fact]
    public void UpdateIsTakenInTheBackgroundOrRefusedWithNothingChanged()
    {
        using var solver = new Proximal(Lasso);
        using (BackgroundRun run = solver.RunInBackground(new() { Tolerance = 1e-8 }))
        {
            run.Update(new SquaredL2Loss(2 * Y) + new L1Norm());
            Assert.Equal(StopReason.Converged, run.Wait().Stop);
            Check.Close([5, 0, 2, -7], run.Peek(), 1e-7);
        }

        using var refusing = new Halving(Lasso, NdArray.Wrap([2, 0, 0.5, -3]));
        string message = Assert.Throws<NotSupportedException>(() => refusing.Update(new SquaredL2Loss(Y))).Message;
        Assert.Contains("UpdateCore", message, StringComparison.Ordinal);
        Assert.Equal(StopReason.Converged, refusing.Run().Stop);
    }

    [Fact]
    public void ACheckpointOfAnotherProblemOrSolverIsNotTaken()
    {
        static Functional Seen(NdArray y, double gain = 1, double weight = 1) =>
            new SquaredL2Loss(y, new Diagonal(NdArray.Wrap([1, gain, 0.5, 1]))) + (weight * new L1Norm());

        RefusesOthers(
            () => new Proximal(Seen(Y)),
            new Proximal(Seen(-Y)),
            new Proximal(Seen(Y, gain: 0.9)),
            new Proximal(Seen(Y, weight: 1.001)),
            new Proximal(Seen(Y), step: 0.25),
            new Halving(Seen(Y), Y),
            new Fista(Seen(Y), new NdArray(Y.Space)));
        RefusesOthers(() => new Halving(Y), new Halving(-Y));
    }

    [Fact]
    public void StateThatNoCheckpointCouldRestoreIsRefused()
    {
        using var solver = new Late();

        Assert.Contains("constructor", Assert.Throws<InvalidOperationException>(solver.Step).Message, StringComparison.Ordinal);
        Check.Refused(solver.Resize, "early", "cannot become");
    }

    private void RefusesOthers(Func<Solver> create, params Solver[] others)
    {
        var saved = new Checkpoint(Path.Join(folder, "state"));
        var options = new SolverOptions { Checkpoint = saved, MaxIterations = 20 };
        create().Run(options with { Cancellation = new(canceled: true) });

        Assert.All(others, other => Assert.Throws<InvalidDataException>(() => other.Run(options)));
        Assert.True(create().Run(options).Resumed);
    }

    /// <summary>The proximal point method from zero, under the name of one of the library's solvers.</summary>
    private sealed class Proximal : CustomSolver
    {
        private readonly double step;
        private Functional f;

        public Proximal(Functional objective, double step = 0.5)
            : base(objective, new NdArray(Y.Space)) => (f, this.step) = (objective, step);

        public override string Name => "fista";

        protected override string Settings => FormattableString.Invariant($"{step}");

        protected override void StepCore() => f.Prox(Iterate, step).CopyTo(Iterate);

        protected override void UpdateCore(Functional objective) => f = objective;
    }

    /// <summary>Goes halfway to a goal, whatever the objective.</summary>
    private sealed class Halving : CustomSolver
    {
        private readonly NdArray goal;

        public Halving(NdArray goal)
            : base(new NdArray(goal.Space), [goal]) => this.goal = goal;

        public Halving(Functional objective, NdArray goal)
            : base(objective, new NdArray(goal.Space)) => this.goal = goal;

        public override string Name => "fista";

        public Measurement? Verdict { get; init; }

        protected override void StepCore() => Iterate.SetCombination(0.5, Iterate, 0.5, goal);

        protected override Measurement MeasureCore() => Verdict ?? base.MeasureCore();
    }

    private sealed class Late : CustomSolver
    {
        public Late()
            : base(Lasso) => StateArray("early");

        public override string Name => "late";

        public NdArray Resize() => StateArray("early", new Space(9));

        protected override void StepCore() => StateArray("late");
    }
}
