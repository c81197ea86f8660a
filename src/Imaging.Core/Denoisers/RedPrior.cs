namespace Imaging;

/// <summary>
/// Regularisation by denoising: the force x − D(x), which is Lipschitz with 2 if the denoiser does not expand distances.
/// </summary>
internal sealed class RedPrior(Denoiser denoiser, double sigma) : Functional
{
    public double Sigma => sigma;

    public override Space? Space => denoiser.Space;

    public override FunctionalTraits Traits => new() { HasValue = false, HasGradient = true, Lipschitz = 2 };

    public override string ToString() => $"RED by {denoiser}";

    protected internal override void GradientCore(NdArray x, NdArray result, Workspace workspace)
    {
        denoiser.Denoise(x, sigma, result, workspace);
        result.SetCombination(1, x, -1, result);
    }
}
