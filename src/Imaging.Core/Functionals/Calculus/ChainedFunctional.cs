namespace Imaging;

/// <summary>f(F(x)) for a nonlinear F, with the gradient J(x)ᴴ∇f(F(x)).</summary>
internal sealed class ChainedFunctional(Functional outer, Operator inner) : Functional
{
    private readonly Functional realized = outer.For(inner.Range);

    /// <summary>f, realised.</summary>
    public Functional Outer => realized;

    public Operator Inner => inner;

    public override Space Space => inner.Domain;

    public override FunctionalTraits Traits => new()
    {
        HasValue = realized.Known.HasValue,
        HasGradient = realized.Known.HasGradient,
        IsConstraint = realized.Known.IsConstraint,
    };

    internal override bool Constrains => realized.Constrains;

    internal override bool HasDomain => realized.HasDomain;

    private Action<NdArray, NdArray, Workspace> OuterGradient => field ??= realized.GradientCore;

    public override string ToString() => $"{outer} of {inner}";

    protected internal override double ValueCore(NdArray x, Workspace workspace)
    {
        using var lease = workspace.Rent(inner.Range, out NdArray image);
        return realized.ValueCore(inner.Apply(x, image, workspace), workspace);
    }

    protected internal override void GradientCore(NdArray x, NdArray result, Workspace workspace) =>
        inner.PullBack(x, OuterGradient, result, workspace);

    internal override Functional Constraints() => realized.Constrains ? (0 * outer).Of(inner) : new ZeroFunctional(Space);

    internal override Functional Smooth(double smoothing) => realized.Smooth(smoothing).Of(inner);
}
