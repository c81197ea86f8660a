namespace Imaging.Tests;

// Functionals that the calculus builds from others.
public static partial class FunctionalCases
{
    public static Functional CalculusOfAnOrthogonalTransform(Setting s) => SquaredError(s).Of(1.5 * new CosineTransform(s.Space));

    public static Functional CalculusOfATightRow(Setting s) => new L1Norm().Of(OperatorCases.SideBySide(s));

    public static Functional CalculusOfATightColumn(Setting s) => new L1Norm().Of(OperatorCases.TightFrame(s));

    public static Functional CalculusOfAMask(Setting s) => new L1Norm().Of(new Mask(s.Space, s.Mask()));

    public static Functional? CalculusOfABoxOnCoefficients(Setting s) =>
        s.Space.IsComplex ? null : new Box(-0.25, 0.125).Of(new CosineTransform(s.Space));

    public static Functional? CalculusOverRanges(Setting s) => s.Space.Shape[^1] < 5
        ? null
        : Functional.Separable(s.Space, -1, (3.., 2 * new SquaredL2Norm()), (..2, new L1Norm()));

    public static Functional? CalculusOfANormAboveZero(Setting s) =>
        s.Space.IsComplex ? null : (0.5 * new L21Norm(0)) + new NonNegative();

    public static Functional? CalculusOfAnElasticNetInABox(Setting s) =>
        s.Space.IsComplex ? null : new L1Norm() + new Box(0.125, 0.5) + (2 * new SquaredL2Norm());

    public static Functional CalculusWithTwoQuadratics(Setting s) =>
        (0.5 * new L21Norm(0)) + SquaredError(s) + (3 * SquaredError(s));

    public static Functional CalculusOfAnAffineArgument(Setting s) => WeightedSquaredError(s).Of(-1.5).Shifted(s.Array());

    public static Functional? CalculusOfAShiftedBox(Setting s) =>
        s.Space.IsComplex ? null : new Box(-0.3, 0.1).Of(3).Shifted(s.Array());

    public static Functional CalculusConjugateOfANorm(Setting _) => (0.5 * new L1Norm()).Conjugate();

    public static Functional CalculusConjugateOfALoss(Setting s) => WeightedSquaredError(s).Conjugate();

    public static Functional CalculusEnvelopeOfABall(Setting s) => Ball(s).Envelope(0.75);

    public static Functional CalculusEnvelopeOfALoss(Setting s) => WeightedSquaredError(s).Envelope(0.5);

    public static Functional CalculusSmoothedNorm(Setting _) => (2 * new L21Norm(0)).Smoothed(0.25);

    public static Functional CalculusSmoothedVariation(Setting _) => new TotalVariation().Smoothed(0.25);

    public static Functional CalculusFromFunctions(Setting _) => Functional.From(
        x => 0.5 * x.Dot(x),
        x => x,
        (v, t) => v / (1 + t),
        p => 0.5 * p.Dot(p),
        new() { IsConvex = true, StrongConvexity = 1, Lipschitz = 1 });

    public static Functional? CalculusOfAKernel(Setting s) => s.Space.IsComplex
        ? null
        : Functional.Pointwise<Examples.Softplus>(s.Array(lower: 0.5, upper: 2), new() { IsConvex = true, Lipschitz = 0.5 });

    // It is convex, as the suite assumes of a gradient, though the calculus cannot know.
    public static Functional? CalculusOfANonlinearOperator(Setting s)
    {
        var d = new FiniteDifference(s.Space);
        return s.Space.IsComplex ? null : new SquaredL2Norm().Of(Operator.Pointwise<Examples.Softplus>(d.Range, 0.5) * d);
    }
}
