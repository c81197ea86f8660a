namespace Imaging.Tests;

// Norms, penalties and the losses that are functions of a length.
public static partial class FunctionalCases
{
    public static Functional WeightedL1(Setting s) => new L1Norm { Weights = s.RealArray(0.5, 3) * s.Mask() };

    public static Functional WeightedGroups(Setting s) =>
        new L21Norm(0) { Weights = s.Array(s.Space.To(s.Space.Type.Real).Reshaped([1, .. s.Space.Shape[1..]]), 0.5, 3) };

    public static Functional Zero(Setting _) => new ZeroFunctional();

    public static Functional L0(Setting _) => new L0Norm();

    public static Functional L2(Setting _) => new L2Norm();

    public static Functional LInfinity(Setting _) => new LInfinityNorm();

    public static Functional ElasticNet(Setting _) => new ElasticNet(0.75, 2);

    public static Functional L1MinusL2(Setting _) => new L1MinusL2(0.75);

    public static Functional Huber(Setting _) => new HuberNorm(0.25);

    public static Functional HuberOfGroups(Setting _) => new HuberNorm(0.75, 0);

    public static Functional SortedL1(Setting s) =>
        new SortedL1Norm(NdArray.Wrap(s.RealArray(0.5, 2).Scalars().OrderDescending().ToArray()));

    public static Functional? Nuclear(Setting s) => s.Space.Rank < 2 ? null : new NuclearNorm();

    public static Functional LinearForm(Setting s) => new LinearForm(s.Array());

    public static Functional QuadraticForm(Setting s)
    {
        var d = new FiniteDifference(s.Space);
        return new QuadraticForm(d.H * d);
    }

    public static Functional? VariationAlongTheLastAxis(Setting s) => s.Space.IsComplex ? null : new TotalVariation1D();

    public static Functional? VariationAlongTheFirstAxis(Setting s) => s.Space.IsComplex ? null : new TotalVariation1D(0);

    public static Functional HuberVariation(Setting _) => new TotalVariation { Huber = 0.75 };

    /// <summary>The prox that Huber's form leaves to a solver.</summary>
    public static Functional HuberVariationTerm(Setting s) => new Problem(HuberVariation(s), s.Space).Terms[0].Function;

    public static Functional VariationOfRowsInARegion(Setting s) => new TotalVariation { Axes = [-1], Region = s.Mask() };

    public static Functional HuberError(Setting s) => new HuberLoss(s.Array(), 0.5, weights: s.RealArray(0.5, 3) * s.Mask());

    public static Functional AmplitudeError(Setting s) => new AmplitudeLoss(s.RealArray(0, 1), weights: 2 * s.Mask());

    public static Functional SquaredMagnitudeError(Setting s) =>
        new SquaredMagnitudeLoss(s.RealArray(-0.25, 2), weights: 0.5 * s.Mask());
}
