namespace Imaging.Tests;

// Blurred problems, one for each way in which ADMM finds its x-step.
public static partial class ProblemCases
{
    public static KnownProblem PeriodicBlur(Setting s) => Blurred(s, Boundary.Periodic, [0.0625, 0.8125, 0.125]);

    public static KnownProblem SymmetricReflectedBlur(Setting s) => Blurred(s, Boundary.Reflect, [0.125, 0.75, 0.125]);

    public static KnownProblem LopsidedReflectedBlur(Setting s) => Blurred(s, Boundary.Reflect, [0.0625, 0.8125, 0.125]);

    /// <summary>The residual is chosen freely, and a second data term balances what it and the prior leave over.</summary>
    public static KnownProblem? UnknownBoundary(Setting s)
    {
        if (s.Space.Shape[^1] < 3)
            return null;
        var a = new Convolution(s.Space, Kernel(s, [0.25, 0.5, 0.25]), Boundary.Valid);
        (NdArray x, NdArray force) = Pull(s, new FiniteDifference(s.Space), [0]);
        NdArray r = 0.125 * s.Array(a.Range);
        return new(
            new SquaredL2Loss((a * x) + r, a) + (Lambda * new TotalVariation())
                + (0.5 * new SquaredL2Loss(x + (2 * (force - (a.H * r))))),
            x);
    }

    /// <summary>The gradient Aᴴ(1 − y/m) must balance the prior, so y = m·(1 + r).</summary>
    public static KnownProblem? PhotonCounts(Setting s)
    {
        if (s.Space.IsComplex)
            return null;
        var a = new Convolution(s.Space, Kernel(s, [0.0625, 0.8125, 0.125]), Boundary.Periodic);
        (NdArray x, NdArray force) = Pull(s, new FiniteDifference(s.Space), [0]);
        NdArray background = NdArray.Full(s.Space, 1), y = ((a * x) + background) * (1 + Undo(a, 0.25 * force));
        return new(new PoissonLoss(y, a, background: background) + (0.25 * Lambda * new TotalVariation()) + new NonNegative(), x);
    }

    private static NdArray Kernel(Setting s, double[] taps) =>
        Setting.From(taps, new Space(taps.Length).To(s.Space.Type.Real).To(s.Space.Device));

    private static KnownProblem Blurred(Setting s, Boundary boundary, double[] taps)
    {
        var a = new Convolution(s.Space, Kernel(s, taps), boundary);
        (NdArray x, NdArray force) = Pull(s, new FiniteDifference(s.Space, boundary), [0]);
        return new(new SquaredL2Loss((a * x) + Undo(a, force), a) + (Lambda * new TotalVariation { Boundary = boundary }), x);
    }

    /// <summary>Solves Aᴴr = force, for an A so near the identity that each round about halves the error.</summary>
    private static NdArray Undo(LinearOperator a, NdArray force)
    {
        NdArray r = force;
        for (int round = 0; round < 60; round++)
            r += force - (a.H * r);
        return r;
    }
}
