namespace Imaging.Tests.Functionals;

/// <summary>
/// Values and proxes worked out by hand. The contract shows that each prox suits its value; these pin the definitions.
/// </summary>
public sealed class ProxValueTests
{
    private static readonly NdArray V = Of(3, -4, 0.5);

    [Fact]
    public void NormsHaveTheirDefinedValues()
    {
        (Functional F, double Value)[] cases =
        [
            (new L0Norm(), 3), (new L2Norm(), Math.Sqrt(25.25)), (new LInfinityNorm(), 4), (new ElasticNet(2, 4), 15 + 50.5),
            (new L1MinusL2(0.5), 7.5 - (0.5 * Math.Sqrt(25.25))),
            (new HuberNorm(1), 2.5 + 3.5 + 0.125),
            (new SortedL1Norm(Of(3, 2, 1)), 18.5),
            (new L1Norm { Weights = Of(1, 0, 2) }, 4), (new LinearForm(Of(1, 1, 2)), 0), (new TotalVariation1D(), 11.5),
            (new QuadraticForm(new Diagonal(Of(2, 1, 8))), 18),
            (new DistanceTo(new NonNegative()), 4),
            (new HuberLoss(Of(3, 0, 0), 1), 3.625),
            (new L21Norm(1).Of(MatrixOperator.Gather(V.Space, [[0, 1], [1, 2]])), 5 + Math.Sqrt(16.25)),
            (new L1Norm().Of(MatrixOperator.GraphDifference(V.Space, [(0, 1), (0, 2)], [1, 2])), 12),
        ];

        Assert.All(cases, test => Check.Close(test.Value, test.F.Value(V), 1e-12, test.F));
        Check.Close(7, new NuclearNorm().Value(NdArray.Wrap([0.0, 3, -4, 0], 2, 2)), 1e-12);
    }

    [Fact]
    public void ProxesAreTheKnownMinimizers()
    {
        (Functional F, double[] Prox)[] cases =
        [
            (new L0Norm(), [3, -4, 0]), (new LInfinityNorm(), [3, -3, 0.5]),
            (new SortedL1Norm(Of(2.5, 0.5, 0.25)), [2, -2, 0.25]), (new TotalVariation1D(), [2, -2, -0.5]),
            (new L0Ball(1), [0, -4, 0]), (new L1Ball(3), [1, -2, 0]), (new Simplex(3), [2.75, 0, 0.25]),
            (new AllEqual(), [-1.0 / 6, -1.0 / 6, -1.0 / 6]), (new HalfSpace(Of(1, 0, 0), 1), [1, -4, 0.5]),
            (new Hyperplane(Of(1, 1, 0), 1), [4, -3, 0.5]), (new Magnitudes(Of(1, 2, 3)), [1, -2, 3]),
            (new L2Norm() + new NonNegative(), [3 * (1 - (1 / Math.Sqrt(9.25))), 0, 0.5 * (1 - (1 / Math.Sqrt(9.25)))]),
            (new TotalVariation1D() + new Box(-1, 1), [1, -1, -0.5]), (new L1Norm() + new LinearForm(Of(1, 1, -2)), [1, -4, 1.5]),
        ];

        Assert.All(cases, test =>
        {
            Assert.True(test.F.Traits.HasProx);
            Check.Close(test.Prox, test.F.Prox(V, 1), 1e-12, test.F);
        });
    }

    [Fact]
    public void TheIterativeProxOfVariationMatchesTheExactOneOnALine()
    {
        NdArray v = new Setting(new Space(50).To(ElementType.Float64)).Array();

        Check.Close(new TotalVariation1D().Prox(v, 0.3), new TotalVariation().Prox(v, 0.3), 0.02);
    }

    [Fact]
    public void VariationInARegionOrByFrameCountsOnlyItsOwnDifferences()
    {
        NdArray x = NdArray.Wrap([0.0, 3, 4, 9], 2, 2);

        Check.Close(5, new TotalVariation { Region = NdArray.Wrap([1.0, 1, 1, 0], 2, 2) }.Value(x), 1e-12);
        Check.Close(8, new TotalVariation { Axes = [1] }.Value(x), 1e-12);
    }

    /// <summary>The Bregman projection for ½‖·‖² is the ordinary one, and for any power it lands on the plane.</summary>
    [Fact]
    public void ABregmanProjectionMeetsTheHyperplane()
    {
        var plane = new Hyperplane(Of(1, 1, 0), 1);

        Check.Close([4, -3, 0.5], plane.BregmanProjection(V, 2), 1e-9);
        Check.Close(1, plane.BregmanProjection(V, 1.5).Dot(Of(1, 1, 0)), 1e-9);
    }

    private static NdArray Of(params double[] values) => NdArray.Wrap(values);
}
