namespace Imaging.Tests;

/// <summary>An objective and a minimiser that no solver had a part in.</summary>
public sealed record KnownProblem(Functional Objective, NdArray Minimizer);

/// <summary>
/// Problems that every general solver must solve. Most are built backwards: choose x and a subgradient of the prior there, and
/// the optimality condition gives the data.
/// </summary>
public static partial class ProblemCases
{
    private const double Lambda = 0.25;

    public static KnownProblem Lasso(Setting s)
    {
        NdArray y = s.Array(), size = y.Abs();
        return new(new SquaredL2Loss(y) + (Lambda * new L1Norm()), y * ((size - Lambda).Clamp(0, 9) / size).To(y.Type));
    }

    public static KnownProblem Denoising(Setting s) =>
        Backwards(s, s.Space, new TotalVariation(), new FiniteDifference(s.Space), [0]);

    public static KnownProblem PeriodicAnisotropicDenoising(Setting s) => Backwards(
        s,
        s.Space,
        new TotalVariation { Isotropic = false, Boundary = Boundary.Periodic },
        new FiniteDifference(s.Space, Boundary.Periodic),
        []);

    public static KnownProblem? ColourDenoising(Setting s)
    {
        if (s.Space.Rank < 2)
            return null;
        Space colour = s.Space.WithRoles([.. s.Space.Shape.Select((_, axis) => axis == 0 ? AxisRole.Channel : AxisRole.Space)]);
        return Backwards(s, colour, new TotalVariation(), new FiniteDifference(colour), [0, 1]);
    }

    public static KnownProblem UnevenlyWeightedDenoising(Setting s)
    {
        (NdArray x, NdArray force) = Pull(s, new FiniteDifference(s.Space), [0]);
        NdArray weights = s.RealArray(-2, 2).Exp();
        return new(new SquaredL2Loss(x + (force / weights.To(x.Type)), weights: weights) + (Lambda * new TotalVariation()), x);
    }

    public static KnownProblem? BoundedDenoising(Setting s)
    {
        if (s.Space.IsComplex)
            return null;

        // x takes the values 0, ½ and 1. Data beyond the bound pushes on those at 0.
        (NdArray x, NdArray force) = Pull(s, new FiniteDifference(s.Space), [0]);
        NdArray push = (0.5 - x).Clamp(0, 1);
        return new(new NonNegative() + new SquaredL2Loss(x + force - push) + (Lambda * new TotalVariation()) + new Box(-5, 5), x);
    }

    public static KnownProblem TwoPriors(Setting s)
    {
        var d = new FiniteDifference(s.Space);
        (NdArray x, NdArray force) = Pull(s, d, [0]);
        NdArray y = x + force + (0.125 * x.SafeDivide(x.Abs().To(x.Type)));
        return new(new SquaredL2Loss(y) + (Lambda * new L21Norm().Of(d)) + (0.125 * new L1Norm()), x);
    }

    /// <summary>Smoothness fills each gap with the mean of its neighbours; the data is whatever balances the rest.</summary>
    public static KnownProblem Inpainting(Setting s)
    {
        var d = new FiniteDifference(s.Space);
        NdArray mask = s.Mask(s.Space.Type), x = s.Array();
        for (int i = 0; i < 400; i++)
            x -= 0.15 * (1 - mask) * (d.H * (d * x));
        NdArray y = x + (d.H * (d * x)) + (1 - mask);
        return new(new SquaredL2Loss(y, new Diagonal(mask)) + new SquaredL2Loss(new NdArray(d.Range), d), x);
    }

    private static KnownProblem Backwards(Setting s, Space space, Functional prior, LinearOperator d, int[] grouped)
    {
        (NdArray x, NdArray force) = Pull(s, d, grouped);
        return new(new SquaredL2Loss((x + force).Reshape(space)) + (Lambda * prior), x);
    }

    /// <summary>
    /// A piecewise constant x and λDᴴp, where p has unit groups along Dx, and short random ones where Dx is zero.
    /// </summary>
    private static (NdArray X, NdArray Force) Pull(Setting s, LinearOperator d, int[] grouped)
    {
        NdArray x = Setting.From([.. Enumerable.Range(0, (int)s.Space.Scalars).Select(i => i / 4 % 3 * 0.5)], s.Space);
        double[] p = (d * x).Scalars();
        var groups = Enumerable.Range(0, p.Length).GroupBy(i => GroupOf(i / s.Space.Type.Parts));
        foreach (int[] group in groups.Select(g => g.ToArray()))
        {
            double length = group.Select(i => p[i]).Length();
            foreach (int i in group)
                p[i] = length > 0 ? p[i] / length : (s.Random.NextDouble() - 0.5) / Math.Sqrt(group.Length);
        }

        return (x, Lambda * (d.H * Setting.From(p, d.Range)));

        // The grouped axes are the first few.
        long GroupOf(long element) => element % d.Range.Shape.Skip(grouped.Length).Aggregate(1L, (a, b) => a * b);
    }
}
