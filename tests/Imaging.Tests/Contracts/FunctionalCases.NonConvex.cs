namespace Imaging.Tests;

// Functionals that are not convex within bounds, and the absolute error of complex data.
public static partial class FunctionalCases
{
    public static Functional? CountInABox(Setting s) => s.Space.IsComplex ? null : (0.25 * new L0Norm()) + new Box(-0.25, 0.75);

    public static Functional? CountInABoxBesideASquare(Setting s) => CountInABox(s) is { } count ? count + SquaredError(s) : null;

    public static Functional? CountLimitedInABox(Setting s) => s.Space.IsComplex ? null : new L0Ball(3) + new Box(-0.125, 0.5);

    public static Functional? L1MinusL2AboveZero(Setting s) => s.Space.IsComplex ? null : new L1MinusL2(0.75) + new NonNegative();

    public static Functional? AbsoluteErrorOfComplexData(Setting s) =>
        s.Space.IsComplex ? new AbsoluteLoss(s.Array(), weights: s.RealArray(0.5, 2)) : null;
}
