namespace Imaging;

/// <summary>
/// Ordered-subsets expectation maximisation (Hudson and Larkin, 1994): a step of <see cref="Mlem"/> for each subset of the counts
/// in turn. One step is a pass through them all, and at first it gains about as much as that many steps of MLEM. On noisy counts
/// it ends in a cycle and not at the minimum, so a run ends as <see cref="StopReason.Finished"/> after its passes.
/// </summary>
public sealed class Osem : Solver
{
    private readonly EmissionSteps steps;
    private readonly int passes;

    /// <summary>
    /// With n subsets, subset k has the places k, k + n, k + 2n, … of the counts' first axis, which for a scan are its views.
    /// A projector, perhaps weighted or after other operators, works out only a subset's views. Any other operator is applied
    /// whole for each subset, so give its parts as lists.
    /// </summary>
    /// <param name="counts">The counts y, none negative.</param>
    /// <param name="model">The operator A, which must have no negative entry.</param>
    /// <param name="subsets">The number of subsets.</param>
    /// <param name="passes">How often a run goes through them all.</param>
    /// <param name="background">The mean counts b that do not come from x. They are broadcast to the counts' shape.</param>
    /// <param name="initial">Where to start; by default, flat. Values at or below zero are raised a little above it.</param>
    public Osem(
        NdArray counts, LinearOperator model, int subsets, int passes, NdArray? background = null, NdArray? initial = null)
        : this(CountSubset.Checked(counts, model, background).Split(subsets), passes, initial)
    {
    }

    /// <summary>With subsets of your own, which are taken in their order.</summary>
    /// <param name="counts">Each subset's counts, none negative.</param>
    /// <param name="models">Each subset's operator. All have one domain, and no negative entry.</param>
    /// <param name="passes">How often a run goes through them all.</param>
    /// <param name="backgrounds">Each subset's mean counts that do not come from x.</param>
    /// <param name="initial">Where to start; by default, flat. Values at or below zero are raised a little above it.</param>
    public Osem(
        IReadOnlyList<NdArray> counts,
        IReadOnlyList<LinearOperator> models,
        int passes,
        IReadOnlyList<NdArray>? backgrounds = null,
        NdArray? initial = null)
        : this(Checked(counts, models, backgrounds), passes, initial)
    {
    }

    private Osem(CountSubset[] subsets, int passes, NdArray? initial)
        : base(subsets[0].Model.Domain, initial, (_, _) => { })
    {
        this.passes = passes >= 1 ? passes : throw new ArgumentException($"OSEM needs at least one pass, not {passes}.");
        steps = new(subsets, X, initial is not null, State);
        Inputs = [.. subsets.SelectMany(subset => subset.Arrays)];
    }

    /// <inheritdoc/>
    public override string Name => "osem";

    internal override string Description => $"OSEM, {steps.Subsets} subset{(steps.Subsets == 1 ? "" : "s")}";

    internal override bool? IsFinished => Iteration >= passes;

    internal override IEnumerable<string> Caveats => steps.Caveats;

    /// <summary>Only its passes end a run, however many they are.</summary>
    private protected override SolverOptions DefaultOptions => new() { Tolerance = 0, MaxIterations = int.MaxValue };

    /// <summary>The objective over all the counts, and its duality gap, which need not fall to zero.</summary>
    public override Measurement Measure() => steps.Measure() with { Iteration = Iteration };

    private protected override void Load(Problem problem) =>
        throw new ArgumentException("OSEM takes no objective. For new counts, make another that starts from this one's Current.");

    private protected override int TakeSteps(int most)
    {
        steps.Pass();
        return 1;
    }

    private static CountSubset[] Checked(
        IReadOnlyList<NdArray> counts, IReadOnlyList<LinearOperator> models, IReadOnlyList<NdArray>? backgrounds)
    {
        if (models.Count == 0 || counts.Count != models.Count)
        {
            throw new ArgumentException(
                $"Each subset needs counts and an operator, but there are {counts.Count} and {models.Count} of them.");
        }
        if (backgrounds is not null && backgrounds.Count != models.Count)
            throw new ArgumentException($"There are {models.Count} subsets, but {backgrounds.Count} backgrounds.");
        for (int k = 1; k < models.Count; k++)
            models[0].Domain.Require(models[k].Domain, $"The domain of operator {k}");
        return [.. models.Select((model, k) => CountSubset.Checked(counts[k], model, backgrounds?[k]))];
    }
}
