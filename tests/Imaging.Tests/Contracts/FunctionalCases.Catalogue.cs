namespace Imaging.Tests;

// Boxes with arrays of bounds, simplices along an axis, and quotients.
public static partial class FunctionalCases
{
    public static Functional? BoxOfArrays(Setting s) =>
        s.Space.IsComplex ? null : new Box(s.Array(lower: -0.75, upper: 0), s.Array(lower: 0, upper: 0.5));

    /// <summary>Every third element has no upper bound.</summary>
    public static Functional? BoxThatIsPartlyOpen(Setting s) => s.Space.IsComplex ? null : new Box(-0.25, 0.25 / s.Mask());

    public static Functional? BoxAlongTheLastAxis(Setting s) =>
        s.Space.IsComplex ? null : new Box(s.Array(s.Space.Reshaped([s.Space.Shape[^1]])), double.PositiveInfinity);

    public static Functional? SquaresInABoxOfArrays(Setting s) =>
        BoxOfArrays(s) is { } box ? new SquaredL2Loss(s.Array()) + box : null;

    public static Functional? SimplexAlongTheFirstAxis(Setting s) => s.Space.IsComplex ? null : new Simplex(0.5) { Axis = 0 };

    public static Functional? SimplexAlongTheLastAxis(Setting s) => s.Space.IsComplex ? null : new Simplex { Axis = -1 };

    public static Functional NormOverANumber(Setting _) => new L1Norm() / 4;
}
