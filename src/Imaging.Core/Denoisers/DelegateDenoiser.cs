namespace Imaging;

/// <summary>A user's function. It may overwrite, keep or return its argument, and may keep what it returns.</summary>
internal sealed class DelegateDenoiser(Func<NdArray, double, NdArray> denoise) : Denoiser
{
    private const string Returned = "What the denoising function returned";

    public override string ToString() => nameof(Denoiser);

    protected override void DenoiseCore(NdArray noisy, double sigma, NdArray result, Workspace workspace)
    {
        NdArray clean = denoise(noisy.Copy(), sigma)
            ?? throw new ArgumentException($"{Returned} is null, but must be {noisy.Space}.");
        noisy.Space.Require(clean.Space, Returned);
        clean.RequireFinite(Returned).CopyTo(result);
    }
}
