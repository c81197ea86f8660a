using Imaging.Kernels;

namespace Imaging;

/// <summary>Σ φ(xᵢ, tᵢ) for a user's kernel φ, with the gradient that dual numbers give.</summary>
internal sealed class PointwiseFunctional<K>(Space? space, NdArray? parameters, double t, FunctionalTraits traits) : Functional
    where K : struct, IPointwiseKernel
{
    private readonly PointwiseOperator<K>? map = space is null ? null : new(space, parameters, t);

    public override Space? Space => space;

    public override FunctionalTraits Traits =>
        traits with { HasValue = true, HasGradient = true, HasProx = false, HasConjugate = false };

    public override string ToString() => typeof(K).Name;

    protected internal override double ValueCore(NdArray x, Workspace workspace) => map!.Total(x);

    protected internal override void GradientCore(NdArray x, NdArray result, Workspace workspace) => map!.Slopes(x, result);

    private protected override Functional Realize(Space actual) =>
        space is null ? new PointwiseFunctional<K>(actual, null, t, traits) : this;
}
