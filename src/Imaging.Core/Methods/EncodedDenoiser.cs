namespace Imaging;

/// <summary>
/// A denoiser that takes linear light, and works on its sRGB values, in which σ counts. In linear light, a level that suits the
/// highlights would erase the shadows.
/// </summary>
/// <param name="inner">The denoiser.</param>
/// <param name="white">The value of white.</param>
internal sealed class EncodedDenoiser(Denoiser inner, double white) : Denoiser
{
    public override string? Identity => inner.Identity;

    internal override Denoiser Core => inner.Core;

    public override string ToString() => inner.ToString();

    protected override void DenoiseCore(NdArray noisy, double sigma, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(noisy.Space, out NdArray encoded);
        Kernels.Launch.Map<Kernels.RealKernels.Clamp>([encoded, noisy], 0, double.PositiveInfinity);
        inner.Denoise(Srgb.Encode(encoded, white), sigma, result, workspace);
        Srgb.DecodeInPlace(result, white);
    }
}
