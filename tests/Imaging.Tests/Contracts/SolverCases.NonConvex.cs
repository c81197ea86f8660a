using Imaging.Optics;

namespace Imaging.Tests;

// Problems that are not convex, but whose least minimum is known, and lies in the valley of the start.
public static partial class SolverCases
{
    /// <summary>Two halves, under noise too weak to pay for any other jump. The minimiser is the mean on each.</summary>
    public static SolverCase AdmmOnAPottsModel(Setting s)
    {
        long width = s.Space.Shape[^1];
        int parts = s.Space.Type.Parts;
        int Half(int i) => i / parts % width < width / 2 ? 0 : 1;
        double[] y = [.. s.Array(lower: -0.03125, upper: 0.03125).Scalars().Select((noise, i) => Half(i) + noise)];
        double[] x = [.. y.Select((_, i) => y.Where((_, j) => Half(j) == Half(i) && j % parts == i % parts).Average())];
        Functional jumps = 0.0625 * new L0Norm().Of(new FiniteDifference(s.Space));
        return On(new(new SquaredL2Loss(Setting.From(y, s.Space)) + jumps, Setting.From(x, s.Space)), f => new Admm(f));
    }

    /// <summary>The data is off only where x is zero, and by less than an element costs.</summary>
    public static SolverCase AdmmOnACount(Setting s)
    {
        var d = new FiniteDifference(s.Space);
        NdArray kept = s.Mask(s.Space.Type), x = kept * s.Array(lower: 1, upper: 2);
        NdArray y = x + ((1 - kept) * s.Array(lower: -0.0625, upper: 0.0625));
        Functional fit = new SquaredL2Loss(NdArray.Block(y, d * x), LinearOperator.Stack(new Identity(s.Space), d));
        return On(new(fit + (0.0625 * new L0Norm()), x), f => new Admm(f));
    }

    public static SolverCase NonlinearPrimalDualOnThreeTerms(Setting s) =>
        On(ProblemCases.TwoPriors(s), f => new NonlinearPrimalDual(f));

    /// <summary>Whole turns, added to the data and to the minimiser of plain denoising, change no wrapped difference.</summary>
    public static SolverCase? NonlinearPrimalDualOnAWrappedPhase(Setting s)
    {
        if (s.Space.IsComplex)
            return null;
        (NdArray y, NdArray x) = ProblemCases.NoisyAndDenoised(s);
        NdArray turns = Math.Tau * s.Mask();
        Functional prior = 0.25 * new L21Norm().Of(Phase.Difference(s.Space));
        return On(new(new SquaredL2Loss(y + turns) + prior, x + turns), f => new NonlinearPrimalDual(f));
    }

    public static SolverCase PalmWithAnIterativeProx(Setting s) => OnUnlikeBlocks(s, (f, start) => new Palm(f, start));

    public static SolverCase NonlinearPrimalDualOnBlocks(Setting s) =>
        OnUnlikeBlocks(s, (f, start) => new NonlinearPrimalDual(f, start));

    /// <summary>Denoising under uneven gains in one block, and a far more curved lasso in the other.</summary>
    private static SolverCase OnUnlikeBlocks(Setting s, Func<Functional, NdArray, Solver> create)
    {
        (NdArray y, NdArray x) = ProblemCases.NoisyAndDenoised(s);
        NdArray v = s.Array(), both = NdArray.Block(x, new L1Norm().Prox(v, 0.25) / 32);
        NdArray gains = s.RealArray(0.25, 2).To(x.Type), data = (gains * x) + ((y - x) / gains);
        LinearOperator model = LinearOperator.BlockDiagonal(new Diagonal(gains), 32 * new Identity(s.Space));
        Functional objective = new SquaredL2Loss(NdArray.Block(data, v), model)
            + Functional.Separable(0.25 * new TotalVariation(), 8 * new L1Norm());
        return On(new(objective, both), f => create(f, new NdArray(both.Space)));
    }
}
