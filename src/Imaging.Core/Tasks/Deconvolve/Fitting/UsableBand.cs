namespace Imaging;

/// <summary>Weights on the frequencies at which a picture can show a PSF's phase.</summary>
internal static class UsableBand
{
    /// <summary>A frequency counts from this many times the power of the noise, which pure noise does not reach.</summary>
    private const double Gate = 1.5;

    /// <summary>The cycles per sample over which the weight falls to zero at the finest frequency, for fear of aliases.</summary>
    private const double Rolloff = 0.12;

    /// <summary>A transfer function has no phase where it is below this share of what it would be.</summary>
    public const double Weak = 0.1;

    /// <summary>Below this squared frequency, in radians, lie the outlines of objects, which are not symmetric.</summary>
    private const double Coarse = 0.1;

    /// <summary>The noise is this quantile of the power where the Laplacian's squared factor is above so much.</summary>
    private const double NoiseShare = 0.3, FineGain = 4;

    /// <summary>The least that counts as the best transfer at a frequency across the axis, in a stack and in a plane.</summary>
    private const double FaintestInStack = 1e-3, FaintestInPlane = 0.05;

    /// <summary>About 1 where the picture's power stands above its noise, and falling to 0 elsewhere.</summary>
    public static NdArray OfData(FittingFrame frame, NdArray power, int[] plane)
    {
        using NdArray sharpening = frame.Sharpening(plane), gain = sharpening * sharpening;

        // The noise is white, and at fine scales the weaker frequencies hold nothing else.
        double[] powers = Host.Read(power), gains = Host.Read(gain);
        double[] fine = [.. powers.Zip(gains).Where(at => at.Second > FineGain).Select(at => at.First / at.Second)];
        using NdArray signal = (1 - (Gate * Quantile.Of(fine, NoiseShare) * gain / power)).Clamp(0, 1);
        using NdArray rolloff = FittingFrame.Separable(
            frame.Frequencies,
            (a, k) => Math.Clamp((0.5 - Math.Abs((double)frame.Signed(a, k) / frame.Space.Shape[a])) / Rolloff, 0, 1));
        return signal * signal * rolloff * sharpening / (sharpening + Coarse);
    }

    /// <summary>About 1 where the described PSF passes light, and 0 in its missing cone and beyond its limit.</summary>
    public static NdArray OfPsf(NdArray size)
    {
        using NdArray best = size.Space.Rank == 3 ? size.Max(0).Reshape([1, .. size.Shape[1..]]) : size.Copy();
        double faintest = size.Space.Rank == 3 ? FaintestInStack : FaintestInPlane;
        using NdArray share = size / best.Clamp(faintest, double.MaxValue), squared = share * share;
        return squared / (squared + (Weak * Weak));
    }
}
