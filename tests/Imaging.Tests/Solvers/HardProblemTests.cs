using Imaging.Tomography;

namespace Imaging.Tests.Solvers;

/// <summary>Convex problems that are ill-conditioned, badly scaled, or near the limits of single precision.</summary>
public sealed class HardProblemTests
{
    private static NdArray Normal(Space space, long seed) => Noise.Gaussian(new NdArray(space), 1, seed);

    private static Functional Scan(int views, double arc)
    {
        var space = new Space(48, 48);
        var a = new Projector(space, new() { Angles = ScanGeometry.EvenAngles(views, 0, arc) });
        NdArray y = Noise.Gaussian(a * Phantom.SheppLogan.Draw(space), 0.01);
        return new SquaredL2Loss(y, a) + (0.01 * new TotalVariation()) + new NonNegative();
    }

    /// <summary>
    /// A tall matrix whose columns span four decades, and data for which a sparse x meets the lasso's optimality conditions.
    /// </summary>
    private static KnownProblem UnevenLasso(int columns)
    {
        Space space = new Space(columns).To(ElementType.Float64);
        var s = new Setting(space);
        NdArray sizes = s.Array(lower: -9, upper: 0).Exp(), v = s.Array(), x = new L1Norm().Prox(v, 0.5);
        LinearOperator coupling = new FiniteDifference(space) * new Diagonal(sizes);
        LinearOperator a = LinearOperator.Stack(new Diagonal(sizes), coupling);
        LinearOperator opaque = LinearOperator.From(space, a.Range, a.Apply, a.Adjoint);
        const double Weight = 1e-4;
        NdArray y = NdArray.Block(x + (2 * Weight * (v - x) / sizes), coupling * (x / sizes));
        return new(new SquaredL2Loss(y, opaque) + (Weight * new L1Norm()), x / sizes);
    }

    [Fact]
    public void SinglePrecisionDeblursAtASmallWeightAsDoubleDoes()
    {
        NdArray scene = 50 + (200 * Phantom.Discs().Draw(new Space(96, 96)));
        NdArray y = Noise.Gaussian(Degrade.Blur(scene, Psf.Gaussian(3)), 1);
        static Result Solve(NdArray data) =>
            (new SquaredL2Loss(data, new Convolution(data.Space, Psf.Gaussian(3))) + (0.02 * new TotalVariation())).Minimize();

        Result single = Solve(y), twice = Solve(y.To(ElementType.Float64));

        Assert.Equal(StopReason.Converged, single.Stop);
        Check.AtMost(single.Iterations, 1.5 * twice.Iterations);
        Check.Close(twice.Objective, single.Objective, 1e-3 * twice.Objective);
    }

    /// <summary>Rounding a sample near 100 pulls harder than the ridge does, but changes the objective by far less.</summary>
    [Fact]
    public void RoundingInAStiffTermIsNoStall()
    {
        var s = new Setting(new Space(20, 20));
        NdArray y = 100 + s.Array(), weights = s.RealArray(0.5, 1);
        NdArray minimizer = weights * y / (weights + 1e-6);
        Functional objective = new SquaredL2Loss(y, weights: weights) + (1e-6 * new SquaredL2Norm());
        using var solver = new Admm(objective);

        Result result = solver.Run();

        Assert.Equal(StopReason.Converged, result.Stop);
        Check.AtMost(result.Objective, 1.001 * objective.Value(minimizer));
    }

    /// <summary>The solver pads this problem to a frame, whose margin no term sees.</summary>
    [Fact]
    public void RoundingFarAlongAnUnseenDirectionRefutesNoMinimum()
    {
        for (int seed = 0; seed < 12; seed++)
        {
            var s = new Setting(new Space(3, 2, 5).To(ElementType.Float64), seed);
            using Solver solver = SolverCases.BlocksWithAnUnknownBoundary(s)!.Create();
            solver.Advance(300);

            Result result = solver.Run(new() { Tolerance = 1e-6, MaxIterations = 1 });

            Assert.Equal(StopReason.Converged, result.Stop);
        }
    }

    [Theory]
    [InlineData(24, 90, "pdhg")]
    [InlineData(10, 180, "pdhg")]
    [InlineData(80, 180, "admm")]
    public void OnlyAFullScanIsInverted(int views, double arc, string solver)
    {
        Result result = Scan(views, arc).Minimize(new() { MaxIterations = 3000 });

        Assert.Equal((solver, StopReason.Converged), (result.Solver, result.Stop));
    }

    [Theory]
    [InlineData(60, "admm")]
    [InlineData(2000, "scaled-fista")]
    public void UnevenColumnsAreSolvedWithExactZeros(int columns, string solver)
    {
        (Functional objective, NdArray minimizer) = UnevenLasso(columns);

        Result result = objective.Minimize(new() { Tolerance = 1e-6 });

        Assert.Equal((solver, StopReason.Converged), (result.Solver, result.Stop));
        Check.Close(minimizer, result.Solution, 1e-3 * minimizer.Norm());
        Assert.Equal(minimizer.Scalars().Select(value => value == 0), result.Solution.Scalars().Select(value => value == 0));
    }

    [Fact]
    public void AScaledSolverTakesAnUpdateThatItsScalesDoNotSuit()
    {
        (Functional objective, _) = UnevenLasso(2000);
        using Solver solver = ProbedChoice.For(new Problem(objective, null), null)!;
        NdArray y = Normal(solver.Current.Space, 1);

        // So large a weight leaves only the mean.
        solver.Update(new SquaredL2Loss(y) + (1e4 * new TotalVariation1D()));

        Check.Close(NdArray.Full(y.Space, y.Mean()), solver.Run(new() { Tolerance = 1e-9 }).Solution, 1e-6);
    }

    [Fact]
    public void TooFewEquationsGiveTheSolutionNearestTheStart()
    {
        var a = MatrixOperator.Dense(NdArray.Wrap([1.0, 2, 2], 1, 3));

        Result result = new SquaredL2Loss(NdArray.Wrap([9.0]), a).Minimize(new() { Initial = new NdArray(a.Domain) });

        Check.Close([1, 2, 2], result.Solution, 1e-6);
    }

    /// <summary>The columns are nearly equal, as the shifts of a picture are.</summary>
    [Fact]
    public void AFewUnknownsOnASimplexAreFoundHoweverIllConditioned()
    {
        var a = MatrixOperator.Dense(1 + (0.003 * Normal(new Space(300, 20), 1)));
        NdArray sizes = Normal(a.Domain, 2).Abs(), truth = sizes / sizes.Sum();

        Result result = (new SquaredL2Loss(a * truth, a) + new Simplex()).Minimize();

        Check.Close(truth, result.Solution, 1e-2 * truth.Norm(), result);
    }

    [Fact]
    public void ACheckpointIsFinishedByTheSolverThatBeganIt()
    {
        string folder = Directory.CreateTempSubdirectory("imaging-").FullName;
        var options = new SolverOptions { Checkpoint = new(Path.Join(folder, "state")), MaxIterations = 60 };
        using var interrupt = new CancellationTokenSource();
        Functional objective = Scan(10, 180);
        using var earlier = new Admm(objective);
        earlier.Run(options with { Cancellation = interrupt.Token, Progress = _ => interrupt.Cancel() });

        Result result = objective.Minimize(options);

        Directory.Delete(folder, recursive: true);
        Assert.Equal(("admm", true), (result.Solver, result.Resumed));
    }
}
