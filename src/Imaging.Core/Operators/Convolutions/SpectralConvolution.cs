namespace Imaging;

/// <summary>
/// A periodic convolution in the Fourier basis, or a reflecting one with a symmetric kernel in the cosine basis.
/// </summary>
internal sealed class SpectralConvolution : LinearOperator
{
    private readonly ConvolutionKernel kernel;
    private readonly Diagonalization diagonal;

    // A solver that takes the diagonalisation may never apply the operator.
    private readonly Lazy<(SpectralTransform Transform, NdArray Factors)> filter;
    private readonly Lazy<NdArray> squared;

    public SpectralConvolution(Space space, ConvolutionKernel kernel, Basis basis)
        : base(space, space)
    {
        (this.kernel, diagonal) = (kernel, new(kernel.Bases(space, basis), () => kernel.Spectrum(space, basis)));
        filter = new(() =>
        {
            var transform = SpectralTransform.For(space, diagonal.Bases);
            using NdArray spectrum = diagonal.Spectrum();
            return (transform, transform.Arrange(spectrum));
        });
        squared = new(() => filter.Value.Factors.Like().SetProduct(filter.Value.Factors, filter.Value.Factors, conjugate: true));
    }

    public override string ToString() => nameof(Convolution);

    /// <summary>Makes the filter now, which takes several arrays for a moment.</summary>
    public void Prepare() => _ = filter.Value;

    /// <summary>Applies it or its adjoint. Here the result may be x itself.</summary>
    public NdArray Filter(NdArray x, NdArray result, Workspace workspace, bool adjoint) =>
        filter.Value.Transform.Filter(x, filter.Value.Factors, result, workspace, conjugate: adjoint);

    internal override void Gram(NdArray x, NdArray result, Workspace workspace) =>
        filter.Value.Transform.Filter(x, squared.Value, result, workspace);

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) =>
        Filter(x, result, workspace, adjoint: false);

    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) =>
        Filter(y, result, workspace, adjoint: true);

    /// <summary>Σ|h| is the norm if no sample is negative. Otherwise the spectrum gives it.</summary>
    protected override OperatorStructure Describe() =>
        new() { Diagonal = diagonal, NormBound = kernel.IsNonNegative ? kernel.AbsoluteSum : null };
}
