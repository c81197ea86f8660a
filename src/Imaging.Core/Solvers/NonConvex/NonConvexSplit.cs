namespace Imaging;

/// <summary>
/// A split of a term that is not convex. Over-relaxation would make its prox jump to and fro, so it has none.
/// </summary>
internal sealed class NonConvexSplit(Term term, int number, SolverState state) : AdmmSplit(term, number, state)
{
    /// <summary>‖Cx − z‖ after the last update.</summary>
    public double Apart { get; private set; }

    /// <summary>How far the last update moved z.</summary>
    public double Moved { get; private set; }

    /// <summary>The part of a Potts model that it splits off, if it does.</summary>
    public PottsAxis? Axis { get; } = FirstGuess.Unselected(term).Function as PottsAxis;

    /// <summary>The regions of that model. Once they are fixed the term is convex, and its penalty adapts as any other.</summary>
    public PottsRegions? Segments { get; init; }

    public override bool Adapts => Axis is not null && Segments!.AreFixed;

    public override void UpdateFrom(NdArray image)
    {
        using var lease = Workspace.Rent(Z.Space, out NdArray next);
        NdArray v = Target.SetCombination(1, Z, -1, Target).SetCombination(1, Target, 1, image);
        Term.Function.ProxCore(v, Step, next, Workspace);
        Apart = next.Distance(image);
        Moved = next.Distance(Z);
        next.CopyTo(Z);
        Target.SetCombination(2, Z, -1, v);
    }
}
