namespace Imaging;

/// <summary>C·diag(s). It vouches for nothing, since the product of the two norms would be far too large a bound.</summary>
internal sealed class ScaledColumns(LinearOperator inner, NdArray scales) : LinearOperator(inner.Domain, inner.Range)
{
    public override string ToString() => inner.ToString();

    protected override void ApplyCore(NdArray u, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(Domain, out NdArray x);
        inner.Apply(SmoothPart.Weighted(x.SetScaled(1, u), scales), result, workspace);
    }

    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) =>
        SmoothPart.Weighted(inner.Adjoint(y, result, workspace), scales);
}
