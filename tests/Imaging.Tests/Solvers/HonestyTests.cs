namespace Imaging.Tests.Solvers;

/// <summary>Awkward problems, on which a solver may fall short but must never claim what is not so.</summary>
public sealed class HonestyTests
{
    private static readonly SolverOptions Tight = new() { Tolerance = 1e-6, MaxIterations = 50_000 };

    private readonly Setting s = new(new Space(12, 14));
    private readonly NdArray truth, mask;
    private readonly Convolution blur;

    public HonestyTests()
    {
        truth = Setting.From([.. Enumerable.Range(0, 12 * 14).Select(i => 0.25 + (i / 70 % 2) + (i % 14 / 8 * 0.25))], s.Space);
        mask = s.Mask();
        blur = new Convolution(s.Space, Psf.Gaussian(0.8), Boundary.Periodic);
    }

    public static TheoryData<string> Solvers => [.. SolverCases.General.Keys];

    public static TheoryData<string, double, double> OffsetsAndWeights =>
    [
        .. from solver in SolverCases.General.Keys
           from offset in new[] { 0, 4000, 30000.0 }
           from lambda in new[] { 1e-4, 1e-2, 1e5 }
           select (solver, offset, lambda),
    ];

    private static Result Solve(string solver, Functional objective, SolverOptions? options = null) =>
        SolverCases.General[solver](objective).Run(options ?? new() { MaxIterations = 1500 });

    /// <summary>
    /// The truth and the data's mean are both candidates, so neither may be clearly better than a converged result.
    /// </summary>
    [Theory]
    [MemberData(nameof(OffsetsAndWeights))]
    public void NoOffsetOrWeightMakesAPoorResultPass(string solver, double offset, double lambda)
    {
        NdArray scene = truth + offset, flat = NdArray.Full(s.Space, scene.Mean());
        foreach (LinearOperator a in new LinearOperator[] { new Mask(s.Space, mask), blur })
        {
            Functional objective = new SquaredL2Loss(a * scene, a) + (lambda * new TotalVariation());

            Result result = Solve(solver, objective);

            if (result.Stop == StopReason.Converged)
            {
                Check.AtMost(
                    objective.Value(result.Solution),
                    1.01 * Math.Min(objective.Value(scene), objective.Value(flat)),
                    $"{result} with {a}");
            }
            else
            {
                Assert.NotEmpty(result.Warnings);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void DataWithoutWeightChangesNoBit(string solver)
    {
        Func<NdArray, Loss>[] losses = [y => new SquaredL2Loss(y, weights: mask), y => new AbsoluteLoss(y, blur, mask)];
        foreach (Func<NdArray, Loss> loss in losses)
        {
            Result clean = Solve(solver, loss(truth * mask) + (0.01 * new TotalVariation()));
            Result filled = Solve(solver, loss((truth * mask) + (1e30 * (1 - mask))) + (0.01 * new TotalVariation()));

            Check.SameBits(clean.Solution, filled.Solution);
        }
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void AStartThatIsZeroButForRoundingIsNotAtRest(string solver)
    {
        Functional objective = new AbsoluteLoss(truth, blur) + (0.1 * new L1Norm());
        NdArray start = 1e-18 * truth;
        using Solver fresh = solver == "admm" ? new Admm(objective, start) : new PrimalDual(objective, start);

        Check.Close(objective.Minimize().Objective, fresh.Run().Objective, 0.01 * objective.Value(truth));
    }

    [Fact]
    public void WhatNoTermSeesIsNotMagnifiedFromRounding()
    {
        NdArray y = (blur * truth) + (0.01 * s.Array());
        Functional highPass = new SquaredL2Loss(y, new Identity(s.Space) - blur)
            + (0.01 * new TotalVariation { Boundary = Boundary.Periodic });
        Functional wide = new SquaredL2Loss(y, new Convolution(s.Space, Psf.Gaussian(2), Boundary.Periodic));

        Assert.InRange(highPass.Minimize().Solution.Mean(), -1e-3, 1e-3);
        Check.AtMost(wide.Minimize(new() { MaxIterations = 20 }).Objective, wide.Value(y));
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void AStartIsNotMistakenForASolution(string solver)
    {
        Functional Objective(NdArray y) => new AbsoluteLoss(y, blur) + (0.3 * new TotalVariation()) + new NonNegative();
        using Solver fresh = SolverCases.General[solver](Objective(s.Array()));

        Assert.True(fresh.Measure().Residual > 0.01);
        Result stopped = fresh.Run(new() { TimeLimit = TimeSpan.Zero });
        fresh.Update(Objective(truth));

        Assert.Equal(StopReason.TimeLimit, stopped.Stop);
        Assert.True(stopped.Solution.Min() >= 0);
        Assert.True(fresh.Measure().Residual > 0.01);
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void TheReportedObjectiveIsThatOfTheSolution(string solver)
    {
        var pad = new Pad(s.Space, 2);
        Functional[] objectives =
        [
            new AbsoluteLoss(truth, new Diagonal(mask) * blur) + (0.3 * new TotalVariation()),
            new SquaredL2Loss((pad * truth) + 0.5, pad * blur) + (0.02 * new TotalVariation()),
            new SquaredL2Loss(truth, blur) + (0.05 * new L21Norm().Of(new FiniteDifference(s.Space.WithSpacing(5, 1)))),
            new PoissonLoss(5 * truth * mask) + (0.1 * new TotalVariation()),
        ];

        foreach (Functional objective in objectives)
        {
            Result result = Solve(solver, objective);
            Check.Close(objective.Value(result.Solution), result.Objective, 1e-4 * result.Objective, objective);
        }
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void AnExactFitConverges(string solver)
    {
        NdArray constant = NdArray.Full(s.Space, 0.7);

        Result result = Solve(solver, new SquaredL2Loss(constant, blur) + (0.1 * new TotalVariation()), Tight);

        Assert.Equal(StopReason.Converged, result.Stop);
        Check.Close(constant, result.Solution, 1e-5);
    }

    [Fact]
    public void AConstraintIsNeitherDroppedNorPretendedToHold()
    {
        Assert.Equal(
            double.PositiveInfinity,
            (0 * Functional.Separable(new NonNegative(), new L1Norm())).Value(NdArray.Block(-truth, truth)));
        Check.Refused(
            () => (new SquaredL2Loss(truth, blur) + new Box(1, 2).Of(new Diagonal(mask))).Minimize(), "infinite everywhere");
    }
}
