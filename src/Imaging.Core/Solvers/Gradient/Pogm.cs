using System.Diagnostics.CodeAnalysis;
using Imaging.Kernels;

namespace Imaging;

/// <summary>The forms of <see cref="Pogm"/>.</summary>
public sealed record PogmOptions
{
    /// <summary>Whether the momentum is dropped when it points uphill, and damped when it overshoots.</summary>
    public bool Restart { get; init; } = true;

    /// <summary>
    /// The number of the step that is to be the last, if that is known. It is a shorter one, which the worst-case bound needs.
    /// </summary>
    public int? LastStep { get; init; }
}

/// <summary>
/// The proximal optimised gradient method (Taylor, Hendrickx and Glineur, 2017), with the restarts of Kim and Fessler (2018).
/// It takes what <see cref="Fista"/> takes, if that is convex with a known Lipschitz bound, and needs about 1/√2 of its steps.
/// </summary>
public sealed class Pogm : Solver
{
    private const double Damping = 0.96;

    private readonly PogmOptions options;
    private readonly StrongBox<double> t;
    private readonly StrongBox<double> sigma;

    // The paper's y = x − G/L, and G/L, where G is the composite gradient at the last x.
    private readonly NdArray y;
    private readonly NdArray slope;
    private SmoothPart smooth;
    private ProxPart prox;

    /// <param name="objective">What to minimise.</param>
    /// <param name="initial">Where to start; by default, at a guess from the data. It is copied.</param>
    /// <param name="options">The form of the method.</param>
    public Pogm(Functional objective, NdArray? initial = null, PogmOptions? options = null)
        : this(new Problem(objective, initial?.Space), initial, options)
    {
    }

    internal Pogm(Problem problem, NdArray? initial, PogmOptions? options = null)
        : base(problem, initial)
    {
        this.options = options ?? new();
        if (this.options.LastStep < 1)
            throw new ArgumentException($"The last step must be 1 or later, not {this.options.LastStep}.");
        (t, sigma) = (State.Scalar("momentum"), State.Scalar("damping"));
        (y, slope) = (State.Uninitialized("descended", X.Space), State.Uninitialized("slope", X.Space));
        Load(problem);
    }

    /// <inheritdoc/>
    public override string Name => "pogm";

    internal override string Description => prox.IsIterative ? "POGM, iterative prox" : "POGM";

    internal override IEnumerable<string> Caveats => prox.Caveats;

    /// <inheritdoc/>
    public override Measurement Measure()
    {
        using var lease = State.Workspace.Rent(X.Space, out NdArray net);
        var optimality = new Optimality(X, net, State);
        smooth.AddTo(optimality, smooth.SafeStep!.Value);
        prox.AddTo(optimality, smooth.SafeStep.Value);
        return optimality.Finish() with { Iteration = Iteration };
    }

    [MemberNotNull(nameof(smooth), nameof(prox))]
    private protected override void Load(Problem problem)
    {
        (Term[] smoothTerms, Term[] rest) = problem.RequireSmooth("POGM");
        Problem.RequireLipschitz(smoothTerms, "POGM", problem);
        Problem.RequireProxes(rest, "POGM", problem);
        (prox, smooth) = (new ProxPart(rest, X.Space, State, "POGM"), new SmoothPart(smoothTerms, X.Space, State));
        (t.Value, sigma.Value) = (1, 1);
        X.CopyTo(y);
        slope.Fill(0);
    }

    private protected override int TakeSteps(int most)
    {
        using var first = State.Workspace.Rent(X.Space, out NdArray u);
        using var second = State.Workspace.Rent(X.Space, out NdArray z);
        using var third = State.Workspace.Rent(X.Space, out NdArray next);
        bool isLast = Iteration + 1 == options.LastStep;
        double step = smooth.SafeStep!.Value, following = Momentum.After(isLast ? Math.Sqrt(2) * t.Value : t.Value);
        double beta = (t.Value - 1) / following, gamma = sigma.Value * t.Value / following, length = 1 + beta + gamma;

        Launch.Map<Overshoot>([z, smooth.Descend(X, step, u), y, X], beta, gamma);
        prox.Apply(z, length * step, next, X);
        Totals turn = options.Restart ? Launch.Reduce<Turn>([X, y, slope, u, next], beta, gamma, 1 / length) : default;
        Launch.Map<Settle>([X, y, slope, u, next], beta, gamma, 1 / length);

        double rounding = 4 * X.Type.Epsilon * turn.Third;
        (t.Value, sigma.Value) = isLast || turn.First > rounding
            ? (1, 1)
            : (following, sigma.Value * (turn.Second < -rounding ? Damping : 1));
        return 1;
    }

    /// <summary>
    /// The new G/L, from x, y, the gradient step u and the new x. It needs no z, which the prox may have overwritten.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    private static V Slope<V, S>(ref S at)
        where V : struct, ILanes<V>
        where S : struct, ISite<V>
    {
        V x = at.Load(0), u = at.Load(3);
        return V.MultiplyAdd(at.Parameter(2), Excess<V, S>(ref at, u, at.Load(1), x) + (u - at.Load(4)), x - u);
    }

    /// <summary>z − u = β(u − y) + γ(u − x).</summary>
    [MethodImpl(AggressiveInlining)]
    private static V Excess<V, S>(ref S at, V u, V y, V x)
        where V : struct, ILanes<V>
        where S : struct, ISite<V> => V.MultiplyAdd(at.Parameter(0), u - y, at.Parameter(1) * (u - x));

    private readonly struct Overshoot : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) =>
            at.Store(0, at.Load(1) + Excess<V, S>(ref at, at.Load(1), at.Load(2), at.Load(3)));
    }

    /// <summary>G's products with the motion of y and with the last G, and what rounding scales with.</summary>
    private readonly struct Turn : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V x = at.Load(0), slope = Slope<V, S>(ref at);

            // Where one gradient step solves the problem, y stands still. That counts as a turn, or rounding would decide.
            at.Add(0, slope * (x - at.Load(1) - (V.Of(0.999) * slope)));
            at.Add(1, slope * at.Load(2));
            at.Add(2, V.Abs(slope * x));
        }
    }

    private readonly struct Settle : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V slope = Slope<V, S>(ref at);
            at.Store(1, at.Load(0) - slope);
            at.Store(2, slope);
            at.Store(0, at.Load(4));
        }
    }
}
