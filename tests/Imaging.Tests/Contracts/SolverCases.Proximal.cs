namespace Imaging.Tests;

// The solvers that take only some forms of objective, each on the known problems that have its form.
public static partial class SolverCases
{
    public static SolverCase FistaOnALasso(Setting s) => On(CoupledLasso(s), f => new Fista(f));

    public static SolverCase FistaWithAnIterativeProx(Setting s) =>
        On(ProblemCases.UnevenlyWeightedDenoising(s), f => new Fista(f));

    public static SolverCase IstaWithBacktracking(Setting s) =>
        On(CoupledLasso(s), f => new Fista(f, options: new() { Accelerated = false, Backtracking = true }));

    public static SolverCase MonotoneFista(Setting s) =>
        On(CoupledLasso(s), f => new Fista(f, options: new() { Monotone = true }));

    public static SolverCase PogmOnALasso(Setting s) => On(CoupledLasso(s), f => new Pogm(f));

    public static SolverCase PogmWithAnIterativeProx(Setting s) => On(ProblemCases.TwoPriors(s), f => new Pogm(f));

    public static SolverCase LbfgsOnSquares(Setting s) => On(ProblemCases.Inpainting(s), f => new Lbfgs(f));

    public static SolverCase Pd3oOnThreeTerms(Setting s) => On(ProblemCases.TwoPriors(s), f => new Pd3o(f));

    public static SolverCase LinearizedAdmmOnThreeTerms(Setting s) => On(ProblemCases.TwoPriors(s), f => new LinearizedAdmm(f));

    public static SolverCase DouglasRachfordOnALasso(Setting s) => On(ProblemCases.Lasso(s), f => new DouglasRachford(f));

    public static SolverCase ForwardBackwardOnALasso(Setting s) => On(CoupledLasso(s), f => new GeneralizedForwardBackward(f));

    public static SolverCase ConestaOnThreeTerms(Setting s) =>
        On(ProblemCases.TwoPriors(s), f => new Conesta(f)) with { Tolerance = 1e-3 };

    public static SolverCase ExcessiveGapOnDenoising(Setting s) =>
        On(ProblemCases.Denoising(s), f => new ExcessiveGap(f)) with { Tolerance = 1e-4 };

    /// <summary>The lasso's minimiser also has the least norm in the ball on whose edge it lies.</summary>
    public static SolverCase NestaInABall(Setting s)
    {
        NdArray y = s.Array(lower: 0.3, upper: 1), x = new L1Norm().Prox(y, 0.25);
        return On(new(new L1Norm() + new L2Ball(y, x.Distance(y)), x), f => new Nesta(f)) with { Tolerance = 1e-3 };
    }

    public static SolverCase PalmOnCoupledBlocks(Setting s)
    {
        // ½‖a − y‖² + ½‖b − a‖² + ¼‖b‖₁ has b = y shrunk by ½, and a halfway between the two.
        NdArray y = s.Array(), b = new L1Norm().Prox(y, 0.5), both = NdArray.Block(0.5 * (y + b), b);
        LinearOperator one = new Identity(s.Space);
        Functional objective = new SquaredL2Loss(y, LinearOperator.SideBySide(one, 0 * one))
            + new SquaredL2Norm().Of(LinearOperator.SideBySide(one, -one))
            + Functional.Separable(new ZeroFunctional(), 0.25 * new L1Norm());
        return On(new(objective, both), f => new Palm(f, new NdArray(both.Space)));
    }

    public static SolverCase? ProjectionsOnTwoSets(Setting s) => Meeting(s, (f, start) => new AlternatingProjections(f, start));

    public static SolverCase? RaarOnTwoSets(Setting s) => Meeting(s, (f, start) => new Raar(f, start));

    private static SolverCase On(KnownProblem problem, Func<Functional, Solver> create) =>
        new(problem, () => create(problem.Objective));

    /// <summary>
    /// A sparse x, and the data for which the gradient there balances a subgradient of the norm. A is not diagonal.
    /// </summary>
    private static KnownProblem CoupledLasso(Setting s)
    {
        var d = new FiniteDifference(s.Space);
        LinearOperator a = LinearOperator.Stack(new Identity(s.Space), d);
        NdArray v = s.Array(), x = new L1Norm().Prox(v, 0.5);
        return new(new SquaredL2Loss(NdArray.Block(v, d * x), a) + (0.5 * new L1Norm()), x);
    }

    /// <summary>The constants, and the arrays with one given mean, meet in one point.</summary>
    private static SolverCase? Meeting(Setting s, Func<Functional, NdArray, Solver> create)
    {
        NdArray x = NdArray.Full(s.Space, 0.5), start = s.Array();
        var plane = new Hyperplane(x, x.Dot(x));
        return s.Space.IsComplex ? null : new(new(new SquaredDistanceTo(plane), x), () => create(new AllEqual() + plane, start));
    }
}
