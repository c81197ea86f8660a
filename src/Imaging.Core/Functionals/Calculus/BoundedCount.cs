using Imaging.Kernels;

namespace Imaging;

/// <summary>The exact prox, within bounds, of a functional that sees only which elements are zero.</summary>
/// <remarks>
/// An element that is kept goes to c, the nearest value to v within the bounds. That saves ½(v² − (v − c)²) over a zero, which is
/// what keeping s = √(c(2v − c)) would save with no bounds. So the functional's own prox at s says which elements to keep.
/// </remarks>
internal sealed class BoundedCount : Functional
{
    private readonly Functional count;
    private readonly double lower;
    private readonly double upper;

    private BoundedCount(Functional count, double lower, double upper) =>
        (this.count, this.lower, this.upper) = (count, lower, upper);

    public override Space? Space => count.Space;

    public override FunctionalTraits Traits => new() { HasValue = false, HasProx = true };

    /// <summary>Null for any other functional, and for a limit on the count where the bounds allow no zero.</summary>
    public static Functional? Of(Functional f, double lower, double upper) =>
        !Symmetry.CountsNonZeros(f) ? null
        : lower <= 0 && upper >= 0 ? new BoundedCount(f, lower, upper)
        : f.Constrains ? null
        : new Box(lower, upper);

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(v.Space, out NdArray savings);
        double least = v.Type.Round(lower), most = v.Type.Round(upper);
        Launch.Map<Saving>([savings, v], least, most);
        count.ProxCore(savings, step, result, workspace);
        Launch.Map<Keeping>([result, v], least, most);
    }

    internal override Functional? Reweighted(NdArray factors)
    {
        Functional? weighted = count is ScaledFunctional scaled
            ? scaled.Inner.Reweighted(scaled.Weight * factors)
            : count.Reweighted(factors);
        return weighted is null ? null : new BoundedCount(weighted, lower, upper);
    }

    private protected override Functional Realize(Space space) => new BoundedCount(count.For(space), lower, upper);

    private readonly struct Saving : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V v = at.Load(1), c = LaneMath.Clamp(v, at.Parameter(0), at.Parameter(1));
            at.Store(0, V.Sqrt(V.Abs(c)) * V.Sqrt(V.Abs(v + (v - c))));
        }
    }

    private readonly struct Keeping : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) =>
            at.Store(0, V.IfEqual(at.Load(0), default, default, LaneMath.Clamp(at.Load(1), at.Parameter(0), at.Parameter(1))));
    }
}
