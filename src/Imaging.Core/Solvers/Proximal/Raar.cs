using System.Diagnostics.CodeAnalysis;

namespace Imaging;

/// <summary>
/// Relaxed averaged alternating reflections (Luke, 2005), which looks for a point in two sets that need not be convex,
/// as in phase retrieval. It escapes many of the traps that hold <see cref="AlternatingProjections"/>.
/// </summary>
/// <remarks>
/// The solution lies in the set that is written first. The reported objective is half its squared distance from the other.
/// </remarks>
public sealed class Raar : Solver
{
    private readonly double beta;
    private Reflections reflections;

    /// <param name="objective">The sum of two constraints.</param>
    /// <param name="initial">Where to start; by default, at a guess from the data. It is copied.</param>
    /// <param name="beta">From above 0 up to 1, which is Douglas–Rachford. Less settles sooner on noisy data.</param>
    public Raar(Functional objective, NdArray? initial = null, double beta = 0.9)
        : this(new Problem(objective, initial?.Space), initial, beta)
    {
    }

    internal Raar(Problem problem, NdArray? initial, double beta = 0.9)
        : base(problem, initial)
    {
        this.beta = beta is > 0 and <= 1
            ? beta
            : throw new ArgumentException(Invariant($"Beta must be above 0 and at most 1, not {beta}."));
        Load(problem);
    }

    /// <inheritdoc/>
    public override string Name => "raar";

    internal override string Description => "RAAR";

    internal override IEnumerable<string> Caveats => reflections.CaveatsForSets(X, beta);

    /// <inheritdoc/>
    public override Measurement Measure() => reflections.MeasureSets(X, beta).Measurement with { Iteration = Iteration };

    [MemberNotNull(nameof(reflections))]
    private protected override void Load(Problem problem) =>
        reflections = Reflections.BetweenSets(problem, X, State, Description);

    private protected override int TakeSteps(int most)
    {
        reflections.Step(X, 1, beta);
        return 1;
    }
}
