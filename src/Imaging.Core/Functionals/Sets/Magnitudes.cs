namespace Imaging;

/// <summary>
/// The constraint |xᵢ| = mᵢ, on a real or complex array. It is not convex. The projection keeps each phase, and gives a
/// zero the phase π/4, or the sign +. Of a unitary transform, it is the data constraint of phase retrieval.
/// </summary>
/// <param name="magnitudes">
/// m: real, none negative, in the argument's shape and precision. They are copied. An axis of length 1 is repeated.
/// </param>
public sealed class Magnitudes(NdArray magnitudes) : Functional
{
    private readonly NdArray magnitudes = Groups.RequireNotNegative(magnitudes, "magnitude").Copy();

    /// <inheritdoc/>
    public override FunctionalTraits Traits => LeafFunctional.NonConvex with { IsConstraint = true, HasConjugate = true };

    private protected override Functional Realize(Space space) =>
        new Body(this, Groups.Spread(magnitudes, space, 0, "magnitude"), magnitudes.Max());

    private sealed class Body(Functional description, NdArray spread, double largest) : LeafFunctional(description, spread.Space)
    {
        private readonly double square = spread.Dot(spread);

        private readonly ProfileFunctional<Profile> profile = new(nameof(Magnitudes), spread.Space, 0, description.Traits)
        {
            Shapes = spread,
            Unit = largest > 0 ? largest : 1,
        };

        protected internal override double ValueCore(NdArray x, Workspace workspace) =>
            Indicator(profile.ValueCore(x, workspace) <= Math.Pow(8 * Epsilon, 2) * square);

        protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace) =>
            profile.ProxCore(v, step, result, workspace);

        internal override double ConjugateOfScaled(NdArray p, double scale, Workspace workspace) =>
            profile.ConjugateOfScaled(p, scale, workspace);
    }

    /// <summary>The set r = a. Its value stands for the squared distance from it.</summary>
    private readonly struct Profile : IProfile
    {
        [MethodImpl(AggressiveInlining)]
        static V IProfile.Value<V>(V r, V a) => (r - a) * (r - a);

        [MethodImpl(AggressiveInlining)]
        static V IProfile.Gain<V>(V r, V a) => default;

        [MethodImpl(AggressiveInlining)]
        static V IProfile.Prox<V>(V r, V t, V a, out V removed)
        {
            removed = r - a;
            return a;
        }

        [MethodImpl(AggressiveInlining)]
        static V IProfile.Conjugate<V>(V r, V a) => a * r;
    }
}
