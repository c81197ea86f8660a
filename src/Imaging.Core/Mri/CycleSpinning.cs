namespace Imaging.Mri;

/// <summary>
/// The mean, over all shifts of the picture, of soft thresholding in an orthogonal wavelet basis. A mean of proxes is the prox of
/// some convex function (Bauschke et al., 2008), so FISTA converges with it, although that function has no formula.
/// </summary>
internal sealed class CycleSpinning : Functional
{
    private readonly UndecimatedWaveletTransform frame;
    private readonly Functional norm;

    public CycleSpinning(Space space)
    {
        frame = new(space, Sparsity.Wavelet, Sparsity.Levels);
        norm = new L1Norm { Weights = frame.SparsityWeights() }.For(frame.Range);
    }

    /// <summary>The norm that it stands for, for solvers that need a value.</summary>
    public static WaveletSparsity Sparsity { get; } = new() { Wavelet = Wavelet.Haar, Levels = 2, Undecimated = true };

    public override Space Space => frame.Domain;

    public override FunctionalTraits Traits => new() { HasValue = false, HasProx = true };

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
    {
        using var first = workspace.Rent(frame.Range, out NdArray bands);
        using var second = workspace.Rent(frame.Range, out NdArray shrunk);
        norm.ProxCore(frame.Apply(v, bands, workspace), step, shrunk, workspace);
        frame.Adjoint(shrunk, result, workspace);
    }
}
