using System.Diagnostics.CodeAnalysis;

namespace Imaging;

/// <summary>
/// CONESTA (Hadj-Selem et al., 2018): FISTA on smoothed norms, beside smooth terms and one term of x that keeps its exact prox.
/// Each stage aims at half the duality gap that the last one reached, with the smoothing that gets there soonest.
/// It reports that gap, even for deconvolution, where no other solver has one.
/// </summary>
public sealed class Conesta : Solver
{
    private const int StepsBetweenGaps = 10;

    private readonly StrongBox<double> goal;
    private readonly StrongBox<double> mu;
    private SmoothPart smooth;
    private SmoothedPart smoothed;
    private SmoothedGap gap;
    private Momentum momentum;
    private Term direct;
    private double constant;

    /// <param name="objective">What to minimise.</param>
    /// <param name="initial">Where to start; by default, at a guess from the data. It is copied.</param>
    public Conesta(Functional objective, NdArray? initial = null)
        : this(new Problem(objective, initial?.Space), initial)
    {
    }

    internal Conesta(Problem problem, NdArray? initial)
        : base(problem, initial)
    {
        (goal, mu) = (State.Scalar("goal"), State.Scalar("smoothing"));
        Load(problem);
    }

    /// <inheritdoc/>
    public override string Name => "conesta";

    internal override string Description => "CONESTA";

    /// <inheritdoc/>
    public override Measurement Measure()
    {
        (double objective, double found) = gap.Measure(X, mu.Value);
        return DualityGap.Relative(objective + constant, found, X.Type.Epsilon) with { Iteration = Iteration };
    }

    [MemberNotNull(nameof(smooth), nameof(smoothed), nameof(gap), nameof(momentum), nameof(direct))]
    private protected override void Load(Problem problem)
    {
        (Term[] smoothTerms, Term[] rest) = problem.RequireSmooth(Description);
        Problem.RequireLipschitz(smoothTerms, Description, problem);
        Problem.RequireProxes(rest, Description, problem);
        Term kept = SaddleProblem.ChoosePrimal(rest) ?? SaddleProblem.Nothing;
        if (rest.FirstOrDefault(term => term.HasDomain && !ReferenceEquals(term, kept)) is { } constraint)
        {
            throw new ArgumentException(
                $"CONESTA keeps one term of x exact and smooths the others, which {constraint} does not allow. "
                + Advice.For(problem));
        }
        var fit = new SmoothPart(smoothTerms, X.Space, State);
        var norms = new SmoothedPart(rest.Where(term => !ReferenceEquals(term, kept)), X.Space, State);
        gap = new SmoothedGap(fit, norms, kept, X.Space, State);

        // The first goal comes from the gap at the start, which means nothing outside a constraint.
        using (State.Workspace.Rent(X.Space, out NdArray start))
            kept.Function.ProxCore(start.SetScaled(1, X), 1e-30, X, State.Workspace);
        (smooth, smoothed, direct, momentum) = (fit, norms, kept, new Momentum(X, State));
        constant = smoothTerms.Concat(rest).Sum(term => term.Weight * term.Offset);
        mu.Value = smoothed.LargestLength(X) is > 0 and double largest ? largest : 1;
        BeginStage(gap.Measure(X, mu.Value).Gap);
    }

    private protected override int TakeSteps(int most)
    {
        using (State.Workspace.Rent(X.Space, out NdArray v))
        using (State.Workspace.Rent(X.Space, out NdArray next))
        {
            double step = smooth.Lipschitz + (smoothed.Stiffness / mu.Value) is > 0 and double curvature ? 1 / curvature : 1;
            smoothed.AddGradient(momentum.Point, mu.Value, -step, smooth.Descend(momentum.Point, step, v), momentum.Share);
            direct.Function.ProxCore(v, step * direct.Weight, next, State.Workspace);
            momentum.MoveTo(next, momentum.Opposes(next));
        }
        if ((Iteration + 1) % StepsBetweenGaps == 0 && gap.Measure(X, mu.Value).Gap is var found && found <= goal.Value)
            BeginStage(found);
        return 1;
    }

    /// <summary>
    /// FISTA needs about √((L + K/μ)/(ε − Mμ)) steps to reach ε, which is least at the positive root of LMμ² + 2KMμ = Kε.
    /// </summary>
    private void BeginStage(double reached)
    {
        (double k, double m, double epsilon) = (smoothed.Stiffness, smoothed.Cost, goal.Value = reached / 2);
        double best = epsilon / (m + Math.Sqrt((m * m) + (smooth.Lipschitz!.Value * m * epsilon / k)));
        mu.Value = best > X.Type.Epsilon * mu.Value && double.IsFinite(best) ? best : mu.Value;
    }
}
