namespace Imaging;

/// <summary>
/// Weights for the data of a blur that was estimated. A kernel's error acts like noise in proportion to the contrast nearby, so
/// the data beside a strong edge is trusted less, which keeps its ringing from spreading; and that of a dim part more.
/// </summary>
internal static class ErrorWeights
{
    /// <summary>The contrast is taken in a Gaussian window of this share of the kernel's length.</summary>
    private const double WindowPerLength = 0.25;

    /// <summary>The error has its stated level where the contrast nearby is this share of the whole picture's.</summary>
    private const double UsualShare = 0.5;

    /// <summary>However flat a part is, it has this share of that error, since ringing comes from afar.</summary>
    private const double LeastShare = 0.4;

    /// <summary>(σ² + E²) / (σ² + e²) for the stated error E and the local one e; null if there is no error.</summary>
    /// <param name="measured">A picture, in the units of its noise.</param>
    /// <param name="choices">They have σ, E and the whole picture's contrast.</param>
    /// <param name="kernelLength">The longer side of the kernel.</param>
    public static NdArray? Of(NdArray measured, Choices choices, long kernelLength)
    {
        if (choices is not { ModelError: > 0 and double error, Contrast: > 0 and double contrast } || 1 == 0)
            return null;
        double window = Math.Max(1, WindowPerLength * kernelLength);
        using NdArray detail = GaussianSmoothing.Of(measured, window);
        detail.SetCombination(1 / (UsualShare * contrast), measured, -1 / (UsualShare * contrast), detail);
        NdArray weights = GaussianSmoothing.Of(detail.SetProduct(detail, detail), window);
        double noise = Math.Pow((choices.Sigma ?? 0) / error, 2);
        weights.SetMapped<Kernels.RealKernels.Add>(weights, noise + (LeastShare * LeastShare));
        return weights.SetMapped<Kernels.RealKernels.DivideInto>(weights, noise + 1);
    }
}
