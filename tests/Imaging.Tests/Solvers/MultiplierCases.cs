namespace Imaging.Tests.Solvers;

/// <summary>An objective, and the only multipliers that its terms can have.</summary>
public sealed record KnownMultipliers(Functional Objective, params NdArray[] Multipliers);

public static class MultiplierCases
{
    public static KnownMultipliers? MultipliersOfALasso(Setting s)
    {
        if (s.Space.IsComplex)
            return null;
        NdArray y = s.Array(), p = 3 * y.Clamp(-0.5, 0.5);
        return new((1.5 * new L1Norm()) + (3 * new SquaredL2Loss(y)), p, -p);
    }

    public static KnownMultipliers? MultipliersOfAHyperplane(Setting s)
    {
        if (s.Space.IsComplex)
            return null;
        NdArray y = s.Array(), a = s.Array(), p = 2 * (a.Dot(y) - 5) / a.Dot(a) * a;
        return new((2 * new SquaredL2Loss(y)) + new Hyperplane(a, 5), -p, p);
    }

    /// <summary>The ball holds 2x, so its multiplier is half the force.</summary>
    public static KnownMultipliers MultipliersOfABall(Setting s)
    {
        NdArray y = s.Array();
        Functional ball = new L2Ball(new NdArray(s.Space), 0.5 * y.Norm()).Of(2 * new Identity(s.Space));
        return new(new SquaredL2Loss(y) + ball, -0.75 * y, 0.375 * y);
    }

    /// <summary>With no smooth term, a norm pulls along the radius of a ball.</summary>
    public static KnownMultipliers MultipliersOfANormInABall(Setting s)
    {
        NdArray y = s.Array(), p = 3 / y.Norm() * y;
        return new((3 * new L2Norm()) + new L2Ball(y, 0.5 * y.Norm()), p, -p);
    }

    /// <summary>Each half of a step moves by a third of the weight, and the multiplier is the running sum of the moves.</summary>
    public static KnownMultipliers? MultipliersOfTotalVariation(Setting s)
    {
        if (s.Space.IsComplex)
            return null;
        Space line = new Space(6).To(s.Space.Type).To(s.Space.Device);
        NdArray Line(params double[] values) => Setting.From(values, line);
        Functional objective = new SquaredL2Loss(Line(0, 0, 0, 4, 4, 4)) + (3 * new TotalVariation());
        return new(objective, Line(1, 1, 1, -1, -1, -1), Line(1, 2, 3, 2, 1, 0));
    }

    public static KnownMultipliers? MultipliersOfBoundsThatAreMerged(Setting s)
    {
        if (s.Space.IsComplex)
            return null;
        NdArray y = s.Array(), below = y.Clamp(-9, 0), above = (y - 0.25).Clamp(0, 9);
        return new(new NonNegative() + new SquaredL2Loss(y) + new Box(-5, 0.25), below, -(below + above), above);
    }

    /// <summary>Where the mask is 2, x is 2y/5. Where it is zero, the misfit is still −y.</summary>
    public static KnownMultipliers MultipliersOfAMaskedFit(Setting s)
    {
        NdArray mask = 2 * s.Mask(s.Space.Type), y = s.Array(), x = 0.2 * (mask * y);
        return new(new SquaredL2Loss(y, new Diagonal(mask)) + new SquaredL2Loss(new NdArray(s.Space)), (mask * x) - y, x);
    }

    /// <summary>The minimiser and the signs of its misfit are chosen freely, and a ridge balances their forces.</summary>
    public static KnownMultipliers? MultipliersOfAValidBlur(Setting s)
    {
        if (s.Space.IsComplex)
            return null;
        var blur = new Convolution(s.Space, Psf.Measured(NdArray.Wrap([1.0, 3])), Boundary.Valid);
        NdArray x = s.Array(lower: 1, upper: 2), misfit = s.Array(blur.Range), slope = NdArray.Full(s.Space, 0.25);
        NdArray signs = Setting.From([.. misfit.Scalars().Select(value => (double)Math.Sign(value))], blur.Range);
        NdArray force = blur.Adjoint(0.5 * signs) + slope;
        Functional fit = 0.5 * new AbsoluteLoss((blur * x) - signs, blur);
        return new(fit + (0.25 * new L1Norm()) + new SquaredL2Loss(x + force), 0.5 * signs, slope, -force);
    }
}
