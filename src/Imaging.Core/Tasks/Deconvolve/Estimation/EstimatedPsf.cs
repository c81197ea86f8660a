namespace Imaging;

/// <summary>A kernel that was found in a photograph. It is inexact, and a deconvolution allows for that without a warning.</summary>
/// <param name="kernel">A plane in float64 on the host, which is kept.</param>
internal sealed class EstimatedPsf(NdArray kernel) : Psf
{
    public override string ToString() => $"of {string.Join('×', kernel.Shape)} samples";

    internal override NdArray Lay(Space space) => Place(kernel.Copy(), space);
}
