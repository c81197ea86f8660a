namespace Imaging.Tests;

public static partial class SolverCases
{
    public static SolverCase CglsOnABlur(Setting s)
    {
        var a = new Convolution(s.Space, Lopsided(s));
        NdArray x = s.Array(), y = a * x;
        return new(new(new SquaredL2Loss(y, a), x), () => new Cgls(a, y));
    }

    public static SolverCase? SirtWithABound(Setting s)
    {
        var a = new Convolution(s.Space, Lopsided(s));
        NdArray? x = s.Space.IsComplex ? null : s.Array().Clamp(0, 1), y = x is null ? null : a * x;
        return x is null ? null : new(new(new SquaredL2Loss(y!, a), x), () => new Sirt(a, y!, nonNegative: true));
    }
}
