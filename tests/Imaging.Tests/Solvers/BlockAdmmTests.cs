namespace Imaging.Tests.Solvers;

public sealed class BlockAdmmTests
{
    private const string ByMatrices = "FFT and a matrix for each frequency", BySweeps = "a sweep of filters over the blocks";

    private readonly Setting s = new(new Space(11, 13).To(ElementType.Float64));

    [Theory]
    [InlineData("BlocksOfPeriodicTgv", ByMatrices)]
    [InlineData("BlocksOfReflectingTgv", BySweeps)]
    [InlineData("BlocksUnderALopsidedBlur", BySweeps)]
    [InlineData("BlocksWithAnUnknownBoundary", BySweeps)]
    [InlineData("BlocksOfCodes", "DCT and a matrix for each frequency")]
    [InlineData("BlocksOfCodesInChannels", ByMatrices)]
    public void MinimizeTakesTheStepThatTheStructureAllows(string problem, string method)
    {
        Functional objective = new Catalog<SolverCase>(typeof(SolverCases)).Make(problem, s)!.Problem.Objective;

        Result result = objective.Minimize(new() { MaxIterations = 1 });
        Assert.StartsWith($"ADMM, x-step by {method}:", result.ToString(), StringComparison.Ordinal);
    }

    /// <summary>With no split, one exact step solves the normal equations.</summary>
    [Theory]
    [InlineData(2, ElementType.Float64)]
    [InlineData(2, ElementType.Complex128)]
    [InlineData(3, ElementType.Complex128)]
    [InlineData(5, ElementType.Float64)]
    public void OneStepSolvesLeastSquares(int planes, ElementType type)
    {
        Space space = s.Space.To(type);
        LinearOperator Row() => LinearOperator.SideBySide([.. Enumerable.Range(0, planes)
            .Select(_ => new Convolution(space, s.Array(new Space(3, 2).To(type)), Boundary.Periodic))]);
        LinearOperator a = Row(), b = Row();
        NdArray y = s.Array(space), z = s.Array(space);
        Functional ridge = new SquaredL2Loss(new NdArray(a.Domain));
        using var solver = new Admm(new SquaredL2Loss(y, a) + (3 * new SquaredL2Loss(z, b)) + (0.1 * ridge));

        solver.Step();

        NdArray x = solver.Current;
        Check.AtMost(((a.H * ((a * x) - y)) + (3 * (b.H * ((b * x) - z))) + (0.1 * x)).Norm(), 1e-10);
    }

    /// <summary>The frame grows to a fast size. The primal-dual solver knows nothing of that, and must agree.</summary>
    [Theory]
    [InlineData(Boundary.Valid, false)]
    [InlineData(Boundary.Valid, true)]
    [InlineData(Boundary.Reflect, true)]
    [InlineData(Boundary.Periodic, false)]
    public void TgvAgreesWithThePrimalDualMethodAndKeepsItsBound(Boundary boundary, bool counts)
    {
        var blur = new Convolution(s.Space, s.Array(new Space(4, 3).To(ElementType.Float64), 0, 1.0 / 6), boundary);
        var tgv = new TotalGeneralizedVariation(s.Space);
        NdArray y = s.Array(blur.Range, 0, 2);
        Functional fit = counts ? new PoissonLoss(y, blur) : new SquaredL2Loss(y - 1, blur);
        Functional objective = (fit + new NonNegative()).Of(tgv.Picture) + (0.05 * tgv);
        var options = new SolverOptions { Tolerance = 1e-6, MaxIterations = 200_000 };
        using var other = new PrimalDual(objective);

        Result result = objective.Minimize(options);

        Assert.StartsWith($"ADMM, x-step by {BySweeps}: converged", result.ToString(), StringComparison.Ordinal);
        Assert.True(result.Solution.Blocks[0].Min() >= 0);
        Check.Close(other.Run(options).Objective, objective.Value(result.Solution), 1e-5 * result.Objective);
    }

    [Theory]
    [InlineData(Boundary.Reflect)]
    [InlineData(Boundary.Periodic)]
    public void TgvDeblursInFewSteps(Boundary boundary)
    {
        // A dome with a square on it, which has both slopes and edges.
        NdArray truth = NdArray.Wrap(
            [.. from i in Enumerable.Range(0, 48) from j in Enumerable.Range(0, 48)
                select MathF.Sin(i / 15f) * MathF.Sin(j / 15f) + (i is > 12 and < 30 && j is > 8 and < 24 ? 0.5f : 0)],
            48,
            48);
        var blur = new Convolution(truth.Space, Psf.Gaussian(1.5), boundary);
        var tgv = new TotalGeneralizedVariation(truth.Space, boundary: boundary);

        Result result = (new SquaredL2Loss(Noise.Gaussian(blur * truth, 0.01), blur).Of(tgv.Picture) + (0.002 * tgv)).Minimize();

        Assert.Equal(StopReason.Converged, result.Stop);
        Assert.InRange(result.Iterations, 1, 150);
    }

    [Theory]
    [InlineData(null, "Primal")]
    [InlineData(SolverKind.Admm, "ADMM, x-step by CG")]
    public void AJobOfTheFirstReleaseKeepsTheSolverWhoseStateItSaved(SolverKind? kind, string solver)
    {
        var problem = new Formulation(s.Array()) { Model = Blurs.Symmetric(s, Boundary.Reflect) };

        Assert.StartsWith(solver, Solve(problem with { IsAsReleased = true }), StringComparison.OrdinalIgnoreCase);
        Assert.StartsWith($"ADMM, x-step by {BySweeps}", Solve(problem), StringComparison.Ordinal);

        string Solve(Formulation posed) => new GeneralizedVariation()
            .Solve(posed, 0.1, new() { Solver = kind }, fresh => Method.Drive(fresh, new() { MaxIterations = 1 })).ToString();
    }

    [Fact]
    public void SparseCodesHaveExactZerosAndMaskedDataHasNoSay()
    {
        var codes = new Space(12, 11, 13).WithRoles(AxisRole.Channel, 0, 0).To(ElementType.Float64);
        LinearOperator a = new Mask(s.Space, s.Mask()) * new Sum(codes, 0)
            * new Convolution(codes, s.Array(new Space(12, 3, 3).To(ElementType.Float64)), Boundary.Periodic);
        NdArray y = s.Array(a.Range);

        Result result = (new SquaredL2Loss(y, a) + (0.5 * new L1Norm())).Minimize(new() { Tolerance = 1e-7 });

        // The force on a code is at most λ, and is λ along its sign unless the code is zero.
        Assert.StartsWith($"ADMM, x-step by {ByMatrices}: converged", result.ToString(), StringComparison.Ordinal);
        foreach ((double code, double force) in result.Solution.Scalars().Zip((a.H * (y - (a * result.Solution))).Scalars()))
            Check.Close(code == 0 ? Math.Clamp(force, -0.5, 0.5) : 0.5 * Math.Sign(code), force, 1e-5);
    }

    /// <summary>The bound is never met, so its penalty falls until only damping keeps Woodbury's form accurate.</summary>
    [Fact]
    public void AVanishingPenaltyDoesNoHarmInSinglePrecision()
    {
        var t = new Setting(new Space(20, 24));
        LinearOperator a = LinearOperator.SideBySide(Blurs.Lopsided(t, Boundary.Periodic), Blurs.Symmetric(t, Boundary.Periodic));
        NdArray y = t.Array();
        using var solver = new Admm(new SquaredL2Loss(y, a) + new Box(-100, 100), penalty: 1e-12);

        solver.Advance(100);

        Check.Close(y, a * solver.Current, 1e-4 * y.Norm());
        Check.AtMost(solver.Current.Norm(), 2 * y.Norm());
    }
}
