namespace Imaging;

/// <summary>
/// Total variation, Σ‖∇x‖₂: an <see cref="L21Norm"/> of a <see cref="FiniteDifference"/> along the space axes. Colour channels
/// share one root, so their edges stay together; batch axes are left apart.
/// </summary>
public sealed class TotalVariation : Functional
{
    /// <summary>False gives the anisotropic form, Σ‖∇x‖₁, which treats every axis and channel by itself.</summary>
    public bool Isotropic { get; init; } = true;

    /// <summary>What follows the last sample.</summary>
    public Boundary Boundary { get; init; }

    /// <inheritdoc/>
    public override FunctionalTraits Traits => new() { IsConvex = true };

    private protected override Functional Realize(Space space) =>
        (Isotropic ? new L21Norm() : (Functional)new L1Norm()).Of(new FiniteDifference(space, Boundary));
}
