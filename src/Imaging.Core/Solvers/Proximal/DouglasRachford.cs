using System.Diagnostics.CodeAnalysis;

namespace Imaging;

/// <summary>
/// Douglas–Rachford splitting (Lions and Mercier, 1979), for two convex terms that each have their own prox as a function of x. A
/// squared error counts if a transform diagonalises its operator.
/// </summary>
public sealed class DouglasRachford : Solver
{
    private const string Title = "Douglas–Rachford";

    private readonly double? given;
    private readonly StrongBox<double> step;
    private Reflections reflections;

    /// <param name="objective">What to minimise.</param>
    /// <param name="initial">Where to start; by default, at a guess from the data. It is copied.</param>
    /// <param name="step">The step of both proxes. Any converges; the default follows from the problem's scale.</param>
    public DouglasRachford(Functional objective, NdArray? initial = null, double? step = null)
        : this(new Problem(objective, initial?.Space), initial, step)
    {
    }

    private DouglasRachford(Problem problem, NdArray? initial, double? step)
        : base(problem, initial)
    {
        RequireStep(given = step);
        this.step = State.Scalar("step");
        Load(problem);
    }

    /// <inheritdoc/>
    public override string Name => "douglas-rachford";

    internal override string Description => Title;

    internal override IEnumerable<string> Caveats => reflections.Second.Constrains ? [reflections.Second.LooseConstraint] : [];

    /// <inheritdoc/>
    public override Measurement Measure()
    {
        using var first = State.Workspace.Rent(X.Space, out NdArray net);
        using var second = State.Workspace.Rent(X.Space, out NdArray v);
        var optimality = new Optimality(X, net, State);
        optimality.AddByProx(reflections.First, X, v.SetScaled(1, reflections.Z), step.Value * reflections.First.Weight);
        optimality.AddAgainstNet(reflections.Second, step.Value);
        return optimality.Finish() with { Iteration = Iteration };
    }

    [MemberNotNull(nameof(reflections))]
    private protected override void Load(Problem problem)
    {
        Problem.RequireProxes(problem.Terms, Title, problem);
        if (problem.Terms.Count is not (1 or 2))
            throw new ArgumentException($"{Title} takes two terms, not {problem.Terms.Count}. Admm takes any number.");
        Term Direct(Term term, int r) => ProxPart.Direct(term)
            ?? LeastSquaresProx.For(term, State, r)
            ?? throw new ArgumentException($"{Title} needs each term's own prox, but {term} has none. Admm splits it off.");
        Term[] direct = [.. problem.Terms
            .OrderByDescending(term => term.HasDomain)
            .ThenBy(term => term.Function.Known.HasGradient)
            .Select(Direct)];
        step.Value = given ?? PrimalDualStepSizes.NaturalStep([.. problem.Terms], X);
        reflections = new Reflections(direct[0], direct is [_, var second] ? second : SaddleProblem.Nothing, X, State);
    }

    private protected override int TakeSteps(int most)
    {
        reflections.Step(X, step.Value, beta: 1);
        return 1;
    }

    /// <summary>½‖Ax − y‖², with the prox (AᴴA + I/t)⁻¹(Aᴴy + v/t).</summary>
    private sealed class LeastSquaresProx(Functional error, GramFilter gram, NdArray fitted) : Functional
    {
        public override FunctionalTraits Traits => new() { HasProx = true, IsConvex = true };

        public static Term? For(Term term, SolverState state, int number)
        {
            if (term.Function is not ElementwiseFunctional { Settings.IsQuadratic: true })
                return null;
            if (term.Operator is not { Structure.GramDiagonal: { } gram } a)
                return null;
            NdArray fitted = state.Uninitialized($"fitted {number}", a.Domain);
            a.Adjoint(term.Function.Anchor ?? new NdArray(a.Range), fitted, state.Workspace);
            return term with
            {
                Function = new LeastSquaresProx(term.Function.Of(a), new GramFilter(a, gram), fitted),
                Operator = null,
            };
        }

        public override string ToString() => $"{error}";

        protected internal override double ValueCore(NdArray x, Workspace workspace) => error.ValueCore(x, workspace);

        protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace) =>
            gram.Solve(result.SetCombination(1, fitted, 1 / step, v), 1 / step, result, workspace);
    }
}
