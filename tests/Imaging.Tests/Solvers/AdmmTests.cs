namespace Imaging.Tests.Solvers;

public sealed class AdmmTests
{
    private static readonly SolverOptions Tight = new() { Tolerance = 1e-7, MaxIterations = 100_000 };

    private readonly Setting s = new(new Space(11, 13).To(ElementType.Float64));

    public static TheoryData<string> Priors => ["tv", "hessian", "nuclear", "tikhonov"];

    private static Functional Prior(string name) => name switch
    {
        "tv" => new TotalVariation(),
        "hessian" => new HessianNorm(),
        "nuclear" => new HessianNorm { Nuclear = true },
        _ => new SquaredL2Norm().Of(new FiniteDifference(new Space(11, 13).To(ElementType.Float64))),
    };

    [Theory]
    [InlineData("PeriodicBlur", "FFT")]
    [InlineData("SymmetricReflectedBlur", "DCT")]
    [InlineData("LopsidedReflectedBlur", "Cholesky")]
    [InlineData("UnknownBoundary", "FFT")]
    public void MinimizeTakesItForABlurWithTheStepThatTheStructureAllows(string problem, string method)
    {
        Result result = new Catalog<KnownProblem>(typeof(ProblemCases)).Make(problem, s)!.Objective.Minimize(
            new() { MaxIterations = 1 });

        Assert.StartsWith($"ADMM, x-step by {method}:", result.ToString(), StringComparison.Ordinal);
    }

    /// <summary>
    /// The frame of 11 × 13 grows to a fast size. The primal-dual solver knows nothing of that, and must agree.
    /// </summary>
    [Theory]
    [MemberData(nameof(Priors))]
    public void UnknownBoundariesKeepTheFftAndPaddingNeverChangesTheAnswer(string prior)
    {
        var blur = new Convolution(s.Space, s.Array(new Space(4, 3).To(ElementType.Float64), 0, 1.0 / 6), Boundary.Valid);
        NdArray y = s.Array(blur.Range, 0, 2);
        foreach (Functional fit in new Functional[] { new SquaredL2Loss(y - 1, blur, saturation: 0.8),
            new AbsoluteLoss(y, blur), new PoissonLoss(y, blur) })
        {
            Functional objective = fit + (0.1 * Prior(prior)) + new NonNegative();
            using var other = new PrimalDual(objective);
            Result result = objective.Minimize(Tight with { Tolerance = 1e-6 });
            Result expected = other.Run(Tight with { Tolerance = 1e-6 });

            Assert.StartsWith("ADMM, x-step by FFT: converged", result.ToString(), StringComparison.Ordinal);
            Assert.True(result.Solution.Min() >= 0);
            Check.Close(
                objective.Value(expected.Solution), objective.Value(result.Solution), 2e-5 * expected.Objective, objective);
        }
    }

    /// <summary>The same squares, with the weights' roots moved into the model and the data, go to another solver.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ConjugateGradientsTakeWeightedSquaresIn(bool isProjection)
    {
        var square = new Space(12, 12).To(ElementType.Float64);
        LinearOperator a = isProjection
            ? new Tomography.Projector(square, new() { Angles = Tomography.ScanGeometry.EvenAngles(9) })
            : new Convolution(square, s.Array(new Space(4, 3).To(ElementType.Float64), 0, 1.0 / 6), Boundary.Reflect);
        NdArray y = s.Array(a.Range, 0, 2), roots = s.Array(a.Range, 0.2, 2);
        Functional prior = 0.1 * new TotalVariation(), objective = new SquaredL2Loss(y, a, roots * roots) + prior;
        using var admm = new Admm(new Problem(objective, null), null, new AdmmForm());
        using var other = new PrimalDual(new SquaredL2Loss(roots * y, new Diagonal(roots) * a) + prior);
        Result result = admm.Run(Tight with { Tolerance = 1e-6 }), expected = other.Run(Tight with { Tolerance = 1e-6 });

        Assert.StartsWith("ADMM, x-step by CG: converged", result.ToString(), StringComparison.Ordinal);
        Check.Close(expected.Objective, objective.Value(result.Solution), 2e-5 * expected.Objective);
    }

    [Fact]
    public void RoundingDoesNotGatherWhereAModelWithFewViewsSeesNothing()
    {
        NdArray[] found = [.. new[] { ElementType.Float64, ElementType.Float32 }.Select(type =>
        {
            var a = new Tomography.Projector(
                new Space(64, 64).To(type), new() { Angles = Tomography.ScanGeometry.EvenAngles(45) });
            NdArray y = Tomography.Phantom.Discs().Project(a);
            using var solver = new Admm(new SquaredL2Loss(y, a) + (0.01 * new TotalVariation()), a.FilteredBackProject(y));
            solver.Advance(20);
            return solver.Current.To(ElementType.Float64).Copy();
        })];

        Check.Close(found[0], found[1], 5e-5 * found[0].Norm());
    }

    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void FusedUpdatesAgreeWithThePlainComposition(string device)
    {
        foreach (Setting setting in Setting.All(device, [11, 19], [13, 11, 3]))
        {
            Space space = setting.Space.Rank == 3
                ? setting.Space.WithRoles(AxisRole.Space, AxisRole.Space, AxisRole.Channel)
                : setting.Space;
            var blur = new Convolution(
                space, setting.Array(new Space(2, 2).To(space.Type.Real).To(space.Device), 0, 0.5), Boundary.Valid);
            Functional objective = new SquaredL2Loss(setting.Array(blur.Range), blur) + (0.05 * new TotalVariation());
            using Admm fused = new(objective);
            using Admm plain = new(new Problem(objective, null), null, new AdmmForm { MayFuse = false, MayFactor = true });
            fused.Advance(10);
            plain.Advance(10);

            Check.Close(plain.Current, fused.Current, 640 * setting.Epsilon * plain.Current.Norm(), setting);
        }
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(65535)]
    public void TheDatasUnitChangesNeitherTheAnswerNorTheWork(double scale)
    {
        var blur = new Convolution(s.Space, Psf.Gaussian(0.6), Boundary.Valid);
        NdArray y = s.Array(blur.Range, 0, 9);
        Func<double, Functional>[] objectives =
        [
            by => new SquaredL2Loss(by * y, blur) + (by * 0.1 * new TotalVariation()),
            by => new PoissonLoss(by * y, blur) + (0.1 * new TotalVariation()),
            by => new AbsoluteLoss(by * y, blur) + (0.1 * new HessianNorm()),
        ];

        foreach (Func<double, Functional> objective in objectives)
        {
            Result unit = (objective(1) + new NonNegative()).Minimize();
            Result scaled = (objective(scale) + new NonNegative()).Minimize();

            Assert.Equal((StopReason.Converged, unit.Iterations), (scaled.Stop, scaled.Iterations));
            Check.Close(unit.Solution, scaled.Solution / scale, 1e-6 * y.Norm());
        }
    }

    [Fact]
    public void TheSolutionLiesInTheNoiseBallAtEveryStep()
    {
        var known = new Mask(s.Space, s.Mask());
        NdArray y = s.Array(known.Range);
        Functional objective = new L2Ball(y, 0.5).Of(known) + new TotalVariation();

        foreach (Solver solver in new Solver[] { new Admm(objective), new PrimalDual(objective) })
        {
            Result early = solver.Run(new() { Tolerance = 0, MaxIterations = 3 });
            Assert.Empty(early.Warnings);
            Assert.InRange((known * early.Solution).Distance(y), 0, 0.5 + 1e-12);
        }
    }

    [Fact]
    public void AnInnerSolverThatFailsSaysSo()
    {
        var line = new Setting(new Space(1100).To(ElementType.Float64));
        LinearOperator hard = new Examples.RunningSum(line.Space).Power(2);

        Result result = new Admm(new SquaredL2Loss(line.Array(), hard) + (1e-6 * new L1Norm())).Run(new() { MaxIterations = 30 });

        Assert.Equal(StopReason.IterationLimit, result.Stop);
        Assert.Contains(result.Warnings, warning => warning.Contains("inner system unsolved", StringComparison.Ordinal));
    }

    [Fact]
    public void SecondOrderPriorsLeaveARampAloneWhereTotalVariationFlattensItsEnds()
    {
        NdArray ramp = NdArray.Wrap([.. Enumerable.Range(0, 6 * 9).Select(i => (i / 9) + (0.5 * (i % 9)))], 6, 9);
        var tgv = new TotalGeneralizedVariation(ramp.Space);

        // With v = ∇x inside and carried on to the edge, only the differences that leave the picture cost anything.
        NdArray slope = NdArray.Wrap([.. Enumerable.Range(0, 2 * 54).Select(i => i < 54 ? 1 : 0.5)], 2, 6, 9);
        Check.Close((8 * 1) + (5 * 0.5) + Math.Sqrt(1.25), tgv.Value(NdArray.Block(ramp, slope)), 1e-12);
        Check.Close(ramp, (new SquaredL2Loss(ramp) + new HessianNorm()).Minimize(Tight).Solution, 1e-9);
        Assert.Equal(StopReason.Converged, (new SquaredL2Loss(ramp).Of(tgv.Picture) + (0.1 * tgv)).Minimize().Stop);
    }

    [Fact]
    public void HessianNormsAreThoseOfTheEigenvalues()
    {
        // The Hessian of i² + 3ij − j²/2 is [[2, 3], [3, −1]], with eigenvalues (1 ± √45)/2, at 3 × 4 samples.
        NdArray x = NdArray.Wrap(
            [.. from i in Enumerable.Range(0, 5) from j in Enumerable.Range(0, 6) select (i * i) + (3 * i * j) - (0.5 * j * j)],
            5,
            6);

        Check.Close(12 * Math.Sqrt(23), new HessianNorm().Value(x), 1e-12);
        Check.Close(12 * Math.Sqrt(45), new HessianNorm { Nuclear = true }.Value(x), 1e-12);
    }

    [Fact]
    public void DataTermsHaveTheirStatedValues()
    {
        NdArray y = NdArray.Wrap([0.0, 2, 5]), x = NdArray.Wrap([1.0, 1, 7]);

        Check.Close(
            2 + 0 + (3 + (5 * Math.Log(5.0 / 8))), new PoissonLoss(y, background: NdArray.Full(y.Space, 1)).Value(x), 1e-14);
        Assert.Equal(double.PositiveInfinity, new PoissonLoss(y).Value(-x));
        Assert.Equal(4, new AbsoluteLoss(y).Value(x));
        Assert.Equal(1, new SquaredL2Loss(y, saturation: 5).Value(x));
        Assert.Equal(1.5, new SquaredL2Loss(y, saturation: 5).Value(NdArray.Wrap([1.0, 1, 4])));
        Check.Refused(() => new PoissonLoss(-y), "negative");
        Check.Refused(() => new AbsoluteLoss(y.To(ElementType.Complex128), saturation: 1), "real");
        Check.Refused(() => new L2Ball(y, -1), "radius");
    }
}
