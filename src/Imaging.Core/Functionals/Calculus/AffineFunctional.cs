namespace Imaging;

/// <summary>f(ax − b), with the prox (b + prox(av − b, a²t))/a and the conjugate f*(p/a) + ⟨p, b⟩/a.</summary>
internal sealed class AffineFunctional(Functional inner, double scale, NdArray? shift) : Functional
{
    private readonly Lazy<NdArray?> anchor = new(() =>
        (inner.Anchor is { } data && shift is not null ? data + shift : inner.Anchor ?? shift) is { } point
            ? point / scale
            : null);

    public Functional Inner => inner;

    public double Scale => scale;

    public override Space? Space => shift?.Space ?? inner.Space;

    public override FunctionalTraits Traits
    {
        get
        {
            FunctionalTraits traits = (Space is null ? inner : inner.For(Space)).Traits;
            return traits with
            {
                StrongConvexity = scale * scale * traits.StrongConvexity,
                Lipschitz = scale * scale * traits.Lipschitz,
            };
        }
    }

    internal override NdArray? Anchor => anchor.Value;

    internal override bool Constrains => inner.Constrains;

    internal override bool HasDomain => inner.HasDomain;

    public override string ToString() =>
        (scale == 1 ? $"{inner}" : Invariant($"{inner} of {scale:G4} x")) + (shift is null ? "" : ", shifted");

    /// <summary>Writes ax − b, and returns it.</summary>
    public NdArray Forward(NdArray x, NdArray result) =>
        shift is null ? result.SetScaled(scale, x) : result.SetCombination(scale, x, -1, shift);

    /// <summary>Undoes <see cref="Forward"/> in place.</summary>
    public void Back(NdArray z) =>
        _ = shift is null ? z.SetScaled(1 / scale, z) : z.SetCombination(1 / scale, z, 1 / scale, shift);

    protected internal override double ValueCore(NdArray x, Workspace workspace)
    {
        using var lease = workspace.Rent(x.Space, out NdArray moved);
        double value = inner.ValueCore(Forward(x, moved), workspace);
        return double.IsPositiveInfinity(value)
            ? inner.ValueWithinRounding(moved, (Math.Abs(scale) * x.Norm()) + (shift?.Norm() ?? 0), workspace)
            : value;
    }

    protected internal override void GradientCore(NdArray x, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(x.Space, out NdArray moved);
        inner.GradientCore(Forward(x, moved), result, workspace);
        if (scale != 1)
            result.SetScaled(scale, result);
    }

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(v.Space, out NdArray moved);
        inner.ProxCore(Forward(v, moved), scale * scale * step, result, workspace);
        Back(result);
    }

    protected internal override double ConjugateCore(NdArray p, Workspace workspace) => ConjugateOfScaled(p, 1, workspace);

    // a·prox of f* at (v − tb/a)/a, with the step t/a².
    internal override void ConjugateProx(NdArray v, double step, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(v.Space, out NdArray moved);
        double inverse = 1 / scale, inside = step * inverse * inverse;
        inner.ConjugateProx(
            shift is null ? moved.SetScaled(inverse, v) : moved.SetCombination(inverse, v, -inside, shift),
            inside,
            result,
            workspace);
        if (scale != 1)
            result.SetScaled(scale, result);
    }

    internal override double ConjugateOfScaled(NdArray p, double factor, Workspace workspace) =>
        inner.ConjugateOfScaled(p, factor / scale, workspace) + (shift is null ? 0 : factor / scale * p.Dot(shift));

    internal override Functional Constraints() => new AffineFunctional(0 * inner, scale, shift);

    internal override Functional Smooth(double smoothing) => new AffineFunctional(inner.Smooth(smoothing), scale, shift);

    // g(C(ax − b)) = g(a·Cx − Cb), so each operator stays in a solver's sight.
    internal override IEnumerable<Term> Terms(Space space) => inner.Terms(space).Select(term => term with
    {
        Function = new AffineFunctional(term.Function, scale, shift is null ? null : term.Operator?.Apply(shift) ?? shift),
    });

    private protected override Functional Realize(Space space) => new AffineFunctional(inner.For(space), scale, shift);
}
