using System.Diagnostics.CodeAnalysis;

namespace Imaging;

/// <summary>The forms of <see cref="Fista"/>.</summary>
public sealed record FistaOptions
{
    /// <summary>False gives ISTA, the proximal gradient method without momentum.</summary>
    public bool Accelerated { get; init; } = true;

    /// <summary>Whether the momentum is dropped when it points uphill. The worst-case bound is proved without that.</summary>
    public bool Restart { get; init; } = true;

    /// <summary>Whether the objective must never rise. It costs one evaluation a step.</summary>
    public bool Monotone { get; init; }

    /// <summary>
    /// Whether steps are found by trial even though a Lipschitz bound is known. Without a bound or a step, they always are.
    /// </summary>
    public bool Backtracking { get; init; }

    /// <summary>
    /// The step; with <see cref="Backtracking"/>, the first to try. By default it is one over the Lipschitz bound.
    /// </summary>
    public double? Step { get; init; }
}

/// <summary>
/// The accelerated proximal gradient method of Beck and Teboulle (2009). It takes the smooth terms by their gradient, and
/// all others by one prox, which is iterative if it has to be. With a denoiser as that prox it is plug-and-play FISTA.
/// </summary>
public sealed class Fista : Solver
{
    private readonly FistaOptions options;
    private readonly StrongBox<double> step;
    private readonly StrongBox<double> least;
    private SmoothPart smooth;
    private ProxPart prox;
    private Momentum momentum;
    private Backtracking? search;
    private FixedPoint? fixedPoint;

    /// <param name="objective">What to minimise.</param>
    /// <param name="initial">Where to start; by default, at a guess from the data. It is copied.</param>
    /// <param name="options">The form of the method.</param>
    public Fista(Functional objective, NdArray? initial = null, FistaOptions? options = null)
        : this(new Problem(objective, initial?.Space), initial, options)
    {
    }

    internal Fista(Problem problem, NdArray? initial, FistaOptions? options = null)
        : base(problem, initial, problem.GuessInside)
    {
        this.options = options ?? new();
        RequireStep(this.options.Step);
        (step, least) = (State.Scalar("step"), State.Scalar("least objective"));
        Load(problem);
    }

    /// <inheritdoc/>
    public override string Name => options.Accelerated ? "fista" : "ista";

    internal override string Description =>
        $"{Title}{(search is null ? "" : ", backtracking")}{(prox.IsIterative ? ", iterative prox" : "")}";

    internal override IEnumerable<string> Caveats => prox.Caveats;

    private string Title => options.Accelerated ? "FISTA" : "ISTA";

    /// <inheritdoc/>
    public override Measurement Measure()
    {
        if (fixedPoint is not null)
            return fixedPoint.Measure(X, smooth.SafeStep / step.Value ?? 1) with { Iteration = Iteration };
        using var lease = State.Workspace.Rent(X.Space, out NdArray net);
        var optimality = new Optimality(X, net, State);
        smooth.AddTo(optimality, step.Value);
        prox.AddTo(optimality, step.Value);
        return optimality.Finish() with { Iteration = Iteration };
    }

    [MemberNotNull(nameof(smooth), nameof(prox), nameof(momentum))]
    private protected override void Load(Problem terms)
    {
        (Term[] smoothTerms, Term[] rest) = terms.RequireSmooth(Title);
        bool searches = options.Backtracking || (options.Step is null && SmoothPart.LipschitzOf(smoothTerms) is null);
        IEnumerable<Term> compared = searches ? smoothTerms : [];
        if ((options.Monotone ? terms.Terms : compared).FirstOrDefault(term => !term.Function.Known.HasValue) is { } blind)
            throw new ArgumentException($"{Title}'s monotone form and its backtracking compare values, but {blind} has none.");
        terms.RequireFiniteAt(smoothTerms, X);

        prox = new ProxPart(rest, X.Space, State, Title, terms);
        (smooth, momentum) = (new SmoothPart(smoothTerms, X.Space, State), new Momentum(X, State));
        search = searches ? new Backtracking(smooth, State.Workspace) : null;
        fixedPoint = terms.HasObjective ? null : new FixedPoint(X, State);
        (step.Value, least.Value) = (options.Step ?? search?.FirstStep(X) ?? smooth.SafeStep!.Value, double.PositiveInfinity);
    }

    private protected override int TakeSteps(int most)
    {
        using var first = State.Workspace.Rent(X.Space, out NdArray v);
        using var second = State.Workspace.Rent(X.Space, out NdArray next);
        NdArray y = momentum.Point;
        if (search is null)
            prox.Apply(smooth.Descend(y, step.Value, v), step.Value, next, y);
        else
            Backtrack(search, v, next);
        fixedPoint?.Record(next.Distance(y));

        bool restart = !options.Accelerated || (options.Restart && momentum.Opposes(next));
        double objective = options.Monotone ? smooth.Value(next) + prox.Value(next, step.Value) : 0;
        if (!(objective > least.Value))
            momentum.MoveTo(next, restart);
        else if (restart)
            momentum.Restart();
        else
            momentum.Pass(next);
        least.Value = Math.Min(least.Value, objective);

        // The method's bound needs steps that never grow while the momentum lasts.
        if (restart && search is { SawCurvature: true })
            step.Value *= options.Accelerated ? 2 : 1.25;
        return 1;
    }

    private void Backtrack(Backtracking search, NdArray v, NdArray next)
    {
        using var lease = State.Workspace.Rent(X.Space, out NdArray gradient);
        NdArray y = momentum.Point;
        double value = smooth.Evaluate(y, gradient);
        if (!double.IsFinite(value))
        {
            // The extrapolation has left the domain.
            momentum.Restart();
            value = smooth.Evaluate(y, gradient);
        }

        for (int trial = 1; ; trial++, step.Value /= 2)
        {
            prox.Apply(v.SetCombination(1, y, -step.Value, gradient), step.Value, next, y);
            if (search.Accepts(y, value, gradient, next, step.Value) || trial == Backtracking.MostTrials)
                return;
        }
    }
}
