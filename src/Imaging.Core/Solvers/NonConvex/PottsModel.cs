namespace Imaging;

/// <summary>
/// The counts of jumps in a problem, split into one term for each axis as Storath and Weinmann (2014) do. Their penalties grow
/// until the axes agree on the regions. Those are then fixed, and what remains is a convex problem in their levels.
/// </summary>
internal sealed class PottsModel
{
    /// <summary>On shapes and a photograph, 1.02 gave objectives up to 0.3 % lower in twice the steps.</summary>
    private const double Growth = 1.05;

    /// <summary>The axes agree once their distance is this share of its widest, and costs this share of one jump.</summary>
    private const double Agreement = 0.01;

    private readonly Term[] counts;
    private readonly Space space;
    private readonly Workspace workspace;
    private readonly StrongBox<double> widest;

    private PottsModel(Term[] counts, Space space, SolverState state)
    {
        (this.counts, this.space, workspace) = (counts, space, state.Workspace);
        Segments = new PottsRegions(space, state);
        widest = state.Scalar("widest disagreement");
        widest.Value = 0;
    }

    public PottsRegions Segments { get; }

    /// <summary>Null if no term counts jumps.</summary>
    public static PottsModel? Of(Problem problem, SolverState state) =>
        problem.Terms.Where(term => Differences(term) is not null).ToArray() is { Length: > 0 } counts
            ? new(counts, problem.Space, state)
            : null;

    /// <summary>The terms that take a term's place.</summary>
    public IEnumerable<Term> Split(Term term) => Differences(term) is { } d
        ? d.DifferencedAxes.Select(axis => new Term(term.Weight, new PottsAxis(space, axis, d.IsPeriodic, Segments), null))
        : [term];

    /// <summary>The cost of the jumps of x.</summary>
    public double Value(NdArray x)
    {
        double sum = 0;
        foreach (Term term in counts)
        {
            using var lease = workspace.Rent(term.Operator!.Range, out NdArray jumps);
            sum += term.Weight * term.Function.ValueCore(term.Operator.Apply(x, jumps, workspace), workspace);
        }

        return sum;
    }

    /// <summary>Raises the axes' penalties after a step, and says whether they have come to agree.</summary>
    public bool Tighten(NonConvexSplit[] axes)
    {
        double apart = 0, jumps = 0;
        foreach (NonConvexSplit split in axes)
        {
            apart = double.Hypot(apart, split.Apart);
            jumps += 0.5 * split.Apart * split.Apart / split.Step;
            split.Rescale(Growth);
        }

        widest.Value = Math.Max(widest.Value, apart);

        // Among many pixels a few always waver, by ever less.
        double negligible = Math.Max(Agreement * Agreement * widest.Value, 8 * space.Type.Epsilon * axes[0].Z.Norm());
        return apart <= negligible || (apart <= Agreement * widest.Value && jumps <= Agreement);
    }

    private static FiniteDifference? Differences(Term term)
    {
        LinearOperator? c = term.Operator;
        while (c is ScaledOperator { Scale: not 0 } scaled)
            c = scaled.Inner;
        return L0Norm.Is(term.Function) ? c as FiniteDifference : null;
    }
}
