using System.Diagnostics.CodeAnalysis;

namespace Imaging;

/// <summary>
/// Diagonal preconditioning: L-BFGS, or FISTA if a term is rough, on the unknown of some <see cref="UnknownScales"/>. The
/// residual is that of the scaled problem too, in which no unknown's force is hidden by its unit.
/// </summary>
internal sealed class Rescaled : Solver
{
    private readonly UnknownScales scales;
    private UnknownScales? inUse;
    private Solver inner;

    public Rescaled(Problem problem, NdArray? initial, UnknownScales scales)
        : base(problem, initial, problem.GuessInside)
    {
        this.scales = scales;
        Load(problem);
    }

    public override string Name => $"scaled-{inner.Name}";

    internal override string Description =>
        inUse is null ? inner.Description : $"{inner.Description}, with a step for each unknown";

    internal override IEnumerable<string> Caveats => inner.Caveats;

    public override Measurement Measure()
    {
        inner.State.Scrutiny = State.Scrutiny;
        return inner.Measure() with { Iteration = Iteration };
    }

    [MemberNotNull(nameof(inner))]
    private protected override void Load(Problem problem)
    {
        // An update may bring terms that the scales do not suit.
        UnknownScales? suited = UnknownScales.Suit(problem) ? scales : null;
        Problem scaled = suited?.Of(problem) ?? problem;
        using NdArray start = suited?.Remove(X) ?? X.Copy();
        inner = scaled.SplitSmooth().Others.Length == 0
            ? new Lbfgs(scaled, start)
            : new Fista(scaled, start, new() { Backtracking = true });
        inUse = suited;
        State.Adopt("scaled", inner.State);
    }

    private protected override int TakeSteps(int most)
    {
        inner.Step();
        if (inUse is null)
            inner.Current.CopyTo(X);
        else
            inUse.Restore(inner.Current, X);
        return 1;
    }
}
