namespace Imaging.Tests;

public static partial class SolverCases
{
    public static SolverCase CglsOnTwoExposures(Setting s) => Twice(s, s.Array(), (a, y) => new Cgls(y, a));

    public static SolverCase? SirtWithABound(Setting s) =>
        s.Space.IsComplex ? null : Twice(s, s.Array().Clamp(0, 1), (a, y) => new Sirt(y, a, nonNegative: true));

    /// <summary>The noises of the two exposures cancel, so x is the minimiser.</summary>
    private static SolverCase Twice(Setting s, NdArray x, Func<LinearOperator, NdArray, Solver> create)
    {
        var blur = new Convolution(s.Space, Lopsided(s));
        (LinearOperator a, NdArray noise) = (LinearOperator.Stack(blur, blur), s.Array());
        NdArray y = (a * x) + NdArray.Block(noise, -noise);
        return new(new(new SquaredL2Loss(y, a), x), () => create(a, y));
    }
}
