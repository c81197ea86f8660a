namespace Imaging;

/// <summary>f₁ + f₂ + …, all of one argument. It has a prox where it is an <see cref="ExactSum"/>.</summary>
internal sealed class SumFunctional : Functional
{
    private readonly Functional[] parts;
    private readonly Lazy<ExactSum?> exact;

    /// <param name="parts">The addends.</param>
    /// <param name="proved">What was proved of them before they were realised, when their types said more.</param>
    public SumFunctional(Functional[] parts, Func<ExactSum?>? proved = null)
    {
        (this.parts, exact) = (parts, new(() => proved?.Invoke() ?? ExactSum.Of(parts)));
        foreach (Functional part in parts.Where(part => part.Space is not null))
            (Space ??= part.Space!).Require(part.Space!, $"The argument of the added term {part}");
    }

    public IReadOnlyList<Functional> Parts => parts;

    public ExactSum? Exact => exact.Value;

    public override Space? Space { get; }

    public override FunctionalTraits Traits
    {
        get
        {
            FunctionalTraits[] all = [.. parts.Select(part => part.Traits)];
            FunctionalTraits common = FunctionalTraits.Common(all);
            return common with
            {
                HasProx = Exact is not null,
                HasConjugate = Exact is { HasConjugate: true },
                StrongConvexity = common.IsConvex ? all.Sum(traits => traits.StrongConvexity) : 0,
                Lipschitz = all.Select(traits => traits.Lipschitz).Aggregate((a, b) => a + b),
            };
        }
    }

    internal override bool Constrains => parts.Any(part => part.Constrains);

    internal override bool HasDomain => parts.Any(part => part.HasDomain);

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

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace) =>
        (Exact ?? throw Lacks("prox")).Prox(v, step, result, workspace);

    protected internal override double ConjugateCore(NdArray p, Workspace workspace) =>
        (Exact ?? throw Lacks("conjugate")).Conjugate(this, p, workspace);

    internal override Functional Constraints() => 0 * this;

    internal override Functional Smooth(double smoothing) =>
        parts.Select(part => part.Smooth(smoothing)).Aggregate((a, b) => a + b);

    internal override IEnumerable<Term> Terms(Space space) => parts.SelectMany(part => part.Terms(space));

    private protected override Functional Realize(Space space) => new SumFunctional(
        [.. parts.Select(part => part.For(space))], () => Exact is { } sum ? sum with { Core = sum.Core.For(space) } : null);
}
