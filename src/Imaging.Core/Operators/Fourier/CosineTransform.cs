namespace Imaging;

/// <summary>
/// The orthonormal DCT-II, X[k] = √(c/n)·Σ x[j]·cos(π(j + ½)k/n) with c = 1 for k = 0 and else 2, along some axes. Its adjoint
/// is its inverse.
/// </summary>
/// <param name="space">The domain and the range, real or complex.</param>
/// <param name="axes">The axes to transform; by default, the space axes.</param>
public sealed class CosineTransform(Space space, int[]? axes = null) : LinearOperator(space, space)
{
    private readonly SpectralTransform transform = SpectralTransform.Along(space, Basis.Cosine, axes);

    internal IReadOnlyList<Basis> Bases => transform.Bases;

    /// <inheritdoc/>
    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => transform.Forward(x, result, workspace);

    /// <inheritdoc/>
    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) =>
        transform.Inverse(y, result, workspace);

    /// <inheritdoc/>
    protected override OperatorStructure Describe() => new() { GramScale = 1, CoGramScale = 1 };
}
