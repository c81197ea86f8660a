namespace Imaging;

/// <summary>f₁ + f₂ + …, all of one argument.</summary>
internal sealed class SumFunctional : Functional
{
    private readonly Functional[] parts;

    public SumFunctional(Functional[] parts)
    {
        this.parts = parts;
        foreach (Functional part in parts.Where(part => part.Space is not null))
            (Space ??= part.Space!).Require(part.Space!, $"The argument of the added term {part}");
    }

    public override Space? Space { get; }

    public override FunctionalTraits Traits
    {
        get
        {
            FunctionalTraits[] all = [.. parts.Select(part => part.Traits)];
            FunctionalTraits common = FunctionalTraits.Common(all);
            return common with
            {
                HasProx = false,
                HasConjugate = false,
                StrongConvexity = common.IsConvex ? all.Sum(traits => traits.StrongConvexity) : 0,
                Lipschitz = all.Select(traits => traits.Lipschitz).Aggregate((a, b) => a + b),
            };
        }
    }

    private protected override IReadOnlyList<Functional> Addends => parts;

    public override string ToString() => string.Join(" + ", parts.AsEnumerable());

    protected internal override double ValueCore(NdArray x, Workspace workspace)
    {
        double sum = 0;
        foreach (Functional part in parts)
            sum += part.ValueCore(x, workspace);
        return sum;
    }

    protected internal override void GradientCore(NdArray x, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(x.Space, out NdArray other);
        parts[0].GradientCore(x, result, workspace);
        foreach (Functional part in parts.AsSpan(1))
        {
            part.GradientCore(x, other, workspace);
            result.SetCombination(1, result, 1, other);
        }
    }

    internal override IEnumerable<Term> Terms(Space space) => parts.SelectMany(part => part.Terms(space));

    private protected override Functional Realize(Space space) => new SumFunctional([.. parts.Select(part => part.For(space))]);
}
