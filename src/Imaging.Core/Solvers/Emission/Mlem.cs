namespace Imaging;

/// <summary>
/// Maximum-likelihood expectation maximisation (Shepp and Vardi, 1982), x ← x·Aᴴ(y/m) / Aᴴ1 with m = Ax + b. Each step lowers the
/// <see cref="PoissonLoss"/> over x ≥ 0, and it reports a duality gap. The minimum fits the noise, so a good picture comes from
/// stopping early: set <see cref="SolverOptions.MaxIterations"/>, and a tolerance of zero.
/// </summary>
public sealed class Mlem : Solver
{
    private readonly EmissionSteps steps;

    /// <param name="counts">The counts y, none negative.</param>
    /// <param name="model">The operator A, which must have no negative entry.</param>
    /// <param name="background">The mean counts b that do not come from x. They are broadcast to the counts' shape.</param>
    /// <param name="initial">Where to start; by default, flat. Values at or below zero are raised a little above it.</param>
    public Mlem(NdArray counts, LinearOperator model, NdArray? background = null, NdArray? initial = null)
        : this(CountSubset.Checked(counts, model, background), initial)
    {
    }

    private Mlem(CountSubset all, NdArray? initial)
        : base(all.Model.Domain, initial, (_, _) => { })
    {
        steps = new([all], X, initial is not null, State);
        Inputs = all.Arrays;
    }

    /// <inheritdoc/>
    public override string Name => "mlem";

    internal override string Description => "MLEM";

    internal override IEnumerable<string> Caveats => steps.Caveats;

    /// <inheritdoc/>
    public override Measurement Measure() => steps.Measure() with { Iteration = Iteration };

    private protected override void Load(Problem problem) =>
        throw new ArgumentException("MLEM takes no objective. For new counts, make another that starts from this one's Current.");

    private protected override int TakeSteps(int most)
    {
        steps.Pass();
        return 1;
    }
}
