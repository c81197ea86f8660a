namespace Imaging.Tests;

// Data terms and priors for restoration.
public static partial class FunctionalCases
{
    public static Functional SquaredNorm(Setting _) => new SquaredL2Norm();

    public static Functional? SaturatedSquaredError(Setting s) =>
        s.Space.IsComplex ? null : new SquaredL2Loss(s.Array(), saturation: 0.125);

    public static Functional? AbsoluteError(Setting s) => s.Space.IsComplex ? null : new AbsoluteLoss(s.Array());

    public static Functional? MaskedSaturatedAbsoluteError(Setting s) =>
        s.Space.IsComplex ? null : new AbsoluteLoss(s.Array(), weights: 2 * s.Mask(), saturation: 0.25);

    // The suite's arguments lie between −1 and 1, so the background keeps most means positive.
    public static Functional? Poisson(Setting s) => s.Space.IsComplex
        ? null
        : new PoissonLoss(s.Array(lower: 0.5, upper: 3) * s.Mask(), background: s.Array(lower: 1.5, upper: 2));

    public static Functional? MaskedSaturatedPoisson(Setting s) =>
        s.Space.IsComplex ? null : new PoissonLoss(s.Array(lower: 0.25, upper: 0.375), weights: s.Mask(), saturation: 0.3125);

    public static Functional Ball(Setting s) => new L2Ball(s.Array(), 0.25);

    public static Functional BallAroundSomeSamples(Setting s)
    {
        var mask = new Mask(s.Space, s.Mask());
        return new SelectedFunctional(new L2Ball(s.Array(mask.Range), 0.25), mask);
    }

    public static Functional? HessianNorm(Setting s) => s.Space.Shape.Max() < 3 ? null : new HessianNorm();

    /// <summary>The prox that the nuclear form leaves to a solver.</summary>
    public static Functional? NuclearNormOfMatrices(Setting s) =>
        s.Space.IsComplex || s.Space.Shape.Count(length => length > 2) != 2
            ? null
            : new Problem(new HessianNorm { Nuclear = true }, s.Space).Terms[0].Function;

    public static Functional GeneralizedVariation(Setting s) => new TotalGeneralizedVariation(s.Space);
}
