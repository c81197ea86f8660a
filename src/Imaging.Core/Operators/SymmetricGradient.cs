namespace Imaging;

/// <summary>The symmetric part ½(∂ᵢvⱼ + ∂ⱼvᵢ) of the differences of a field v, whose first axis has its components.</summary>
internal sealed class SymmetricGradient : LinearOperator
{
    private readonly FiniteDifference jacobian;
    private readonly Transpose swap;

    public SymmetricGradient(FiniteDifference jacobian)
        : base(jacobian.Domain, jacobian.Range) =>
        (this.jacobian, swap) = (jacobian, new Transpose(Range, [1, 0, .. Enumerable.Range(2, Range.Rank - 2)]));

    // Taking the symmetric part is an orthogonal projection.
    internal override IEnumerable<Diagonalization> GramBounds(Space frame) => jacobian.GramBounds(frame);

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) =>
        Symmetric(jacobian.Apply(x, result, workspace), result, workspace);

    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(Range, out NdArray symmetric);
        jacobian.Adjoint(symmetric.SetCombination(0.5, y, 0.5, swap.Apply(y, symmetric, workspace)), result, workspace);
    }

    protected override OperatorStructure Describe() => new() { NormBound = jacobian.NormBound };

    private void Symmetric(NdArray matrices, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(Range, out NdArray swapped);
        result.SetCombination(0.5, matrices, 0.5, swap.Apply(matrices, swapped, workspace));
    }
}
