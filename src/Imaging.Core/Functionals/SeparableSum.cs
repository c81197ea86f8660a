namespace Imaging;

/// <summary>f₁(x₁) + f₂(x₂) + …, on a block space. It can do whatever all its parts can.</summary>
internal sealed class SeparableSum(Functional[] parts) : Functional
{
    public IReadOnlyList<Functional> Parts => parts;

    public override Space? Space { get; } =
        parts.All(part => part.Space is not null) ? Space.Block([.. parts.Select(part => part.Space!)]) : null;

    public override FunctionalTraits Traits => FunctionalTraits.Common(parts.Select(part => part.Traits));

    internal override bool Constrains => parts.Any(part => part.Constrains);

    internal override bool HasDomain => parts.Any(part => part.HasDomain);

    public override string ToString() => $"({string.Join(", ", parts.AsEnumerable())})";

    protected internal override double ValueCore(NdArray x, Workspace workspace)
    {
        double sum = 0;
        for (int b = 0; b < parts.Length; b++)
            sum += parts[b].ValueCore(x.Blocks[b], workspace);
        return sum;
    }

    protected internal override void GradientCore(NdArray x, NdArray result, Workspace workspace)
    {
        for (int b = 0; b < parts.Length; b++)
            parts[b].GradientCore(x.Blocks[b], result.Blocks[b], workspace);
    }

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
    {
        for (int b = 0; b < parts.Length; b++)
            parts[b].ProxCore(v.Blocks[b], step, result.Blocks[b], workspace);
    }

    protected internal override double ConjugateCore(NdArray p, Workspace workspace) => ConjugateOfScaled(p, 1, workspace);

    internal override void ConjugateProx(NdArray v, double step, NdArray result, Workspace workspace)
    {
        for (int b = 0; b < parts.Length; b++)
            parts[b].ConjugateProx(v.Blocks[b], step, result.Blocks[b], workspace);
    }

    internal override double ConjugateOfScaled(NdArray p, double scale, Workspace workspace)
    {
        double sum = 0;
        for (int b = 0; b < parts.Length; b++)
            sum += parts[b].ConjugateOfScaled(p.Blocks[b], scale, workspace);
        return sum;
    }

    internal override Functional Constraints() => new SeparableSum([.. parts.Select(part => 0 * part)]);

    internal override Functional Smooth(double smoothing) => new SeparableSum([.. parts.Select(part => part.Smooth(smoothing))]);

    // A mixture of constraints and penalties is taken apart too, so that a solver knows which terms may be infinite.
    internal override IEnumerable<Term> Terms(Space space) =>
        Traits.HasProx && parts.DistinctBy(part => part.Traits.IsConstraint).Count() == 1
            && parts.Select((part, b) => part.Terms(space.Blocks[b]).ToArray()).All(terms => terms is [] or [{ Operator: null }])
            ? base.Terms(space)
            : parts.SelectMany((part, b) => part.Terms(space.Blocks[b]).Select(term => term.Of(new BlockOperator(space, b))));

    private protected override Functional Realize(Space space) => space.Blocks.Length == parts.Length
        ? new SeparableSum([.. parts.Select((part, b) => part.For(space.Blocks[b]))])
        : throw new ArgumentException(
            $"A separable sum of {parts.Length} parts needs as many blocks, but its argument is {space}.");
}
