using System.Diagnostics.CodeAnalysis;

namespace Imaging;

/// <summary>
/// Projects on two sets in turn. On given magnitudes it is the method of Gerchberg and Saxton, or error reduction.
/// </summary>
/// <remarks>
/// The solution lies in the set that is written first. The reported objective is half its squared distance from the other.
/// </remarks>
public sealed class AlternatingProjections : Solver
{
    private Reflections reflections;

    /// <param name="objective">The sum of two constraints.</param>
    /// <param name="initial">Where to start; by default, at a guess from the data. It is copied.</param>
    public AlternatingProjections(Functional objective, NdArray? initial = null)
        : this(new Problem(objective, initial?.Space), initial)
    {
    }

    private AlternatingProjections(Problem problem, NdArray? initial)
        : base(problem, initial) => Load(problem);

    /// <inheritdoc/>
    public override string Name => "projections";

    internal override string Description => "Alternating projections";

    internal override IEnumerable<string> Caveats => reflections.CaveatsForSets(X, null);

    /// <inheritdoc/>
    public override Measurement Measure() => reflections.MeasureSets(X, null).Measurement with { Iteration = Iteration };

    [MemberNotNull(nameof(reflections))]
    private protected override void Load(Problem problem) =>
        reflections = Reflections.BetweenSets(problem, X, State, Description);

    private protected override int TakeSteps(int most)
    {
        reflections.Step(X, 1, beta: null);
        return 1;
    }
}
