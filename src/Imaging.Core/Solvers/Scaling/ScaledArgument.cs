using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// h(s·u) for a convex h, with its gradient; or, if h is rough, with the prox of h at a step of s² for each element.
/// </summary>
internal sealed class ScaledArgument(Functional h, NdArray scales, bool isRough) : Functional
{
    private readonly Functional? weighted =
        isRough ? CoordinateSteps.Weighted(h, scales.Space, scales.Real() * scales.Real()) : null;

    public override Space Space => scales.Space;

    public override FunctionalTraits Traits =>
        new() { HasProx = isRough, HasGradient = !isRough, IsConvex = true, IsConstraint = h.Known.IsConstraint };

    internal override bool Constrains => h.Constrains;

    internal override bool HasDomain => h.HasDomain;

    /// <summary>Divides each real number by its own scale, in place.</summary>
    public static NdArray Divide(NdArray values, NdArray scales)
    {
        Launch.Map<Quotient>([values, scales]);
        return values;
    }

    public override string ToString() => h.ToString();

    protected internal override double ValueCore(NdArray u, Workspace workspace)
    {
        using var lease = workspace.Rent(Space, out NdArray x);
        return h.ValueCore(Scaled(u, x), workspace);
    }

    protected internal override void GradientCore(NdArray u, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(Space, out NdArray x);
        h.GradientCore(Scaled(u, x), result, workspace);
        SmoothPart.Weighted(result, scales);
    }

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(Space, out NdArray x);
        weighted!.ProxCore(Scaled(v, x), step, result, workspace);
        Divide(result, scales);
    }

    private NdArray Scaled(NdArray u, NdArray x) => SmoothPart.Weighted(x.SetScaled(1, u), scales);

    private readonly struct Quotient : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Store(0, at.Load(0) / at.Load(1));
    }
}
