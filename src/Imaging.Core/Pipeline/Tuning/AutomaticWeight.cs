namespace Imaging;

/// <summary>What a first weight for a blurred picture depends on.</summary>
/// <param name="Space">The picture's.</param>
/// <param name="Sigma">The standard deviation of its noise.</param>
/// <param name="Contrast">That of its values.</param>
/// <param name="Sharpness">The ℓ₂ norm of its PSF.</param>
internal sealed record BlurLevels(Space Space, double Sigma, double Contrast, double Sharpness)
{
    // Without a floor, a picture free of noise would leave what the blur removed undetermined.
    private const double LeastNoise = 1e-3;

    /// <summary>The noise over the contrast.</summary>
    public double Ratio => Math.Max(Sigma / Contrast, LeastNoise);
}

/// <summary>
/// Rules for λ, fitted to the best PSNR on photographs. Each is a ratio of the picture's own quantities, so λ scales with the
/// data as its units demand. A PSF's sharpness is its ℓ₂ norm: 1 for no blur, and 1/√n for the mean of n samples.
/// </summary>
internal static class AutomaticWeight
{
    /// <summary>The most λ over σ. The fits would overshoot for a PSF of about one sample, where the task is denoising.</summary>
    private const double LargestShare = 1.3;

    /// <summary>
    /// λ = 1.7 σ ∛m / (d^0.8 ρ^2.5), where ρ ≥ 1 is how much rougher the picture is than its noise, so that detail is smoothed
    /// less.
    /// </summary>
    public static double Denoising(Space space, NoiseLevel noise) => noise.Sigma == 0 ? 0
        : 1.7 * noise.Sigma * Geometry(space) / Math.Pow(Math.Max(1, noise.Roughness / noise.Sigma), 2.5);

    /// <summary>λ for a blurred picture, with a prior on first differences or on wavelets.</summary>
    public static double FirstOrder(BlurLevels levels) =>
        Deblurring(levels, 4.9 * Math.Pow(levels.Ratio, 0.6) * levels.Sharpness);

    /// <summary>The same with a prior on second differences.</summary>
    public static double SecondOrder(BlurLevels levels) =>
        Deblurring(levels, 2.5 * Math.Pow(levels.Ratio, 0.75) * Math.Pow(levels.Sharpness, 0.8));

    /// <summary>The same with squared differences, where λ has no unit.</summary>
    public static double Quadratic(BlurLevels levels) =>
        levels.Contrast == 0 ? 1 : 8.7 * Math.Pow(levels.Ratio, 1.75) * Math.Pow(levels.Sharpness, 0.9);

    /// <summary>λ beside an absolute error, where it has no unit and so cannot depend on the size of the values.</summary>
    public static double Impulse(Space space, double sharpness) => 0.85 * sharpness * Geometry(space);

    private static double Deblurring(BlurLevels levels, double share) => levels.Contrast == 0
        ? levels.Sigma
        : levels.Ratio * levels.Contrast * Math.Min(share, LargestShare) * Geometry(levels.Space);

    /// <summary>∛m / d^0.8: the m members of a pixel share one root, and d sums the squared weights of the space axes.</summary>
    private static double Geometry(Space space)
    {
        double members = space.Type.Parts;
        double finest = double.PositiveInfinity;
        double inverseSquares = 0;
        foreach (Axis axis in space.Axes)
        {
            if (axis.Role is AxisRole.Channel or AxisRole.Component)
                members *= axis.Length;
            if (axis is not { Role: AxisRole.Space, Length: > 1 })
                continue;
            finest = Math.Min(finest, axis.Spacing);
            inverseSquares += Math.Pow(axis.Spacing, -2);
        }

        return inverseSquares == 0 ? 0 : Math.Cbrt(members) / Math.Pow(finest * finest * inverseSquares, 0.8);
    }
}
