namespace Imaging;

/// <summary>A plane whose opposite edges meet, on which blurs and correlations are products of spectra.</summary>
internal sealed class PeriodicFrame : IDisposable
{
    private readonly SpectralTransform transform;
    private readonly Workspace workspace = new();

    /// <param name="like">Gives the element type and the device.</param>
    /// <param name="least">The least length of each axis.</param>
    public PeriodicFrame(Space like, IEnumerable<long> least)
    {
        Space = like.WithShape([.. least.Select(SpectralTransform.GoodLength)]);
        transform = SpectralTransform.Along(Space, Basis.Fourier, axes: null);
        using NdArray differences = Transfer(NdArray.Wrap<double>(new double[] { 0, -1, 0, -1, 4, -1, 0, -1, 0 }, 3, 3));
        Laplacian = differences.Abs();
    }

    public Space Space { get; }

    /// <summary>The spectrum of ∇ᴴ∇, as a real array.</summary>
    public NdArray Laplacian { get; }

    /// <summary>The unitary spectrum of a picture.</summary>
    public NdArray Spectrum(NdArray picture, NdArray? result = null) =>
        transform.Forward(picture, result ?? NdArray.Uninitialized(transform.SpectrumSpace), workspace);

    /// <summary>The picture of a spectrum, which it destroys.</summary>
    public NdArray Picture(NdArray spectrum, NdArray? result = null) =>
        transform.Inverse(spectrum, result ?? NdArray.Uninitialized(Space), workspace);

    /// <summary>The factors by which a kernel multiplies a spectrum. The kernel has odd lengths, and is on the host.</summary>
    public NdArray Transfer(NdArray kernel)
    {
        Pad wrap = WrapFor(kernel.Space);
        using var laid = new NdArray(wrap.Range);
        using NdArray placed = (Math.Sqrt(Space.Length) * kernel).On(Space.Type, Space.Device);
        laid.SetSlice([0, 0], placed);
        using NdArray centred = wrap.Adjoint(laid);
        return Spectrum(centred);
    }

    /// <summary>A picture blurred by a <see cref="Transfer"/> function.</summary>
    public NdArray Filter(NdArray picture, NdArray transfer, NdArray? result = null) =>
        transform.Filter(picture, transfer, result ?? picture.Like(), workspace);

    /// <summary>The correlation of two pictures at the lags around zero, on the host.</summary>
    /// <param name="products">One's spectrum times the conjugate of the other's. It is destroyed.</param>
    /// <param name="lags">A space of odd lengths.</param>
    public NdArray Correlation(NdArray products, Space lags)
    {
        using NdArray all = Picture(products);
        using NdArray centred = WrapFor(lags).Apply(all);
        using NdArray near = centred.Slice([0, 0], [.. lags.Shape]);
        return Math.Sqrt(Space.Length) * near.On(lags.Type, lags.Device);
    }

    public void Dispose()
    {
        Laplacian.Dispose();
        workspace.Dispose();
    }

    /// <summary>Puts what lies before the frame's origin in front of it, so that a kernel's samples are side by side.</summary>
    private Pad WrapFor(Space kernel) => new(Space, [.. kernel.Shape.Select(length => length / 2)], [0, 0], Boundary.Periodic);
}
