namespace Imaging;

/// <summary>g(Sx), for an S that only selects, with the prox v + Sᴴ(prox(Sv) − Sv): what S leaves out stays as it is.</summary>
internal sealed class SelectedFunctional(Functional inner, LinearOperator selection) : Functional
{
    public Functional Inner => inner;

    public LinearOperator Selection => selection;

    public override Space Space => selection.Domain;

    public override FunctionalTraits Traits =>
        inner.Traits with { HasGradient = false, HasProx = true, HasConjugate = false, StrongConvexity = 0, Lipschitz = null };

    internal override bool Constrains => inner.Constrains;

    internal override bool HasDomain => inner.HasDomain;

    /// <summary>
    /// Rewrites g(S·core·x) as a term of core·x that has a prox; or gives null. If S also gives zeros, the formula holds
    /// only for a g whose prox treats elements apart or keeps zeros, and what g makes of those zeros is a constant.
    /// </summary>
    public static Term? Absorb(Term term, LinearOperator selection, LinearOperator? core)
    {
        Functional g = term.Function;
        bool givesZeros = selection.Structure.CoGramScale != 1;
        Functional? pulled = g is ElementwiseFunctional { Settings.IsBounded: false } elementwise
                ? elementwise.With(elementwise.Settings.Before(selection))
            : g.Traits.HasProx && (!givesZeros || g is ElementwiseFunctional or RadialFunctional)
                ? new SelectedFunctional(g, selection)
            : null;
        if (pulled is null)
            return null;

        double constant = 0;
        if (givesZeros && g is ElementwiseFunctional)
        {
            NdArray point = pulled.Prox(pulled.Anchor ?? new NdArray(selection.Domain), 1);
            constant = g.Value(selection * point) - pulled.Value(point);
        }

        return double.IsFinite(constant)
            ? term with { Function = pulled, Operator = core, Offset = term.Offset + constant }
            : throw new ArgumentException(
                $"The objective is infinite everywhere: {selection} gives zeros, where {g} allows none.");
    }

    public override string ToString() => $"{inner} of {selection}";

    protected internal override double ValueCore(NdArray x, Workspace workspace)
    {
        using var lease = workspace.Rent(selection.Range, out NdArray part);
        return inner.ValueCore(selection.Apply(x, part, workspace), workspace);
    }

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace) =>
        Prox(inner, selection, v, step, result, workspace);

    /// <summary>
    /// Taking the selected elements out and putting their prox in is exact, so a constraint holds to the last bit.
    /// </summary>
    internal static void Prox(Functional g, LinearOperator selection, NdArray v, double step, NdArray result, Workspace workspace)
    {
        using var first = workspace.Rent(selection.Range, out NdArray part);
        using var second = workspace.Rent(selection.Range, out NdArray moved);
        using var third = workspace.Rent(v.Space, out NdArray back);
        g.ProxCore(selection.Apply(v, part, workspace), step, moved, workspace);
        result.SetCombination(1, v, -1, selection.Adjoint(part, back, workspace));
        result.SetCombination(1, result, 1, selection.Adjoint(moved, back, workspace));
    }
}
