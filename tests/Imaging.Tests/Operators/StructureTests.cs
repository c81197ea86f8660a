namespace Imaging.Tests.Operators;

/// <summary>The contract suite checks that claims are true; these check that they are made.</summary>
public sealed class StructureTests
{
    private readonly Setting s = new(new Space(4, 5).To(ElementType.Complex128));

    [Theory]
    [InlineData("Differences")]
    [InlineData("PeriodicDifferences")]
    [InlineData("SpacedDifferences")]
    [InlineData("ScreenedLaplacian")]
    [InlineData("LaplacianSquared")]
    [InlineData("Stack")]
    [InlineData("Diagonal")]
    public void TheNormIsExactWhereTheGramOperatorIsDiagonal(string name)
    {
        LinearOperator a = OperatorContract.Cases.Make(name, s)!;

        Assert.NotNull(a.Structure.GramDiagonal);
        Check.Close(DenseMatrix.Of(a).Norm(steps: 3000), a.NormBound, 1e-6 * a.NormBound);
    }

    [Fact]
    public void AnUnknownNormIsEstimatedFromAbove()
    {
        LinearOperator a = OperatorCases.UsersOwn(s);

        Assert.InRange(a.NormBound / DenseMatrix.Of(a).Norm(), 1, 1.1001);
    }

    [Fact]
    public void TheTwoKindsOfTightnessAreKeptApart()
    {
        LinearOperator frame = OperatorCases.TightFrame(s);

        Assert.Equal(5, frame.Structure.GramScale!.Value, 1e-12);
        Assert.Null(frame.Structure.CoGramScale);
        Assert.Equal(5, frame.H.Structure.CoGramScale!.Value, 1e-12);
        Assert.Null(frame.H.Structure.GramScale);
    }

    [Fact]
    public void DiagonalisationsSurviveOnlyInASharedBasis()
    {
        LinearOperator reflecting = OperatorCases.Differences(s), periodic = OperatorCases.PeriodicDifferences(s);

        Assert.Equal(
            [Basis.Fourier, Basis.Fourier], (periodic * OperatorCases.LaplacianSquared(s)).Structure.GramDiagonal!.Bases);
        Assert.Null((reflecting + reflecting).Structure.GramDiagonal);
        Assert.Null(LinearOperator.Stack(reflecting, periodic).Structure.GramDiagonal);
        Assert.Null(OperatorCases.WeightedDifferences(s).Structure.GramDiagonal);
    }

    [Fact]
    public void MismatchesAreRefusedWhenOperatorsAreJoined()
    {
        LinearOperator d = OperatorCases.Differences(s), identity = OperatorCases.Identity(s);
        NdArray x = s.Array();
        using var workspace = new Workspace();

        Check.Refused(() => d * d, "2×4×5");
        Check.Refused(() => d + identity, "2×4×5");
        Check.Refused(() => d.Power(2), "power");
        Check.Refused(() => LinearOperator.Stack(d, d.H), "stacked");
        Check.Refused(() => LinearOperator.Stack(), "at least one");
        Check.Refused(() => double.NaN * d, "finite");
        Check.Refused(() => identity.Apply(x, x, workspace), "over its argument");
        Check.Refused(() => new FiniteDifference(s.Space, axes: [2]), "no axis 2");
        Check.Refused(() => new FiniteDifference(s.Space, axes: [1, -1]), "twice");
    }
}
