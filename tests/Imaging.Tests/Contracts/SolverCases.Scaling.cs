namespace Imaging.Tests;

// The forms that a problem's size or scaling calls for.
public static partial class SolverCases
{
    public static SolverCase AdmmByConjugateGradients(Setting s) =>
        On(UnevenLasso(s), f => new Admm(new Problem(f, null), null, new AdmmForm()));

    public static SolverCase AdmmByCholesky(Setting s) => On(
        UnevenLasso(s), f => new Admm(new Problem(f, null), null, new AdmmForm { MayFactor = true, ShowsProx = true }));

    public static SolverCase RescaledFista(Setting s) => On(UnevenLasso(s), f =>
    {
        var powers = Setting.From([.. Enumerable.Range(0, (int)s.Space.Scalars).Select(i => 1.0 + (i / 2 % 2))], s.Space);
        return new Rescaled(new Problem(f, null), null, new UnknownScales(powers));
    });

    /// <summary>
    /// ½‖x − v‖² + ½‖D(wx) − D(w·x*)‖² + ½‖x‖₁, of which x* minimises the middle term and the sum of the others.
    /// </summary>
    private static KnownProblem UnevenLasso(Setting s)
    {
        LinearOperator d = new FiniteDifference(s.Space) * new Diagonal(s.RealArray(0.5, 2).To(s.Space.Type));
        NdArray v = s.Array(), x = new L1Norm().Prox(v, 0.5);
        LinearOperator a = LinearOperator.Stack(new Identity(s.Space), d);
        return new(new SquaredL2Loss(NdArray.Block(v, d * x), a) + (0.5 * new L1Norm()), x);
    }
}
