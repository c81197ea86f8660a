namespace Imaging;

/// <summary>
/// ‖x‖₁ − β‖x‖₂, which favours sparse arrays more than the ℓ₁ norm does, and is not convex. The prox is Lou and Yan's (2018).
/// It passes through the host when it keeps at most one element.
/// </summary>
/// <param name="beta">β, from 0 to 1.</param>
public sealed class L1MinusL2(double beta = 1) : Functional
{
    private readonly double beta = beta is >= 0 and <= 1
        ? beta
        : throw new ArgumentException(Invariant($"The share of the ℓ₂ norm must lie between 0 and 1, but it is {beta}."));

    /// <inheritdoc/>
    public override FunctionalTraits Traits => LeafFunctional.NonConvex;

    private protected override Functional Realize(Space space) => new Body(this, space, beta);

    private sealed class Body(Functional description, Space space, double beta) : LeafFunctional(description, space)
    {
        private readonly Functional l1 = new L1Norm().For(space);
        private readonly Lazy<Functional> largest = new(() => new L0Ball(1).For(space));

        protected internal override double ValueCore(NdArray x, Workspace workspace) =>
            l1.ValueCore(x, workspace) - (beta * x.Norm());

        // Soft thresholding gives the direction, or the largest element does if that leaves nothing.
        protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
        {
            l1.ProxCore(v, step, result, workspace);
            double length = result.Norm(), growth = beta * step;
            if (length == 0)
            {
                largest.Value.ProxCore(v, step, result, workspace);
                (length, growth) = (result.Norm(), (beta - 1) * step);
            }

            result.SetScaled(length == 0 ? 0 : Math.Max(0, 1 + (growth / length)), result);
        }
    }
}
