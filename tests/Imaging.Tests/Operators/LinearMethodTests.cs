namespace Imaging.Tests.Operators;

public sealed class LinearMethodTests
{
    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void BothRecoverTheArgumentOfAWellPosedOperator(string device)
    {
        foreach (Setting s in Setting.All(device, [1], [7, 9]))
        {
            // The condition number of AᴴA is at most 9.
            LinearOperator a = LinearOperator.Stack(new FiniteDifference(s.Space), new Identity(s.Space));
            var options = new LinearOptions { Tolerance = 100 * s.Epsilon };
            NdArray x = s.Array();

            LinearSolution[] solutions = [ConjugateGradient.Solve(a.H * a, a.H * a * x, options), Lsqr.Solve(a, a * x, options)];
            foreach (LinearSolution found in solutions)
            {
                Assert.True(found.Converged);
                Check.Close(x, found.Solution, 9 * options.Tolerance * x.Norm(), s);
            }
        }
    }

    [Fact]
    public void LsqrFindsTheShortestOfManyLeastSquaresSolutions()
    {
        // Differences cannot sum to anything but zero around a ring, and they ignore the mean.
        var d = new FiniteDifference(new Space(3).To(ElementType.Float64), Boundary.Periodic);

        Check.Close([-1, 0, 1], Lsqr.Solve(d, NdArray.Wrap([2.0, 2, -1], 1, 3)).Solution, 1e-12);
    }

    [Fact]
    public void AnExactPreconditionerTakesOneStepAndALimitIsNotConvergence()
    {
        var s = new Setting(new Space(50).To(ElementType.Float64));
        NdArray values = s.Array(lower: -5, upper: 5).Exp(), b = s.Array();

        Assert.Equal(1, ConjugateGradient.Solve(new Diagonal(values), b, preconditioner: new Diagonal(1 / values)).Iterations);
        Assert.False(ConjugateGradient.Solve(new Diagonal(values), b, new() { MaxIterations = 3 }).Converged);
        Assert.False(ConjugateGradient.Solve(new Diagonal(-values), b).Converged);
        Assert.False(Lsqr.Solve(new Diagonal(values), b, new() { MaxIterations = 3 }).Converged);
        Assert.True(Lsqr.Solve(new Diagonal(values), 0 * b).Converged);
        Check.Refused(() => Lsqr.Solve(new Diagonal(values), b / 0), "infinite");
    }
}
