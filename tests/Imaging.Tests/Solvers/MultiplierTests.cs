namespace Imaging.Tests.Solvers;

public sealed class MultiplierTests
{
    private static readonly Catalog<KnownMultipliers> Cases = new(typeof(MultiplierCases));
    private static readonly SolverOptions Asking = new() { FindMultipliers = true };
    private static readonly NdArray Y = NdArray.Wrap([3.0, -0.5, 1.5, -4]);

    public static TheoryData<string, string> Rows => Cases.Rows;

    [Theory]
    [MemberData(nameof(Rows))]
    public void TheyAreThoseOfTheTermsAsWritten(string name, string device)
    {
        foreach ((Setting s, KnownMultipliers known) in Cases.MakeEach(name, Setting.All(device, [2, 3], [5, 7])))
        {
            double tolerance = s.Space.Type.IsDouble ? 1e-10 : 1e-6;
            Result result = known.Objective.Minimize(Asking with { Tolerance = tolerance });

            Assert.Equal(known.Multipliers.Length, result.Multipliers!.Count);
            foreach ((NdArray expected, Multiplier found) in known.Multipliers.Zip(result.Multipliers))
            {
                Assert.Equal(found.Operator.Range, found.Values.Space);
                Check.Close(expected, found.Values, 3 * Math.Sqrt(tolerance) * (1 + expected.Norm()), $"{found} in {s}");
            }

            // A gap leaves a net force of up to √(2L·gap·objective), and no case has a curvature L above 5.
            double force = result.Multipliers.Max(p => p.Operator.Adjoint(p.Values).Norm());
            Check.AtMost(result.MultiplierResidual!.Value, Math.Sqrt(10 * tolerance * result.Objective) / force, s);
        }
    }

    [Theory]
    [InlineData(nameof(SolverCases.RescaledFista))]
    [InlineData(nameof(SolverCases.BlocksWithAnUnknownBoundary))]
    [InlineData(nameof(SolverCases.ConestaOnThreeTerms))]
    [InlineData(nameof(SolverCases.NestaInABall))]
    [InlineData(nameof(SolverCases.CustomOnDifferences))]
    public void TheForcesBalanceWhicheverSolverRan(string name)
    {
        SolverCase test = SolverContract.MakeEach(name, [new Setting(new Space(5, 7).To(ElementType.Float64))])[0].Case;
        using Solver solver = test.Create();
        Result result = solver.Run(Asking with { Tolerance = Math.Max(test.Tolerance / 100, 1e-6) });

        NdArray[] forces = [.. result.Multipliers!.Select(p => p.Operator.Adjoint(p.Values))];
        Check.AtMost(forces.Aggregate((a, b) => a + b).Norm(), 1e-2 * forces.Max(force => force.Norm()));
        Assert.DoesNotContain(result.Warnings, IsAboutMultipliers);
    }

    /// <summary>A ridge pulls x below zero, and where nothing was counted the edge of the loss's domain bears that.</summary>
    [Fact]
    public void CountsOfZeroHaveTheMultiplierOfTheirEdge()
    {
        NdArray counts = NdArray.Wrap([3.0, 0, 6, 0]), pull = NdArray.Full(counts.Space, -1);
        Functional objective = new PoissonLoss(counts, new Diagonal(NdArray.Full(counts.Space, 2))) + new SquaredL2Loss(pull);
        Result result = objective.Minimize(Asking with { Tolerance = 1e-9 });

        // 2(1 − y/2x) + x + 1 = 0, or else x = 0; and 2p = −(x + 1).
        double[] x = [.. counts.Scalars().Select(y => (Math.Sqrt(9 + (4 * y)) - 3) / 2)];
        Check.Close(x.Select(value => -(value + 1) / 2), result.Multipliers![0].Values, 1e-4);
    }

    [Fact]
    public void AskingChangesNothingElseAndATermMayComeTwice()
    {
        Functional norm = 0.5 * new L1Norm(), objective = new SquaredL2Loss(Y) + norm + norm;
        Result plain = objective.Minimize(), asked = objective.Minimize(Asking);

        Assert.True(plain is { Multipliers: null, MultiplierResidual: null });
        Check.SameBits(plain.Solution, asked.Solution);
        Check.Close([1, -0.5, 1, -1], asked.Multipliers![1].Values + asked.Multipliers[2].Values, 0.02);
    }

    [Fact]
    public void APointThatIsNoMinimumGetsAWarning()
    {
        Functional objective = new SquaredL2Loss(Y) + (0.25 * new TotalVariation());
        using var slow = new Fista(objective, new NdArray(Y.Space), new() { Step = 1e-3 });
        Result result = slow.Run(Asking with { MaxIterations = 1 });

        Assert.True(result.MultiplierResidual > 0.1);
        Assert.Contains(result.Warnings, IsAboutMultipliers);
    }

    [Fact]
    public void WhatHasNoMultipliersIsRefusedBeforeAnyStep()
    {
        var fit = new SquaredL2Loss(Y);
        using var counting = new Fista(fit + new L0Norm());
        using var lucy = new RichardsonLucy(Y.Abs(), Psf.Measured(NdArray.Wrap([1.0, 2, 1])));

        Check.Refused(() => (fit + Denoiser.From((noisy, _) => noisy.Copy())).Minimize(Asking), "Multipliers", "no value");
        Check.Refused(() => counting.Run(Asking), "Multipliers", "L0Norm", "not convex");
        Check.Refused(() => lucy.Run(Asking), "Multipliers", "objective");
        Assert.Equal(0, counting.Iteration + lucy.Iteration);
    }

    private static bool IsAboutMultipliers(string warning) => warning.Contains("multipliers", StringComparison.Ordinal);
}
