using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Functions of AᴴA, each as one filter in the basis where that is diagonal. The result may be the argument itself.
/// </summary>
internal sealed class GramFilter
{
    private readonly SpectralTransform transform;
    private readonly NdArray spectrum;

    // An eigenvalue up to this counts as zero. A stencil's spectrum is exact to its last digits even where it is small.
    private readonly double rounding;

    public GramFilter(LinearOperator a, Diagonalization gram)
    {
        transform = SpectralTransform.For(a.Domain, gram.Bases);
        using NdArray whole = gram.Spectrum(), arranged = transform.Arrange(whole);
        spectrum = arranged.Real();
        rounding = a.Stencil is null ? Math.Pow(16 * spectrum.Type.Epsilon, 2) * spectrum.Max() : 0;
        HasKernel = spectrum.Min() <= rounding;
    }

    /// <summary>Whether A takes anything but zero to zero.</summary>
    public bool HasKernel { get; }

    /// <summary>(AᴴA + shift·I)⁻¹x; with no shift, the pseudo-inverse.</summary>
    public NdArray Solve(NdArray x, double shift, NdArray result, Workspace workspace) =>
        Filter(x, shift, 1, 0, result, workspace);

    /// <summary>The projection on the kernel of A.</summary>
    public NdArray Kernel(NdArray x, NdArray result, Workspace workspace) => Filter(x, 0, 0, 1, result, workspace);

    private NdArray Filter(NdArray x, double shift, double numerator, double onKernel, NdArray result, Workspace workspace)
    {
        using var first = workspace.Rent(spectrum.Space, out NdArray real);
        using var second = workspace.Rent(transform.SpectrumSpace, out NdArray complex);
        Launch.Map<Factors>([real, spectrum], shift, shift > 0 ? 0 : rounding, numerator, onKernel);
        if (complex.Space.IsComplex)
            Launch.MapPairs<ComplexKernels.FromParts>([complex, real]);
        return transform.Filter(x, complex.Space.IsComplex ? complex : real, result, workspace);
    }

    private readonly struct Factors : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V shifted = at.Load(1) + at.Parameter(0);
            at.Store(0, V.IfLess(at.Parameter(1), shifted, at.Parameter(2) / shifted, at.Parameter(3)));
        }
    }
}
