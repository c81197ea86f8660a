using System.Diagnostics.CodeAnalysis;
using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Half-quadratic splitting with a falling noise level, as in DPIR (Zhang et al., 2021), for convex terms f and λ
/// times one denoiser: x ← the minimiser of f(x) + λ‖x − z‖²/2σ², then z ← x denoised at σ. A run ends with the
/// schedule, and its result is z.
/// </summary>
/// <remarks>
/// The x-step is exact where f has a prox or a diagonalisation. Otherwise it takes a few steps of ADMM, from the last ones.
/// </remarks>
public sealed class HalfQuadraticSplitting : Solver
{
    private const int UsualInnerSteps = 16;

    // The caller's levels, or else those that follow from the problem.
    private readonly double[]? sigmas;
    private readonly UsualSchedule? usual;
    private readonly (double Lower, double Upper) range;
    private readonly StrongBox<double> age;
    private FixedPoint fixedPoint;
    private Term prior;
    private Term? direct;
    private AdmmCore? core;
    private DenoiserSplit? tie;
    private (double Lower, double Upper) bounds;
    private ArrayBox? arrayBounds;

    /// <param name="objective">
    /// A data term, perhaps with bounds, plus λ times a denoiser. For noise σₙ, λ = 0.23σₙ² suits a squared error.
    /// </param>
    /// <param name="sigmas">
    /// The denoiser's noise level at each step; see <see cref="Falling"/>. Later steps keep the last.
    /// </param>
    /// <param name="initial">
    /// Where to start; it is copied. By default the first step begins with a rough solve by total variation.
    /// </param>
    /// <param name="range">
    /// Where to clip the denoiser's results. Without that, a network may run away at high noise levels.
    /// </param>
    public HalfQuadraticSplitting(
        Functional objective, IEnumerable<double> sigmas, NdArray? initial = null, (double Lower, double Upper)? range = null)
        : this(
            new Problem(objective, initial?.Space),
            [.. sigmas],
            initial,
            range ?? (double.NegativeInfinity, double.PositiveInfinity))
    {
    }

    /// <summary>Follows the <see cref="UsualSchedule"/>.</summary>
    internal HalfQuadraticSplitting(Problem problem, NdArray? initial)
        : this(problem, null, initial, (double.NegativeInfinity, double.PositiveInfinity))
    {
    }

    private HalfQuadraticSplitting(Problem problem, double[]? sigmas, NdArray? initial, (double Lower, double Upper) range)
        : base(problem, initial)
    {
        if (sigmas is [] || !(range.Lower <= range.Upper))
        {
            throw new ArgumentException(
                "Half-quadratic splitting needs a noise level, and a range whose lower end is not above its upper.");
        }
        foreach (double sigma in sigmas ?? [])
            RequireStep(sigma, "noise level");
        (this.sigmas, this.range, age) = (sigmas, range, State.Scalar("schedule"));
        usual = sigmas is null ? new UsualSchedule(State) : null;
        Load(problem);
    }

    /// <inheritdoc/>
    public override string Name => "hqs";

    /// <summary>The steps of ADMM in each x-step, if not the usual number.</summary>
    internal int? InnerSteps { get; init; }

    internal override string Description =>
        $"Half-quadratic splitting{(core is null ? "" : $", x-step by {core.System.Method}")}";

    internal override bool? IsFinished => age.Value >= ScheduledSteps;

    internal override int? ScheduledSteps => sigmas?.Length ?? UsualSchedule.Steps;

    internal override IEnumerable<string> Caveats => core?.System.Caveats ?? [];

    /// <summary>Only the schedule ends such a run, however long it is.</summary>
    private protected override SolverOptions DefaultOptions => new() { MaxIterations = int.MaxValue };

    /// <summary>Noise levels that fall geometrically. A single one is the last.</summary>
    public static IReadOnlyList<double> Falling(double first, double last, int steps = 16) => steps >= 1
        ? [.. Enumerable.Range(0, steps).Select(k => last * Math.Pow(first / last, (steps - 1.0 - k) / Math.Max(1, steps - 1)))]
        : throw new ArgumentException($"A schedule needs at least one step, not {steps}.");

    /// <inheritdoc/>
    public override Measurement Measure() => fixedPoint.Measure(X) with { Iteration = Iteration };

    [MemberNotNull(nameof(fixedPoint), nameof(prior))]
    private protected override void Load(Problem problem)
    {
        Term[] others = [.. problem.Terms.Where(term => !term.IsDenoiser)];
        Problem.RequireProxes(others, "Half-quadratic splitting", problem);
        prior = problem.Terms.Where(term => term.IsDenoiser).ToArray() is [{ Operator: null } only] && others.Length > 0 ? only
            : throw new ArgumentException(
                $"Half-quadratic splitting needs a data term and one denoiser of x, not {string.Join(" and ", problem.Terms)}.");
        direct = others is [Term alone] ? ProxPart.Direct(alone) : null;
        core = direct is not null ? null : new AdmmCore(problem, X, State, (term, r) =>
            term.IsDenoiser ? tie = new DenoiserSplit(term, r, State) { IsHeld = true } : AdmmKernels.Create(term, r, State));

        // Bounds on x hold for the result too.
        ElementwiseSettings? box = others.Where(term => term.Operator is null)
            .Select(term => (term.Function as ElementwiseFunctional)?.Settings)
            .FirstOrDefault(settings => settings is { IsBounded: true });
        bounds = box is null
            ? range
            : (Math.Clamp(range.Lower, box.Lower, box.Upper), Math.Clamp(range.Upper, box.Lower, box.Upper));
        arrayBounds = others.FirstOrDefault(term => term is { Operator: null, Function: ArrayBox })?.Function as ArrayBox;
        usual?.Fit(problem, X);
        (fixedPoint, age.Value) = (new FixedPoint(X, State), 0);
    }

    private protected override int TakeSteps(int most)
    {
        Workspace workspace = State.Workspace;
        double sigma = usual?.At(age.Value) ?? sigmas![(int)Math.Min(age.Value, sigmas.Length - 1)];
        double variance = Math.Pow(sigma, 2);
        age.Value++;
        using var lease = workspace.Rent(X.Space, out NdArray before);
        if (core is null)
        {
            using var scratch = workspace.Rent(X.Space, out NdArray fitted);
            direct!.Function.ProxCore(before.SetScaled(1, X), direct.Weight * variance / prior.Weight, fitted, workspace);
            Denoise(prior, fitted, variance, X);
        }
        else
        {
            X.CopyTo(before);
            tie!.Penalty.Value = prior.Weight / variance;

            // Iteration is slowest to find what the data does not see, and there z is the answer.
            if (core.System is IterativeAdmmSystem)
                tie.Target.CopyTo(core.Frame);
            core.System.Refresh();
            for (int step = core.Splits.Length > 1 ? InnerSteps ?? UsualInnerSteps : 1; step > 0; step--)
                core.Step();
            core.Show(Denoise(tie.Term, core.Frame, variance, tie.Target));
        }
        arrayBounds?.Clamp(X, X);
        fixedPoint.Record(X.Distance(before));
        return 1;
    }

    private NdArray Denoise(Term denoiser, NdArray noisy, double variance, NdArray result)
    {
        denoiser.Function.ProxCore(noisy, variance, result, State.Workspace);
        Launch.Map<RealKernels.Clamp>([result, result], bounds.Lower, bounds.Upper);
        return result;
    }
}
