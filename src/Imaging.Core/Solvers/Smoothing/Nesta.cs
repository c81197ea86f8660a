using System.Diagnostics.CodeAnalysis;

namespace Imaging;

/// <summary>
/// NESTA (Becker, Bobin and Candès, 2011): Nesterov's method on smoothed norms, such as ‖Ux‖₁ or total variation,
/// within one constraint. That is usually <c>L2Ball.ForNoise(y, σ).Of(A)</c>. Smooth terms may be added. The smoothing
/// falls from stage to stage, and each stage is centred on the last one's result. Every iterate meets the constraint.
/// </summary>
public sealed class Nesta : Solver
{
    private readonly NestaOptions options;
    private readonly NestaStages stages;

    /// <summary>Where the next gradient is taken; and the stage's centre, less the weighted sum of its steps so far.</summary>
    private readonly NdArray point;
    private readonly NdArray averaged;
    private SmoothPart smooth;
    private SmoothedPart smoothed;
    private Term set;
    private long measurements;

    /// <param name="objective">What to minimise.</param>
    /// <param name="initial">Where to start; by default, at a guess from the data. It is copied.</param>
    /// <param name="options">The form of the method.</param>
    public Nesta(Functional objective, NdArray? initial = null, NestaOptions? options = null)
        : this(new Problem(objective, initial?.Space), initial, options)
    {
    }

    private Nesta(Problem problem, NdArray? initial, NestaOptions? options)
        : base(problem, initial)
    {
        stages = new NestaStages(this.options = (options ?? new()).Validated(), State);
        (point, averaged) = (State.Uninitialized("point", X.Space), State.Uninitialized("averaged", X.Space));
        Load(problem);
    }

    /// <inheritdoc/>
    public override string Name => "nesta";

    internal override string Description => set.Function is BallProjection ball ? $"NESTA, projection by {ball.Method}" : "NESTA";

    internal override bool? IsFinished => options.Test == StageTest.Residual ? null : stages.IsFinished;

    internal override IEnumerable<string> Caveats =>
    [
        .. Violation > 1e-4
            ? [$"The result lies outside {set}, which may be empty, or too ill-conditioned to project on."]
            : None,
        .. options.Smoothing is { } mu
            ? [Invariant($"Smoothing by {mu:G3} may leave the objective up to {mu * smoothed.Cost:G3} too high.")]
            : None,
        .. options.Reweight ? ["Reweighting changed the objective. The figures are those of the last weights."] : None,
    ];

    private static string[] None => [];

    private double Violation => (set.Function as BallProjection)?.Violation(X, State.Workspace) ?? 0;

    /// <inheritdoc/>
    public override Measurement Measure()
    {
        double size = Math.Max(smoothed.LargestLength(X), stages.Mu);
        Measurement best = options.Smoothing is null ? new[] { By(null), By(size) }.MinBy(found => found.Error) : By(null);

        // A given smoothing is judged by its forces, which say nothing until the stages have come down to it.
        double unfinished = stages.Mu / options.Smoothing is > 1 + 1e-9 and double ratio ? Math.Min(1, ratio - 1) : 0;
        return best with { Iteration = Iteration, Residual = Math.Max(best.Error, Math.Max(unfinished, Violation)) };

        Measurement By(double? mean)
        {
            using var lease = State.Workspace.Rent(X.Space, out NdArray net);
            var optimality = new Optimality(X, net, State.Workspace) { ForcesOnly = options.Smoothing is not null };
            smooth.AddTo(optimality, StepFor(size));
            smoothed.AddTo(optimality, stages.Mu, mean);
            optimality.AddAgainstNet(set, StepFor(size));
            return optimality.Finish();
        }
    }

    internal override void Aim(double? tolerance) =>
        stages.Aim(tolerance is 0 ? 1e-5 : tolerance ?? 1e-3, Objective() / smoothed.Cost);

    [MemberNotNull(nameof(smooth), nameof(smoothed), nameof(set))]
    private protected override void Load(Problem problem)
    {
        (Term[] smoothTerms, Term[] rest) = problem.SplitSmooth();
        Problem.RequireLipschitz(smoothTerms, "NESTA", problem);
        Problem.RequireProxes(rest, "NESTA", problem);
        (Term[] sets, Term[] norms) = ([.. rest.Where(term => term.HasDomain)], [.. rest.Where(term => !term.HasDomain)]);
        if (norms.Length == 0 || sets.Length > 1)
        {
            throw new ArgumentException(
                $"NESTA needs a norm to smooth and at most one constraint, not {string.Join(" and ", problem.Terms)}. "
                + Advice.For(problem));
        }
        Term ThroughOperator(Term term) => term is { Function: L2Ball ball, Operator: { } a }
            ? new Term(1, new BallProjection(ball, a, options.InverseCoGram, State), null)
            : throw new ArgumentException(
                $"NESTA projects on its constraint, but {term} has no projection. {Advice.For(problem)}");
        set = sets is [Term only] ? ProxPart.Direct(only) ?? ThroughOperator(only) : SaddleProblem.Nothing;
        measurements = problem.Given.Select(term => term.Function.Anchor?.Length).FirstOrDefault(count => count is not null)
            ?? X.Length;
        smooth = new SmoothPart(smoothTerms, X.Space, State);
        smoothed = new SmoothedPart(
            norms.Select((term, r) => options.Reweight
                ? term with { Operator = new Reweighting(term.Operator ?? new Identity(X.Space), $"weights {r}", State) }
                : term),
            X.Space,
            State);
        stages.Start(smoothed.LargestLength(X));
        Aim(null);
        Centre();
    }

    private protected override int TakeSteps(int most)
    {
        Workspace workspace = State.Workspace;
        using var first = workspace.Rent(X.Space, out NdArray move);
        using var second = workspace.Rent(X.Space, out NdArray v);
        using var third = workspace.Rent(X.Space, out NdArray next);
        double k = stages.Age, step = StepFor(stages.Mu), length = Gradient(move, k);
        set.Function.ProxCore(v.SetCombination(1, point, -step, move), step * set.Weight, next, workspace);
        double error = options.Test == StageTest.LargestChange ? NestaStages.Change(next, X)
            : Math.Max(0, next.Distance(point) - (X.Type.Epsilon * next.Norm())) is > 0 and double moved ? moved / (step * length)
            : 0;
        next.CopyTo(X);

        averaged.SetCombination(1, averaged, -step * (k + 1) / 2, move);
        set.Function.ProxCore(averaged, step * set.Weight * (k + 1) * (k + 2) / 4, next, workspace);
        point.SetCombination(2 / (k + 3), next, 1 - (2 / (k + 3)), X);
        if (!stages.AfterStep(options.Test == StageTest.ObjectiveChange ? stages.Change(Objective()) : error))
            return 1;
        foreach (Term term in smoothed.Terms)
            (term.Operator as Reweighting)?.Adapt(term.Function, X, measurements, workspace);
        stages.Aim(null, Objective() / smoothed.Cost);
        Centre();
        return 1;
    }

    /// <summary>Writes the gradient at the point, and returns the length of its part from the norms.</summary>
    private double Gradient(NdArray result, double k)
    {
        result.Fill(0);
        smoothed.AddGradient(point, stages.Mu, 1, result, 2 / (k + 2));
        double length = result.Norm();
        smooth.AddGradient(point, result);
        return length;
    }

    private double StepFor(double mu) =>
        smooth.Lipschitz + (smoothed.Stiffness / mu) is > 0 and double curvature ? 1 / curvature : 1;

    private double Objective() =>
        smooth.Value(X) + smoothed.Value(X) + (set.Weight * Optimality.ValueNear(set.Function, X, stages.Mu, State.Workspace));

    private void Centre()
    {
        X.CopyTo(point);
        X.CopyTo(averaged);
    }
}
