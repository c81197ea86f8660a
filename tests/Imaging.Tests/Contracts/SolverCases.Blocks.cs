namespace Imaging.Tests;

// ADMM's x-steps for blocks and channels. Each minimiser is chosen freely, and a ridge balances the forces that it leaves.
public static partial class SolverCases
{
    public static SolverCase BlocksOfPeriodicTgv(Setting s) =>
        TgvDeblurring(s, Blurs.Lopsided(s, Boundary.Periodic), Boundary.Periodic);

    public static SolverCase BlocksOfReflectingTgv(Setting s) =>
        TgvDeblurring(s, Blurs.Symmetric(s, Boundary.Reflect), Boundary.Reflect);

    public static SolverCase BlocksUnderALopsidedBlur(Setting s) =>
        TgvDeblurring(s, Blurs.Lopsided(s, Boundary.Reflect), Boundary.Reflect);

    public static SolverCase? BlocksWithAnUnknownBoundary(Setting s) =>
        s.Space.Shape[^1] < 3 ? null : TgvDeblurring(s, Blurs.Lopsided(s, Boundary.Valid), Boundary.Reflect);

    public static SolverCase BlocksOfCodes(Setting s) => Coding(
        s, LinearOperator.SideBySide(Blurs.Symmetric(s, Boundary.Reflect), 0.5 * new Identity(s.Space)));

    public static SolverCase BlocksOfCodesInChannels(Setting s)
    {
        var codes = new Space([.. s.Space.Axes, new Axis(9, AxisRole.Channel)], s.Space.Type, s.Space.Device);
        NdArray filters = 0.25 * s.Array(new Space([.. s.Space.Shape.Select(_ => 2L), 9]).To(s.Space.Type));
        return Coding(s, new Sum(codes, -1) * new Convolution(codes, filters, Boundary.Periodic));
    }

    private static SolverCase TgvDeblurring(Setting s, LinearOperator blur, Boundary boundary)
    {
        var tgv = new TotalGeneralizedVariation(s.Space, boundary: boundary);
        Functional prior = 0.25 * tgv;
        NdArray x = s.Array(tgv.Space), force = new(tgv.Space);
        foreach (Term term in prior.For(tgv.Space).Terms(tgv.Space))
        {
            LinearOperator c = term.Operator!;
            force += term.Weight * c.Adjoint(Unit(c * x, c.Range.Rank - s.Space.Rank));
        }

        return Balanced(s, blur * tgv.Picture, prior, x, force);
    }

    /// <summary>Each group over its length, or zero. A group spans the first few axes.</summary>
    private static NdArray Unit(NdArray field, int grouped)
    {
        double[] p = field.Scalars();
        long sites = field.Shape.Skip(grouped).Aggregate(1L, (a, b) => a * b);
        foreach (IGrouping<long, int> group in Enumerable.Range(0, p.Length).GroupBy(i => i / field.Type.Parts % sites))
        {
            double length = group.Select(i => p[i]).Length();
            foreach (int i in group)
                p[i] = length > 0 ? p[i] / length : 0;
        }

        return Setting.From(p, field.Space);
    }

    private static SolverCase Coding(Setting s, LinearOperator dictionary)
    {
        NdArray x = new L1Norm().Prox(s.Array(dictionary.Domain), 0.6);
        return Balanced(s, dictionary, 0.25 * new L1Norm(), x, 0.25 * Unit(x, 0));
    }

    private static SolverCase Balanced(Setting s, LinearOperator a, Functional prior, NdArray x, NdArray force)
    {
        NdArray misfit = 0.125 * s.Array(a.Range);
        Functional objective = new SquaredL2Loss((a * x) + misfit, a) + prior
            + (0.5 * new SquaredL2Loss(x + (2 * (force - (a.H * misfit)))));
        return new(new(objective, x), () => new Admm(objective));
    }
}
