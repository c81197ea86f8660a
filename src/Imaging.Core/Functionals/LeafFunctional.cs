namespace Imaging;

/// <summary>A functional realised for one space, which solvers take whole.</summary>
/// <param name="description">The public functional that it works for, whose name and traits it has.</param>
/// <param name="space">Its argument's space.</param>
internal abstract class LeafFunctional(Functional description, Space space) : Functional
{
    public Functional Description => description;

    public sealed override Space Space => space;

    public sealed override FunctionalTraits Traits => description.Traits;

    /// <summary>The traits of a convex set with a projection and a support function.</summary>
    public static FunctionalTraits ConvexSet { get; } = FunctionalTraits.Simple with { IsConstraint = true };

    /// <summary>The traits of a functional that is not convex, and whose prox gives one of the global minimisers.</summary>
    public static FunctionalTraits NonConvex { get; } = new() { HasProx = true };

    protected double Epsilon => space.Type.Epsilon;

    public static double Indicator(bool inside) => inside ? 0 : double.PositiveInfinity;

    public static double NotNegative(double value, string what) => value >= 0 && double.IsFinite(value)
        ? value
        : throw new ArgumentException(Invariant($"{what} must be finite and not negative, but it is {value}."));

    public static double Positive(double value, string what) => value > 0 && double.IsFinite(value)
        ? value
        : throw new ArgumentException(Invariant($"{what} must be positive and finite, but it is {value}."));

    public static Space Ordered(Space space, Functional description) => space.IsComplex
        ? throw new ArgumentException($"{description} needs a real argument, but it is {space}: complex numbers have no order.")
        : space;

    public sealed override string ToString() => description.ToString();

    protected internal sealed override double ConjugateCore(NdArray p, Workspace workspace) => ConjugateOfScaled(p, 1, workspace);

    internal override double ConjugateOfScaled(NdArray p, double scale, Workspace workspace) => base.ConjugateCore(p, workspace);
}
