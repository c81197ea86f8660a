namespace Imaging;

/// <summary>The constraint Re⟨a, x⟩ = b.</summary>
public sealed class Hyperplane : Functional
{
    private readonly PlaneSet body;

    /// <param name="normal">a, which is not zero. It is borrowed, and must not change.</param>
    /// <param name="offset">b.</param>
    public Hyperplane(NdArray normal, double offset) => body = new(this, normal, offset, oneSided: false);

    /// <inheritdoc/>
    public override Space Space => body.Space;

    /// <inheritdoc/>
    public override FunctionalTraits Traits => LeafFunctional.ConvexSet;

    /// <summary>
    /// The point x of the plane that is nearest to v in the Bregman distance h(x) − h(v) − Re⟨∇h(v), x − v⟩ of h = ‖·‖ᵖ/p.
    /// It is found on the host.
    /// </summary>
    /// <param name="v">The point to project.</param>
    /// <param name="power">p, above 1.</param>
    /// <param name="norm">The r of the ℓᵣ norm, above 1; by default p. With 2, h is a power of the Euclidean norm.</param>
    public NdArray BregmanProjection(NdArray v, double power, double? norm = null)
    {
        Space.Require(v.RequireFinite("The point").Space, "The point");
        var map = new DualityMap(power, norm ?? power, Space.Type.Parts);
        NdArray result = v.Like();
        Host.Compute(v, result, (from, to) => map.Project(from, Host.Read(body.Normal), body.Offset).CopyTo(to));
        return result;
    }

    private protected override Functional Realize(Space space) => body;
}

/// <summary>The constraint Re⟨a, x⟩ ≤ b.</summary>
public sealed class HalfSpace : Functional
{
    private readonly PlaneSet body;

    /// <inheritdoc cref="Hyperplane(NdArray, double)"/>
    public HalfSpace(NdArray normal, double offset) => body = new(this, normal, offset, oneSided: true);

    /// <inheritdoc/>
    public override Space Space => body.Space;

    /// <inheritdoc/>
    public override FunctionalTraits Traits => LeafFunctional.ConvexSet;

    private protected override Functional Realize(Space space) => body;
}

/// <summary>A hyperplane, or the half-space below it.</summary>
internal sealed class PlaneSet(Functional description, NdArray normal, double offset, bool oneSided)
    : LeafFunctional(description, normal.Space)
{
    private const int MaxPasses = 4;

    private readonly double square = normal.RequireFinite("The normal").Dot(normal) is > 0 and double positive
        ? positive
        : throw new ArgumentException("The normal is zero everywhere, so it defines no plane.");

    public NdArray Normal => normal;

    public double Offset { get; } = double.IsFinite(offset)
        ? offset
        : throw new ArgumentException(Invariant($"The offset of a plane must be finite, but it is {offset}."));

    protected internal override double ValueCore(NdArray x, Workspace workspace) =>
        Indicator(IsRounding(Excess(x, Offset), x.Norm()));

    // A point from far away lands with the rounding of where it came from, which another pass removes.
    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
    {
        result.SetCombination(1, v, -Excess(v, Offset) / square, normal);
        for (int pass = 0; pass < MaxPasses; pass++)
        {
            double excess = Excess(result, Offset);
            if (!double.IsFinite(excess) || IsRounding(excess, result.Norm()))
                return;
            result.SetCombination(1, result, -excess / square, normal);
        }

        // Only rounding is left of v, which lay along the normal.
        result.SetScaled(Offset / square, normal);
    }

    internal override void ConjugateProx(NdArray v, double step, NdArray result, Workspace workspace) =>
        result.SetScaled(Excess(v, step * Offset) / square, normal);

    /// <summary>λb at p = λa, to within rounding; for a half-space λ must not be negative.</summary>
    internal override double ConjugateOfScaled(NdArray p, double scale, Workspace workspace)
    {
        using var lease = workspace.Rent(Space, out NdArray rest);
        double multiple = p.Dot(normal) / square;
        bool parallel = rest.SetCombination(1, p, -multiple, normal).Norm() <= 16 * Epsilon * p.Norm();
        return (scale * multiple * Offset) + Indicator(parallel && !(oneSided && scale * multiple < 0));
    }

    private double Excess(NdArray x, double level) => oneSided ? Math.Max(0, x.Dot(normal) - level) : x.Dot(normal) - level;

    private bool IsRounding(double excess, double length) => Math.Abs(excess) <= 8 * Epsilon * Math.Sqrt(square) * length;
}
