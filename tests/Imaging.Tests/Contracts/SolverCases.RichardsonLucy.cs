namespace Imaging.Tests;

// Data without noise, from a blur that is easy to undo, so the scene itself is the minimiser.
public static partial class SolverCases
{
    private const double Dark = 0.5;

    public static SolverCase? TextbookRichardsonLucy(Setting s) =>
        Counts(s, Lopsided(s), new() { Boundary = Boundary.Periodic, Accelerated = false });

    public static SolverCase? ReflectingRichardsonLucy(Setting s) =>
        Counts(s, Lopsided(s), new() { Boundary = Boundary.Reflect });

    /// <summary>Any true blur would leave the minimiser open at an unknown boundary, so this one only has room for one.</summary>
    public static SolverCase? RichardsonLucyOnALargerFrame(Setting s) =>
        Counts(s, Psf.Measured(NdArray.Wrap([0.0, 0, 1, 0])), new());

    private static Psf Lopsided(Setting s) =>
        Psf.Measured(s.Space.Rank > 1 ? NdArray.Wrap([0.0, 1, 0, 2, 12, 1], 2, 3) : NdArray.Wrap([2.0, 12, 1]));

    private static SolverCase? Counts(Setting s, Psf psf, RichardsonLucyOptions options)
    {
        if (s.Space.IsComplex)
            return null;
        var blur = new Convolution(s.Space, psf, options.Boundary == Boundary.Valid ? Boundary.Zero : options.Boundary);
        NdArray x = s.Array(lower: 0.5, upper: 2), y = (blur * x) + Dark;
        return new(new(new Divergence(y).Of(blur), x), () => new RichardsonLucy(y, psf, options with { Background = Dark }));
    }

    private sealed class Divergence(NdArray y) : Functional
    {
        public override FunctionalTraits Traits => new() { IsConvex = true };

        protected internal override double ValueCore(NdArray x, Workspace workspace) => Host.Read(x)
            .Zip(Host.Read(y), (blurred, count) => blurred + Dark - count + (count * Math.Log(count / (blurred + Dark))))
            .Sum();
    }
}
