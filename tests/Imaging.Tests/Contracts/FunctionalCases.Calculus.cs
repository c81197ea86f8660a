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
}
