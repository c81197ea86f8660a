namespace Imaging;

/// <summary>
/// The step that Douglas–Rachford, RAAR and alternating projections share, over two terms with proxes P and Q:
/// b = Q(z), a = P(2b − z), z ← β(z + a − b) + (1 − β)b. Without reflection it is z ← P(Q(z)).
/// </summary>
internal sealed class Reflections
{
    private readonly Workspace workspace;

    /// <param name="first">The term whose prox comes first, and gives the solution.</param>
    /// <param name="second">The other.</param>
    /// <param name="start">The first z.</param>
    /// <param name="state">Where z is kept.</param>
    public Reflections(Term first, Term second, NdArray start, SolverState state)
    {
        First = first;
        Second = second;
        Z = state.Uninitialized("z", start.Space).SetScaled(1, start);
        workspace = state.Workspace;
    }

    public Term First { get; }

    public Term Second { get; }

    public NdArray Z { get; }

    /// <summary>Two sets, of which the one that is written first gives the solution.</summary>
    public static Reflections BetweenSets(Problem problem, NdArray start, SolverState state, string solver) =>
        problem.Given.Select(term => term.Constrains ? ProxPart.Direct(term) : null).ToArray() is [{ } first, { } second]
            ? new(first, second, start, state)
            : throw new ArgumentException(
                $"{solver} needs two constraints that each have a projection, not {string.Join(" and ", problem.Given)}. "
                    + Advice.For(problem));

    /// <summary>Takes a step, and writes the new Q(z).</summary>
    /// <param name="x">Q(z).</param>
    /// <param name="step">The step of the proxes.</param>
    /// <param name="beta">β; or null for no reflection.</param>
    public void Step(NdArray x, double step, double? beta)
    {
        Advance(x, step, beta, Z);
        First.Function.ProxCore(Z, step * First.Weight, x, workspace);
    }

    /// <summary>Writes the next z, which may be the present one.</summary>
    public NdArray Advance(NdArray x, double step, double? beta, NdArray result)
    {
        using var first = workspace.Rent(x.Space, out NdArray reflected);
        using var second = workspace.Rent(x.Space, out NdArray other);
        Second.Function.ProxCore(
            beta is null ? x : reflected.SetCombination(2, x, -1, Z), step * Second.Weight, other, workspace);
        return beta is { } share
            ? result.SetCombination(1, x, share, other.SetCombination(1, other, -1, reflected))
            : result.SetScaled(1, other);
    }

    /// <summary>
    /// For two sets: the objective is half the squared distance from x to the second, and the residual is that distance
    /// over the size of x; or, if it is less, the length of the next step over that distance, which vanishes where the
    /// sets come closest without meeting.
    /// </summary>
    public (Measurement Measurement, bool Apart) MeasureSets(NdArray x, double? beta)
    {
        using var lease = workspace.Rent(x.Space, out NdArray other);
        using NdArray centred = x - (x.Space.IsComplex ? 0 : x.Mean());
        Second.Function.ProxCore(x, 1, other, workspace);
        double distance = x.Distance(other), size = centred.Norm();
        double near = distance <= 8 * x.Type.Epsilon * x.Norm() ? 0 : distance / size;
        First.Function.ProxCore(x, 1, other, workspace);
        bool inside = x.Distance(other) <= 64 * x.Type.Epsilon * x.Norm();
        double still = Advance(x, 1, beta, other).Distance(Z) / distance;
        double residual = !inside ? 1 : near == 0 ? 0 : Math.Min(near, still);
        return (
            new Measurement { Objective = 0.5 * distance * distance, Residual = double.IsNaN(distance) ? double.NaN : residual },
            still < near);
    }

    public IEnumerable<string> CaveatsForSets(NdArray x, double? beta) => MeasureSets(x, beta) is (var last, Apart: true)
        ? [Invariant($"The iteration is settling {Math.Sqrt(2 * last.Objective):G3} away from {Second}. ")
            + "The sets may not meet; if one is not convex, another start may do better."]
        : [];
}
