namespace Imaging;

/// <summary>
/// Convolution that keeps every result which the argument reaches. It is the adjoint of the <see cref="Boundary.Valid"/>
/// convolution of the larger frame with the conjugate of the reversed kernel, and so has all its routes.
/// </summary>
internal sealed class FullConvolution : LinearOperator
{
    private readonly ConvolutionKernel kernel;
    private readonly LinearOperator adjointOfValid;

    public FullConvolution(Space space, ConvolutionKernel kernel)
        : base(space, kernel.FullFrame(space))
    {
        this.kernel = kernel;
        using NdArray reversed = kernel.Mirrored(~0, space.Type), conjugate = reversed.Conjugate();
        adjointOfValid = new Convolution(Range, conjugate, Boundary.Valid).H;
    }

    /// <summary>AᴴA is the blur by the kernel's autocorrelation, which the edges change only near them.</summary>
    internal override Diagonalization? NearGram() => new Convolution(Domain, kernel, Boundary.Reflect, null).NearGram();

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) =>
        adjointOfValid.Apply(x, result, workspace);

    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) =>
        adjointOfValid.Adjoint(y, result, workspace);

    protected override OperatorStructure Describe() => adjointOfValid.Structure;
}
