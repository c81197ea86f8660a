namespace Imaging.Tests;

public sealed class CalculusTests
{
    private static readonly Space Line = new Space(12).To(ElementType.Float64);

    private static readonly Dictionary<string, Func<Functional>> OfTwoNumbers = new()
    {
        ["l1 above zero"] = () => new L1Norm() + new NonNegative(),
        ["weighted l1 above zero"] = () => new L1Norm { Weights = Of(0.25, 2) } + new NonNegative(),
        ["length above zero"] = () => (1.5 * new L21Norm(0)) + new NonNegative(),
        ["length and a pull above zero"] = () => new NonNegative() + new L21Norm(0) + new SquaredL2Loss(Of(-1, 2)),
        ["l1 in a box"] = () => new L1Norm() + new Box(0.25, 1),
        ["absolute error in two boxes"] = () => new AbsoluteLoss(Of(-1, 0.5)) + new Box(-0.5, 3) + new Box(-2, 1),
        ["a row"] = () => new L1Norm().Of(new Sum(Of(0, 0).Space, 0)),
    };

    public static TheoryData<string> Sums => [.. OfTwoNumbers.Keys];

    [Theory]
    [MemberData(nameof(Sums))]
    public void NoPointOfAGridBeatsAProxThatIsClaimedExact(string name)
    {
        const double Step = 0.5;
        Functional f = OfTwoNumbers[name]();
        Assert.True(f.Traits is { HasProx: true, IsProxExact: true });
        double[] axis = [.. Enumerable.Range(-32, 65).Select(i => i / 16.0)];
        (double A, double B, double Value)[] grid = [.. axis.SelectMany(a => axis.Select(b => (a, b, f.Value(Of(a, b)))))];
        var s = new Setting(Of(0, 0).Space);
        for (int trial = 0; trial < 40; trial++)
        {
            NdArray v = s.Array(lower: -2, upper: 2), x = f.Prox(v, Step);
            double[] at = v.Scalars();
            double least = grid.Min(p => (Step * p.Value) + (0.5 * (Math.Pow(p.A - at[0], 2) + Math.Pow(p.B - at[1], 2))));
            Check.AtMost((Step * f.Value(x)) + (0.5 * Math.Pow(x.Distance(v), 2)), least + 1e-12, name);
        }
    }

    [Fact]
    public void NoProxIsClaimedWhereNoTheoremGivesOne()
    {
        var s = new Setting(Line);
        Functional[] sums =
        [
            new L21Norm(0) + new Box(0.25, 1),
            new L21Norm(0).Shifted(s.Array()) + new NonNegative(),
            new L2Ball(s.Array(), 1) + new NonNegative(),
            new L1Norm().Of(new CosineTransform(Line)) + new NonNegative(),
            new L21Norm(0) + new SquaredL2Loss(s.Array(), weights: s.RealArray(1, 2)),
            new L1Norm() + new Box(0, 1) + new Box(2, 3),
            new L1Norm().Of(OperatorCases.TightFrame(s)),
            new L1Norm().Of(new FourierTransform(Line)),
            new L1Norm().Of(0 * new Identity(Line)),
        ];
        Assert.All(sums, f => Assert.False(f.Traits.HasProx || f.For(Line).Traits.HasProx, $"{f}"));
    }

    [Fact]
    public void RangesTakeTheirOwnProxesAndLeaveTheRestFree()
    {
        NdArray v = Of(-3, 3, 7, -1, 2);
        Functional f = Functional.Separable(v.Space, 0, (^2.., new NonNegative()), (..2, new L1Norm()));

        Check.Close([-2, 2, 7, 0, 2], f.Prox(v, 1), 0);
        Check.Close([-2, 2, 7, 0, 2], (f + new SquaredL2Loss(v)).Minimize(new() { Tolerance = 1e-8 }).Solution, 1e-5);
        Check.Refused(() => Functional.Separable(v.Space, 0, (..3, new L1Norm()), (2.., new L1Norm())), "Index 2", "two ranges");
    }

    [Fact]
    public void AShiftedPriorKeepsItsOperatorInTheSolversSight()
    {
        // With z = 2(x − c), ½‖x − y‖² + TV(z) is a quarter of ½‖z − 2(y − c)‖² + 4 TV(z).
        var s = new Setting(Line);
        NdArray y = s.Array(), c = s.Array();
        var options = new SolverOptions { Tolerance = 1e-10 };
        Result moved = (new SquaredL2Loss(y) + (0.1 * new TotalVariation().Of(2).Shifted(c))).Minimize(options);
        Result plain = (new SquaredL2Loss(2 * (y - c)) + (0.4 * new TotalVariation())).Minimize(options);

        Assert.Equal(StopReason.Converged, moved.Stop);
        Check.Close(c + (plain.Solution / 2), moved.Solution, 1e-4);
        Check.Close(plain.Objective / 4, moved.Objective, 1e-8);
    }

    [Fact]
    public void TheConjugateOfANormIsItsDualBall()
    {
        Functional ball = (2 * new L1Norm()).Conjugate();

        Assert.True(ball.Traits.IsConstraint);
        Check.Close([-2, 1, 2], ball.Prox(Of(-5, 1, 3), 7), 1e-15);
        Assert.Equal([0, double.PositiveInfinity], [ball.Value(Of(-2, 1)), ball.Value(Of(-2.001, 1))]);
        Assert.Equal(6, ball.Conjugate().Value(Of(-2, 1)));
        Check.Refused(() => new L1Norm().Of(new FiniteDifference(Line)).Conjugate(), "neither");
    }

    [Fact]
    public void ASolverSeesTheDomainOfAConjugate()
    {
        // The conjugate of the smoothed norm is ½p² within |p| ≤ 1.
        NdArray y = Of(-5, 1, 3);
        Functional objective = new SquaredL2Loss(y) + new L1Norm().Envelope(1).Conjugate().Of(-1 * new Identity(y.Space));
        Result result = objective.Minimize(new() { Tolerance = 1e-7 });

        Assert.Equal(StopReason.Converged, result.Stop);
        Check.Close([-1, 0.5, 1], result.Solution, 1e-4);
    }

    [Fact]
    public void SmoothingGivesHubersFunctionOfEachTermAndLeavesTheRest()
    {
        // The differences are 3, −¼ and 0.
        NdArray x = Of(1, 4, 3.75);
        Functional f = ((2 * new TotalVariation()) + new SquaredL2Norm()).Smoothed(0.5);

        Check.Close((2 * (2.75 + 0.0625)) + (0.5 * x.Dot(x)), f.Value(x), 1e-14);
        Check.Close([1 - 2, 4 + 2 + 1, 3.75 - 1], f.Gradient(x), 1e-14);
        Check.Close(1 + (2 * 3 / 0.5), f.For(x.Space).Traits.Lipschitz!.Value, 1e-9);
        Assert.Equal(double.PositiveInfinity, (new L1Norm() + new NonNegative()).Smoothed(1).Value(Of(-1)));
        Check.Close(2.75, new AbsoluteLoss(Of(1), 2 * new Identity(Of(1).Space)).Smoothed(0.5).Value(Of(2)), 1e-14);
        Check.Refused(() => f.Smoothed(0), "positive");
        Check.Refused(() => new L1Norm().Of(new FiniteDifference(Line)).Envelope(1), "prox", "Smoothed");
    }

    [Fact]
    public void ATinySmoothingKeepsItsGradientInSinglePrecision() =>
        Check.Close([-3, 3], (3 * new L1Norm()).Envelope(1e-9).Gradient(NdArray.Wrap<float>([-100, 2])), 1e-6);

    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void EachElementTakesItsOwnStep(string device)
    {
        foreach (Setting s in Setting.All(device, [2, 3]))
        {
            NdArray v = s.Array(), steps = s.RealArray(0.125, 2);
            Functional[] all =
            [
                0.5 * new L1Norm(),
                new L1Norm { Weights = s.RealArray(0, 1) }.Of(-2).Shifted(s.Array()),
                new SquaredL2Norm(),
                FunctionalCases.WeightedSquaredError(s),
                new L1Norm() + (2 * FunctionalCases.SquaredError(s))
                    + (s.Space.IsComplex ? new SquaredL2Norm() : new NonNegative()),
            ];
            foreach (Functional f in all)
            {
                IEnumerable<double> apart =
                    steps.Scalars().SelectMany((step, i) => f.Prox(v, step).Scalars().Chunk(s.Space.Type.Parts).ElementAt(i));
                Check.Close(apart, f.Prox(v, steps), 32 * s.Epsilon, $"{f} in {s}");
            }
        }
    }

    [Fact]
    public void StepsGoBlockByBlockAndAreRefusedForGroups()
    {
        NdArray v = NdArray.Block(Of(4, -4), Of(6)), steps = NdArray.Block(Of(1, 3), Of(2));

        Check.Close([3, -1, 2], Functional.Separable(new L1Norm(), new SquaredL2Norm()).Prox(v, steps), 1e-15);
        Assert.Throws<NotSupportedException>(() => new L21Norm(0).Prox(Of(1, 2), Of(1, 2)));
        Check.Refused(() => new L1Norm().Prox(Of(1, 2), Of(1, 0)), "positive");
    }

    [Fact]
    public void ProxesInSequenceGoInOrderAndAreMarkedInexact()
    {
        Functional f = Functional.InSequence(new L1Norm(), new SquaredL2Norm(), new Box(-1, 9));

        Check.Close([2, -1], f.Prox(Of(5, -7), 1), 0);
        Check.Close([1.5], Functional.InSequence(new SquaredL2Norm(), new L1Norm()).Prox(Of(5), 1), 0);
        Assert.Equal(4, f.Value(Of(2)));
        Assert.All([f, 2 * f.Of(new CosineTransform(Line)), Functional.Separable(f, new L1Norm())], g =>
            Assert.False(g.Traits.IsProxExact));
        Assert.False((f + new SquaredL2Norm()).Traits.HasProx);
        Check.Refused(() => f.Envelope(1), "exact");
    }

    [Fact]
    public void FunctionsSayWhatAFunctionalCanDoAndTheirResultsAreChecked()
    {
        Functional f = Functional.From(prox: (v, _) => v[..1], traits: new() { HasGradient = true });

        Assert.True(f.Traits is { HasValue: false, HasGradient: false, HasProx: true, IsConvex: false });
        Check.Refused(() => f.Prox(Of(1, 2), 1), "result of prox", "shapes differ");
        Check.Refused(() => Functional.From(), "needs a function");
        Check.Refused(() => Functional.From(x => 0, traits: new() { Lipschitz = -1 }), "Lipschitz");
    }

    [Fact]
    public void ValuesGradientsAndProxesAllocateNothing()
    {
        var s = new Setting(new Space(5, 7));
        var calculus = FunctionalContract.Cases.Names.Where(name => name.StartsWith("Calculus", StringComparison.Ordinal));
        foreach (string name in calculus)
        {
            Functional given = FunctionalContract.Cases.Make(name, s)!;
            NdArray v = s.Array(given.Space), result = v.Like();
            Functional f = given.For(v.Space);
            FunctionalTraits traits = f.Traits;
            if (f is not DelegateFunctional)
                Check.SecondCallAllocatesNothing(workspace => Evaluate(f, traits, v, result, workspace), name);
        }
    }

    private static void Evaluate(Functional f, FunctionalTraits traits, NdArray v, NdArray result, Workspace workspace)
    {
        f.ValueCore(v, workspace);
        if (traits.HasGradient)
            f.GradientCore(v, result, workspace);
        if (traits.HasProx)
            f.ProxCore(v, 1, result, workspace);
    }

    private static NdArray Of(params double[] values) => NdArray.Wrap(values);
}
