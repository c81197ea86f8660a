namespace Imaging.Tests;

public sealed class NonConvexAdmmTests
{
    private readonly Setting s = new(new Space(60).To(ElementType.Float64));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ACountFindsTheSupportFromHalfAsManyEquations(bool bounded)
    {
        var a = MatrixOperator.Dense(s.Array(new Space(30, 60).To(ElementType.Float64)));
        NdArray truth = Setting.From([.. Enumerable.Range(0, 60).Select(i => i % 12 == 5 ? 1 + (i / 60.0) : 0)], s.Space);
        Functional f = new SquaredL2Loss(Noise.Gaussian(a * truth, 0.01), a) + (0.01 * new L0Norm());

        Result result = (bounded ? f + new Box(0, 5) : f).Minimize();

        Assert.True(result is { Stop: StopReason.Converged, Solver: "admm" }, $"{result}");
        Assert.Equal(truth.Scalars().Select(Math.Sign), result.Solution.Scalars().Select(Math.Sign));
        Check.Close(truth, result.Solution, 0.02);
    }

    [Fact]
    public void L1MinusL2OfDifferencesLeavesALoneJumpItsFullHeight()
    {
        // One jump costs nothing, and the data's wiggle is too weak to pay for another. Total variation would lower it by 0.03.
        NdArray step = Setting.From([.. Enumerable.Range(0, 60).Select(i => i < 20 ? 0.0 : 1)], s.Space);
        NdArray wiggle = Setting.From([.. Enumerable.Range(0, 60).Select(i => i % 2 == 0 ? 0.05 : -0.05)], s.Space);
        Functional f = new SquaredL2Loss(step + wiggle) + (0.4 * new L1MinusL2().Of(new FiniteDifference(s.Space)));

        Result result = f.Minimize(new() { Tolerance = 1e-6 });

        Assert.True(result is { Stop: StopReason.Converged, Solver: "admm" }, $"{result}");
        Check.Close(step, result.Solution, 1e-4);
    }

    [Theory]
    [InlineData(1e3, ElementType.Float32)]
    [InlineData(1e9, ElementType.Float32)]
    [InlineData(1e20, ElementType.Float64)]
    public void APenaltyThatFreezesTheIterateIsNoConvergence(double penalty, ElementType type)
    {
        NdArray y = s.Array().To(type), start = y + 1;
        Functional[] priors = [new L0Norm(), new L1MinusL2(), new L0Norm().Of(new FiniteDifference(y.Space))];
        foreach (Functional prior in priors)
        {
            using var admm = new Admm(new SquaredL2Loss(y) + (1e-3 * prior), start, penalty);

            Result result = admm.Run(new() { MaxIterations = 100 });

            // Each prior leaves the mean of x within 0.01 of the data's wherever the forces balance.
            Assert.True(result.Stop != StopReason.Converged || Math.Abs((result.Solution - y).Mean()) < 0.01, $"{result}");
        }
    }

    [Fact]
    public void ASplitThatNeverClosesEndsAsFinishedAndSaysWhy()
    {
        // No array has only two elements that are not zero, and also lies above 1.
        Functional f = new SquaredL2Loss(s.Array()) + new L0Ball(2) + new Box(1, 2);

        Result result = f.Minimize();

        Assert.Equal(StopReason.Finished, result.Stop);
        Assert.Contains(result.Warnings, warning => warning.Contains("do not balance", StringComparison.Ordinal));
    }

    [Fact]
    public void ZerosThatHoldOnlyInTheLimitAreOwnedUpTo()
    {
        var d = new FiniteDifference(s.Space);

        Result result = (new SquaredL2Loss(s.Array()) + (0.1 * new L0Norm().Of(d.H * d))).Minimize();

        Assert.Contains(result.Warnings, warning => warning.Contains("only approximately", StringComparison.Ordinal));
    }
}
