namespace Imaging;

/// <summary>The linear form Re⟨c, x⟩.</summary>
/// <param name="coefficients">c. It is borrowed, and must not change during a solve.</param>
public sealed class LinearForm(NdArray coefficients) : Functional
{
    private readonly NdArray coefficients = coefficients.RequireFinite("The array of coefficients");

    /// <inheritdoc/>
    public override Space Space => coefficients.Space;

    /// <inheritdoc/>
    public override FunctionalTraits Traits => FunctionalTraits.Simple with { HasGradient = true, Lipschitz = 0 };

    internal NdArray Coefficients => coefficients;

    private protected override Functional Realize(Space space) => new Body(this, coefficients);

    private sealed class Body(Functional description, NdArray c) : LeafFunctional(description, c.Space)
    {
        protected internal override double ValueCore(NdArray x, Workspace workspace) => x.Dot(c);

        protected internal override void GradientCore(NdArray x, NdArray result, Workspace workspace) => c.CopyTo(result);

        protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace) =>
            result.SetCombination(1, v, -step, c);

        internal override void ConjugateProx(NdArray v, double step, NdArray result, Workspace workspace) => c.CopyTo(result);

        /// <summary>Zero at c, to within rounding, and infinite elsewhere.</summary>
        internal override double ConjugateOfScaled(NdArray p, double scale, Workspace workspace)
        {
            using var lease = workspace.Rent(Space, out NdArray difference);
            return Indicator(difference.SetCombination(scale, p, -1, c).Norm() <= 32 * Epsilon * c.Norm());
        }
    }
}
