using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The unitary discrete Fourier transform, X[k] = Σ x[j]·exp(−2πi·jk/n)/√n, along some axes. Zero frequency comes first. The
/// range is complex; for a real domain it holds the full spectrum, and the adjoint is the real part of the inverse.
/// </summary>
public sealed class FourierTransform : LinearOperator
{
    private readonly SpectralTransform transform;

    /// <param name="space">The domain. Any length will do; those without a prime factor above 7 are fastest.</param>
    /// <param name="axes">The axes to transform; by default, the space axes.</param>
    public FourierTransform(Space space, int[]? axes = null)
        : base(space, space.To(space.Type.Complex)) => transform = SpectralTransform.Along(Range, Basis.Fourier, axes);

    internal IReadOnlyList<Basis> Bases => transform.Bases;

    /// <inheritdoc/>
    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace)
    {
        if (!Domain.IsComplex)
            Launch.MapPairs<ComplexKernels.FromParts>([result, x]);
        transform.Forward(Domain.IsComplex ? x : result, result, workspace);
    }

    /// <inheritdoc/>
    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace)
    {
        if (Domain.IsComplex)
        {
            transform.Inverse(y, result, workspace);
            return;
        }

        using var lease = workspace.Rent(Range, out NdArray complex);
        Launch.MapPairs<ComplexKernels.Part>([result, transform.Inverse(y, complex, workspace)], 0);
    }

    /// <inheritdoc/>
    protected override OperatorStructure Describe() => new() { GramScale = 1, CoGramScale = Domain.IsComplex ? 1 : null };
}
