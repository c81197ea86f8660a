using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// f within bounds, in the two cases where a clamp and the prox of f give the exact prox: see <see cref="Symmetry"/>.
/// </summary>
internal sealed class BoundedFunctional : Functional
{
    private readonly double lower;
    private readonly double upper;
    private readonly bool clampsFirst;

    private BoundedFunctional(Functional inner, double lower, double upper, bool clampsFirst) =>
        (Inner, this.lower, this.upper, this.clampsFirst) = (inner, lower, upper, clampsFirst);

    public Functional Inner { get; }

    public override Space? Space => Inner.Space;

    public override FunctionalTraits Traits => new()
    {
        HasValue = false,
        HasProx = true,
        HasConjugate = clampsFirst && Inner.Traits.HasConjugate,
        IsConvex = Inner.Traits.IsConvex,
    };

    /// <summary>Null where neither theorem applies.</summary>
    public static BoundedFunctional? Of(Functional f, double lower, double upper) =>
        lower == 0 && double.IsPositiveInfinity(upper) && Symmetry.GrowsWithMagnitudes(f)
            ? new(f, lower, upper, clampsFirst: true)
        : Symmetry.CommutesWithClamps(f) ? new(f, lower, upper, clampsFirst: false)
        : null;

    /// <summary>Writes x within the bounds, and returns it.</summary>
    public NdArray Clamp(NdArray x, NdArray result)
    {
        Launch.Map<RealKernels.Clamp>([result, x], x.Type.Round(lower), x.Type.Round(upper));
        return result;
    }

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
    {
        if (clampsFirst)
        {
            using var lease = workspace.Rent(v.Space, out NdArray positive);
            Inner.ProxCore(Clamp(v, positive), step, result, workspace);
        }
        else
        {
            Inner.ProxCore(v, step, result, workspace);
            Clamp(result, result);
        }
    }

    // A negative slope gains nothing over x ≥ 0.
    protected internal override double ConjugateCore(NdArray p, Workspace workspace)
    {
        using var lease = workspace.Rent(p.Space, out NdArray positive);
        return clampsFirst ? Inner.ConjugateCore(Clamp(p, positive), workspace) : base.ConjugateCore(p, workspace);
    }

    private protected override Functional Realize(Space space) =>
        new BoundedFunctional(Inner.For(space), lower, upper, clampsFirst);
}
