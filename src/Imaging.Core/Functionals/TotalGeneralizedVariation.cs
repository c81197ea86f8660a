namespace Imaging;

/// <summary>
/// Second-order total generalised variation (Bredies, Kunisch and Pock, 2010): Σ‖∇x − v‖₂ + ratio·Σ‖Ev‖₂, where Ev is the
/// symmetric part of ∇v. It keeps edges as total variation does, and ramps too.
/// </summary>
/// <remarks>
/// The slope v is found along with the picture, so the unknown is the block array (x, v). Write the other terms of
/// <see cref="Picture"/>, as in <c>loss.Of(tgv.Picture) + 0.1 * tgv</c>, and take the first block of the solution.
/// </remarks>
public sealed class TotalGeneralizedVariation : Functional
{
    private readonly Functional body;

    /// <param name="picture">The space of x.</param>
    /// <param name="ratio">The weight of the second-order term.</param>
    /// <param name="boundary">What follows the last sample.</param>
    public TotalGeneralizedVariation(Space picture, double ratio = 2, Boundary boundary = Boundary.Reflect)
    {
        var gradient = new FiniteDifference(picture, boundary);
        var jacobian = new FiniteDifference(gradient.Range, boundary);
        Space = Space.Block(picture, gradient.Range);
        Picture = new BlockOperator(Space, 0);
        var slope = new BlockOperator(Space, 1);
        body = new L21Norm().Of(LinearOperator.SideBySide(gradient, -new Identity(gradient.Range)))
            + (ratio * new L21Norm().Of(new SymmetricGradient(jacobian) * slope));
    }

    /// <summary>The block space of the picture and its slope.</summary>
    public override Space Space { get; }

    /// <summary>Takes the picture from that.</summary>
    public LinearOperator Picture { get; }

    /// <inheritdoc/>
    public override FunctionalTraits Traits => body.Traits;

    private protected override Functional Realize(Space space) => body.For(space);
}
