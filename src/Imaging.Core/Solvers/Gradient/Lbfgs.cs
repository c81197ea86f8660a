using System.Diagnostics.CodeAnalysis;

namespace Imaging;

/// <summary>
/// The limited-memory BFGS method (Liu and Nocedal, 1989), for objectives whose terms are all smooth, convex or not.
/// Its line search meets the Wolfe conditions, in Hager and Zhang's approximate form once rounding hides the decrease.
/// </summary>
public sealed class Lbfgs : Solver
{
    private const double Decrease = 1e-4;
    private const double Flattening = 0.9;
    private const int MostTrials = 40;

    // A ring of the last moves, the changes in the gradient over them, and their products.
    private readonly (NdArray Move, NdArray Change, StrongBox<double> Product)[] pairs;
    private readonly StrongBox<double> count;
    private readonly StrongBox<double> scale;
    private readonly StrongBox<double> value;
    private readonly NdArray gradient;
    private SmoothPart smooth;

    /// <param name="objective">What to minimise.</param>
    /// <param name="initial">Where to start; by default, at a guess from the data. It is copied.</param>
    /// <param name="memory">How many steps it remembers, from 1 to 100. Each takes two arrays.</param>
    public Lbfgs(Functional objective, NdArray? initial = null, int memory = 8)
        : this(new Problem(objective, initial?.Space), initial, memory)
    {
    }

    internal Lbfgs(Problem problem, NdArray? initial, int memory = 8)
        : base(problem, initial, problem.GuessInside)
    {
        if (memory is < 1 or > 100)
            throw new ArgumentException($"The memory must be from 1 to 100 steps, not {memory}.");
        pairs = [.. Enumerable.Range(0, memory).Select(i =>
            (State.Array($"move {i}", X.Space), State.Array($"change {i}", X.Space), State.Scalar($"product {i}")))];
        (count, scale, value) = (State.Scalar("pairs"), State.Scalar("step"), State.Scalar("value"));
        gradient = State.Uninitialized("gradient", X.Space);
        Load(problem);
    }

    /// <inheritdoc/>
    public override string Name => "lbfgs";

    internal override string Description => "L-BFGS";

    /// <inheritdoc/>
    public override Measurement Measure()
    {
        using var lease = State.Workspace.Rent(X.Space, out NdArray net);
        var optimality = new Optimality(X, net, State);
        smooth.AddTo(optimality, smooth.SafeStep ?? scale.Value);
        return optimality.Finish() with { Iteration = Iteration };
    }

    [MemberNotNull(nameof(smooth))]
    private protected override void Load(Problem terms)
    {
        if (terms.Terms.FirstOrDefault(term => term.Function.Known is not { HasGradient: true, HasValue: true }) is { } rough)
        {
            throw new ArgumentException(
                $"L-BFGS needs terms with a value and a gradient, unlike {rough}. {Advice.For(terms)}");
        }
        terms.RequireFiniteAt(terms.Terms, X);
        smooth = new SmoothPart([.. terms.Terms], X.Space, State);
        count.Value = 0;
        scale.Value = new Backtracking(smooth, State.Workspace).FirstStep(X);
        value.Value = smooth.Evaluate(X, gradient);
    }

    private protected override int TakeSteps(int most)
    {
        using var first = State.Workspace.Rent(X.Space, out NdArray direction);
        using var second = State.Workspace.Rent(X.Space, out NdArray next);
        using var third = State.Workspace.Rent(X.Space, out NdArray there);
        if (!Search(Direction(direction), next, there))
        {
            // The next step tries the gradient alone. If that fails too, x stays, and the driver reports a stall.
            count.Value = 0;
            return 1;
        }

        // A pair counts if it shows a curvature that is positive, and more than rounding.
        double product = direction.SetCombination(1, next, -1, X).Dot(gradient.SetCombination(1, there, -1, gradient));
        if (product > 0 && direction.Norm() > 4 * X.Type.Epsilon * next.Norm())
        {
            (NdArray move, NdArray change, StrongBox<double> kept) = pairs[(int)(count.Value++ % pairs.Length)];
            direction.CopyTo(move);
            gradient.CopyTo(change);
            (kept.Value, scale.Value) = (product, product / change.Dot(change));
        }

        next.CopyTo(X);
        there.CopyTo(gradient);
        return 1;
    }

    /// <summary>The two-loop recursion.</summary>
    private NdArray Direction(NdArray d)
    {
        Span<double> shares = stackalloc double[(int)Math.Min(count.Value, pairs.Length)];
        d.SetScaled(-1, gradient);
        for (int age = 0; age < shares.Length; age++)
        {
            (NdArray move, NdArray change, StrongBox<double> product) = pairs[(int)((count.Value - 1 - age) % pairs.Length)];
            d.SetCombination(1, d, -(shares[age] = move.Dot(d) / product.Value), change);
        }

        d.SetScaled(scale.Value, d);
        for (int age = shares.Length - 1; age >= 0; age--)
        {
            (NdArray move, NdArray change, StrongBox<double> product) = pairs[(int)((count.Value - 1 - age) % pairs.Length)];
            d.SetCombination(1, d, shares[age] - (change.Dot(d) / product.Value), move);
        }

        return d;
    }

    /// <summary>Looks along a direction for a point that meets the conditions, and writes it and its gradient.</summary>
    private bool Search(NdArray direction, NdArray next, NdArray there)
    {
        double slope = gradient.Dot(direction), rounding = 64 * X.Type.Epsilon * Math.Abs(value.Value);
        double step = 1, lower = 0, upper = double.PositiveInfinity;
        for (int trial = 1; trial <= MostTrials && slope < 0; trial++)
        {
            double found = smooth.Evaluate(next.SetCombination(1, X, step, direction), there), turned = there.Dot(direction);
            bool decreases = found <= value.Value + (Decrease * step * slope) - rounding
                || (found <= value.Value + rounding && turned <= -Flattening * slope);
            if (decreases && (turned >= Flattening * slope || trial == MostTrials))
            {
                value.Value = found;
                return true;
            }

            (lower, upper) = decreases ? (step, upper) : (lower, step);

            // The first overshoot is cut back to where the slope, taken as linear, vanishes.
            step = double.IsInfinity(upper) ? 4 * step
                : lower == 0 && turned > slope && double.IsFinite(found) ? step * Math.Clamp(slope / (slope - turned), 0.01, 0.5)
                : (lower + upper) / 2;
        }

        return false;
    }
}
