namespace Imaging;

/// <summary>The constraint ‖x − centre‖₂ ≤ radius. Of an operator, it says that the data is met to within the noise.</summary>
public sealed class L2Ball : Functional
{
    private readonly NdArray center;
    private readonly double radius;

    // A point on the sphere is off it by the rounding of its coordinates.
    private readonly double rounding;

    /// <param name="center">It is borrowed, and must not change during a solve.</param>
    /// <param name="radius">Zero is allowed.</param>
    public L2Ball(NdArray center, double radius)
    {
        this.center = center.RequireFinite("The centre");
        this.radius = LeafFunctional.NotNegative(radius, "The radius");
        rounding = 4 * center.Type.Epsilon * (center.Norm() + radius);
    }

    /// <inheritdoc/>
    public override Space Space => center.Space;

    /// <inheritdoc/>
    public override FunctionalTraits Traits => FunctionalTraits.Simple with { IsConstraint = true };

    internal override NdArray Anchor => center;

    internal double Radius => radius;

    /// <summary>
    /// The ball that holds the clean data about 97 times in 100: its radius is σ√(m + 2√(2m)), for m real numbers.
    /// </summary>
    /// <param name="data">The centre.</param>
    /// <param name="sigma">The standard deviation of the Gaussian noise in each real number.</param>
    public static L2Ball ForNoise(NdArray data, double sigma) => new(
        data,
        LeafFunctional.NotNegative(sigma, "The noise level")
            * Math.Sqrt(data.Space.Scalars + (2 * Math.Sqrt(2 * data.Space.Scalars))));

    /// <inheritdoc/>
    protected internal override double ValueCore(NdArray x, Workspace workspace) =>
        x.Distance(center) > radius + rounding ? double.PositiveInfinity : 0;

    /// <inheritdoc/>
    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
    {
        double distance = v.Distance(center), kept = distance > radius ? radius / distance : 1;
        result.SetCombination(kept, v, 1 - kept, center);
    }

    /// <inheritdoc/>
    protected internal override double ConjugateCore(NdArray p, Workspace workspace) => p.Dot(center) + (radius * p.Norm());
}
