namespace Imaging;

/// <summary>The operator that changes nothing.</summary>
public sealed class Identity(Space space) : LinearOperator(space, space)
{
    internal override LinearOperator Column(int block) => new BlockOperator(Domain, block).H;

    /// <inheritdoc/>
    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => x.CopyTo(result);

    /// <inheritdoc/>
    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) => y.CopyTo(result);

    /// <inheritdoc/>
    protected override OperatorStructure Describe() =>
        new() { GramScale = 1, CoGramScale = 1, Diagonal = Diagonalization.Constant(Domain, 1) };
}
