namespace Imaging.Tests.Solvers;

/// <summary>Points far from a minimum at which a step, a force or a sum is small all the same.</summary>
public sealed class FalseConvergenceTests
{
    /// <summary>What they cost in the stiffest bowl here: ½·10⁴·(4ε·1222)².</summary>
    private const double FourRoundings = 1.7e-3;

    private static readonly Dictionary<string, Func<Functional, NdArray, Solver>> GradientMethods = new()
    {
        ["fista"] = (f, start) => new Fista(f, start),
        ["backtracking"] = (f, start) => new Fista(f, start, new() { Backtracking = true }),
        ["short steps"] = (f, start) => new Fista(f, start, new() { Step = 1e-20 }),
        ["pogm"] = (f, start) => new Pogm(f, start),
        ["pd3o"] = (f, start) => new Pd3o(f, start),
        ["forward-backward"] = (f, start) => new GeneralizedForwardBackward(f, start),
    };

    public static TheoryData<string> Methods => [.. GradientMethods.Keys];

    private static NdArray Pair(float first, float second) => NdArray.Wrap([first, second]);

    /// <summary>½‖A(x − centre)‖² + floor, of which a solver knows only the value and the gradient.</summary>
    private static Functional Bowl(LinearOperator a, NdArray centre, double floor = 0) => Functional.From(
        x => floor + (0.5 * Math.Pow((a * (x - centre)).Norm(), 2)),
        x => a.H * (a * (x - centre)),
        traits: new() { IsConvex = true, Lipschitz = a.NormBound * a.NormBound });

    private static void IsHonest(Result result, double minimum)
    {
        if (result.Stop == StopReason.Converged)
            Check.AtMost(result.Objective, (1.01 * minimum) + FourRoundings, result);
        else
            Assert.NotEmpty(result.Warnings);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void AStepBelowRoundingIsNotRest(string method)
    {
        LinearOperator straight = new Diagonal(Pair(1, 100));
        LinearOperator turned = straight * MatrixOperator.Dense(NdArray.Wrap([0.6f, 0.8f, -0.8f, 0.6f], 2, 2));
        foreach ((LinearOperator a, NdArray away) in new[] { (straight, Pair(2, 0)), (turned, Pair(1.2f, 1.6f)) })
        {
            foreach (double floor in new[] { 0, 1.0 })
            {
                NdArray centre = Pair(1002, 700);
                using Solver solver = GradientMethods[method](Bowl(a, centre, floor) + new NonNegative(), centre - away);

                IsHonest(solver.Run(new() { MaxIterations = 700 }), floor);
            }
        }
    }

    /// <summary>Some of these bowls are too ill-conditioned for single precision, and must then end with a warning.</summary>
    [Fact]
    public void NoRandomBowlPassesAboveItsMinimum()
    {
        for (int seed = 0; seed < 40; seed++)
        {
            NdArray Normal(Space space, int draw) => Noise.Gaussian(new NdArray(space), 1, (10 * seed) + draw);
            var line = new Space(2 + (seed % 12));
            NdArray matrix = Normal(new Space(line.Length, line.Length), 1) * (2 * Normal(line, 2)).Exp();
            NdArray centre = 10 + Normal(line, 3).Abs();
            Functional bowl = Bowl(MatrixOperator.Dense(seed % 2 == 0 ? matrix : matrix.Transpose()), centre, floor: 1);

            Result result = (bowl + new NonNegative()).Minimize(new() { Initial = centre + Normal(line, 4).Abs() });

            IsHonest(result, 1);
        }
    }

    /// <summary>The bound holds the first unknown against a force of 1, and only 1e-4 pulls the second to 1e4.</summary>
    [Theory]
    [MemberData(nameof(Methods))]
    public void ALargeForceDoesNotHideASmallOne(string method)
    {
        var a = MatrixOperator.Dense(NdArray.Wrap([1f, 0, 0, 1e-4f], 2, 2));
        using Solver solver = GradientMethods[method](new SquaredL2Loss(Pair(-1, 1), a) + new NonNegative(), Pair(0, 0));

        IsHonest(solver.Run(new() { MaxIterations = 100 }), 0.5);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void ALargeUnknownDoesNotHideASmallOne(string method)
    {
        var a = MatrixOperator.Dense(NdArray.Wrap([1e-8f, 0, 0, 1e-1f, 0, 1], 3, 2));
        Functional objective = new SquaredL2Loss(a * Pair(2e8f, 1), a) + new NonNegative();
        using Solver solver = GradientMethods[method](objective, Pair(1e8f, 1));

        IsHonest(solver.Run(new() { MaxIterations = 100 }), 0);
    }

    [Fact]
    public void ALooseNormBoundDoesNotExcuseAForce()
    {
        NdArray y = Pair(3, 4);
        var loose = LinearOperator.From(y.Space, y.Space, x => x.Copy(), z => z.Copy(), new() { NormBound = 1e6 });
        using var solver = new Fista(new SquaredL2Loss(y, loose), Pair(0, 0));

        IsHonest(solver.Run(new() { MaxIterations = 100 }), 0);
    }

    [Fact]
    public void MinimizeSolvesAStiffFunctional()
    {
        Functional objective = Bowl(new Diagonal(Pair(1, 100)), Pair(1002, 1)) + new NonNegative();

        Result result = objective.Minimize(new() { Initial = Pair(1000, 0) });

        Assert.Equal(StopReason.Converged, result.Stop);
        Check.Close(Pair(1002, 1), result.Solution, 1e-3);
    }

    /// <summary>The valid blur is a selection from a periodic one, whose other samples are large beside the ball.</summary>
    [Fact]
    public void ABallIsJudgedByItsRadiusUnderASelection()
    {
        var s = new Setting(new Space(12, 14).To(ElementType.Float64));
        var blur = new Convolution(s.Space, Psf.Gaussian(0.7), Boundary.Valid);
        NdArray y = blur * (100 + s.Array());

        Result result = (new L2Ball(y, 0.01).Of(blur) + new TotalVariation() + new LInfinityNorm()).Minimize();

        Assert.Equal(StopReason.Converged, result.Stop);
        Check.AtMost((blur * result.Solution).Distance(y), 0.01 * 1.002);
    }

    [Fact]
    public void AnOffsetDoesNotEndLeastSquaresEarly()
    {
        var s = new Setting(new Space(16, 16).To(ElementType.Float64));
        var blur = new Convolution(s.Space, Psf.Gaussian(0.6), Boundary.Periodic);
        NdArray detail = s.Array(), y = blur * (detail + 30_000);
        using var solver = new Cgls(y, blur);

        Result result = solver.Run();

        Assert.Equal(StopReason.Converged, result.Stop);
        Check.AtMost((blur * result.Solution).Distance(y), 0.1 * (blur * detail).Norm());
    }

    [Fact]
    public void AShortStepWithADenoiserIsNoFixedPoint()
    {
        var s = new Setting(new Space(12, 14));
        NdArray y = s.Array(), start = s.Array();
        Functional objective = new SquaredL2Loss(y) + Denoiser.From((noisy, _) => noisy.Copy());
        using Solver fista = new Fista(objective, start, new() { Step = 1e-6 }), admm = new Admm(objective, start, 1e6);

        foreach (Solver solver in new[] { fista, admm })
            Assert.NotEqual(StopReason.Converged, solver.Run(new() { MaxIterations = 50 }).Stop);
    }

    [Fact]
    public void ANegativeGapIsRoundingAndNoProof() =>
        Check.Close(0.25, DualityGap.Relative(2, -0.5, 0).Gap!.Value, 0);
}
