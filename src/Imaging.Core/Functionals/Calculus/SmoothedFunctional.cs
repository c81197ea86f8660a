namespace Imaging;

/// <summary>The smoothing of a functional, such as total variation, whose terms are not known until it has a space.</summary>
internal sealed class SmoothedFunctional(Functional inner, double mu) : Functional
{
    public override FunctionalTraits Traits => new() { HasValue = inner.Traits.HasValue, HasGradient = true, IsConvex = true };

    public override string ToString() => Invariant($"{inner} smoothed by {mu:G4}");

    private protected override Functional Realize(Space space) =>
        (inner.For(space) is var realized && realized.GetType() != inner.GetType() ? realized.Smooth(mu) : inner.Envelope(mu))
            .For(space);
}
