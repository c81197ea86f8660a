namespace Imaging;

/// <summary>
/// f(Cx). If CCᴴ = νI it has the prox v + Cᴴ(prox(Cv, νt) − Cv)/ν, convex or not; CᴴC = νI alone gives none. If both hold, its
/// conjugate is f*(Cp/ν).
/// </summary>
internal sealed class ComposedFunctional(Functional outer, LinearOperator inner) : Functional
{
    private readonly Functional realized = outer.For(inner.Range);

    public override Space Space => inner.Domain;

    public override FunctionalTraits Traits
    {
        get
        {
            FunctionalTraits traits = realized.Traits;
            return traits with
            {
                HasProx = traits.HasProx && Nu > 0,
                HasConjugate = traits.HasConjugate && IsUnitary,
                StrongConvexity = traits.StrongConvexity * (inner.Structure.GramScale ?? 0),
                Lipschitz = traits.Lipschitz is { } bound ? bound * inner.NormBound * inner.NormBound : null,
            };
        }
    }

    internal override bool Constrains => realized.Constrains;

    internal override bool HasDomain => realized.HasDomain;

    /// <summary>The ν with CCᴴ = νI, or zero.</summary>
    private double Nu => inner.Structure.CoGramScale ?? 0;

    private bool IsUnitary => Nu > 0 && inner.Structure.GramScale is not null;

    public override string ToString() => $"{outer} of {inner}";

    protected internal override double ValueCore(NdArray x, Workspace workspace)
    {
        using var lease = workspace.Rent(inner.Range, out NdArray image);
        double value = realized.ValueCore(inner.Apply(x, image, workspace), workspace);
        return double.IsPositiveInfinity(value) && Nu > 0 && !inner.Structure.Selects
            ? realized.ValueWithinRounding(image, Math.Sqrt(Nu) * x.Norm(), workspace)
            : value;
    }

    protected internal override void GradientCore(NdArray x, NdArray result, Workspace workspace)
    {
        using var first = workspace.Rent(inner.Range, out NdArray image);
        using var second = workspace.Rent(inner.Range, out NdArray gradient);
        realized.GradientCore(inner.Apply(x, image, workspace), gradient, workspace);
        inner.Adjoint(gradient, result, workspace);
    }

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
    {
        if (Nu == 0)
        {
            base.ProxCore(v, step, result, workspace);
        }
        else if (inner.Structure.Selects)
        {
            SelectedFunctional.Prox(realized, inner, v, step, result, workspace);
        }
        else
        {
            using var first = workspace.Rent(inner.Range, out NdArray image);
            using var second = workspace.Rent(inner.Range, out NdArray moved);
            realized.ProxCore(inner.Apply(v, image, workspace), Nu * step, moved, workspace);
            if (!IsUnitary)
                result.SetCombination(1, v, 1 / Nu, inner.Adjoint(moved.SetCombination(1, moved, -1, image), result, workspace));
            else
                inner.Adjoint(Nu == 1 ? moved : moved.SetScaled(1 / Nu, moved), result, workspace);
        }
    }

    protected internal override double ConjugateCore(NdArray p, Workspace workspace) => ConjugateOfScaled(p, 1, workspace);

    internal override double ConjugateOfScaled(NdArray p, double scale, Workspace workspace)
    {
        if (!IsUnitary)
            return base.ConjugateCore(p, workspace);
        using var lease = workspace.Rent(inner.Range, out NdArray image);
        return realized.ConjugateOfScaled(inner.Apply(p, image, workspace), scale / Nu, workspace);
    }

    internal override Functional Constraints() => outer.Constraints().Of(inner);

    internal override Functional Smooth(double smoothing) => realized.Smooth(smoothing).Of(inner);

    internal override IEnumerable<Term> Terms(Space space) => realized.Terms(inner.Range).Select(term => term.Of(inner));
}
