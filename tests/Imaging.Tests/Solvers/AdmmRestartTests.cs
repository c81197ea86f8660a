namespace Imaging.Tests.Solvers;

public sealed class AdmmRestartTests
{
    private readonly Setting s = new(new Space(11, 13).To(ElementType.Float64));

    /// <summary>Between them, the data is in the x-step, in a split as it stands, and copied to a larger frame.</summary>
    public static TheoryData<Boundary, bool> Problems => new()
    {
        { Boundary.Periodic, false }, { Boundary.Periodic, true },
        { Boundary.Reflect, false }, { Boundary.Valid, false }, { Boundary.Valid, true },
    };

    [Theory]
    [MemberData(nameof(Problems))]
    public void AColdRestartGivesTheBitsOfANewSolverAndAWarmOneItsMinimum(Boundary boundary, bool poisson)
    {
        var blur = new Convolution(s.Space, s.Array(new Space(4, 3).To(ElementType.Float64), 0, 1.0 / 6), boundary);
        NdArray y = s.Array(blur.Range, 1, 2), next = s.Array(blur.Range, 1, 3), guess = s.Array(null, 1, 2);
        using Admm cold = new(Objective(y)), warm = new(Objective(y)), fresh = new(Objective(next), guess);
        cold.Advance(12);
        warm.Advance(12);

        next.CopyTo(y);
        cold.Restart(y, guess, warm: false);
        warm.Restart(y, guess, warm: true);
        foreach (Admm solver in new[] { cold, warm, fresh })
            solver.Advance(12);

        Check.SameBits(fresh.Current, cold.Current);
        Assert.NotEqual(fresh.Current.Scalars(), warm.Current.Scalars());
        double least = fresh.Run(new() { Tolerance = 1e-6 }).Objective;
        Check.Close(least, warm.Run(new() { Tolerance = 1e-6 }).Objective, 1e-4 * least);

        Functional Objective(NdArray data) => (poisson ? new PoissonLoss(data, blur) : (Functional)new SquaredL2Loss(data, blur))
            + (0.05 * new TotalVariation { Boundary = boundary == Boundary.Periodic ? boundary : Boundary.Reflect })
            + new NonNegative();
    }

    [Fact]
    public void DataThatTheSolverHasRewrittenIsRefused()
    {
        NdArray y = s.Array();
        using var solver = new Admm(new SquaredL2Loss(y, new Diagonal(s.Array(null, 1, 2))) + new TotalVariation());

        Assert.Contains(
            "Update",
            Assert.Throws<ArgumentException>(() => solver.Restart(y, y, warm: false)).Message,
            StringComparison.Ordinal);
    }
}
