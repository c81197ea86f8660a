namespace Imaging;

/// <summary>
/// Rules for λ, fitted to the best PSNR on photographs. Each is a ratio of the picture's own quantities, so λ scales with the
/// data as its units demand. A PSF's sharpness is its ℓ₂ norm: 1 for no blur, and 1/√n for the mean of n samples.
/// </summary>
internal static class AutomaticWeight
{
    // Without a floor, a picture free of noise would leave what the blur removed undetermined.
    private const double LeastNoise = 1e-3;

    /// <summary>
    /// λ = 1.7 σ ∛m / (d^0.8 ρ^2.5), where ρ ≥ 1 is how much rougher the picture is than its noise, so that detail is smoothed
    /// less.
    /// </summary>
    public static double Denoising(Space space, NoiseLevel noise) => noise.Sigma == 0 ? 0
        : 1.7 * noise.Sigma * Geometry(space) / Math.Pow(Math.Max(1, noise.Roughness / noise.Sigma), 2.5);

    /// <summary>λ for a blurred picture whose values have the standard deviation <paramref name="contrast"/>.</summary>
    public static double Deblurring(RestoreMethod method, Space space, double sigma, double contrast, double sharpness)
    {
        if (contrast == 0)
            return method == RestoreMethod.Wiener ? 1 : sigma;
        double ratio = Math.Max(sigma / contrast, LeastNoise);
        if (method == RestoreMethod.Wiener)
            return 8.7 * Math.Pow(ratio, 1.75) * Math.Pow(sharpness, 0.9);
        double share = method == RestoreMethod.Hessian
            ? 2.5 * Math.Pow(ratio, 0.75) * Math.Pow(sharpness, 0.8)
            : 4.9 * Math.Pow(ratio, 0.6) * sharpness;

        // The fit would overshoot for a PSF of little more than one sample, where the task is denoising.
        return ratio * contrast * Math.Min(share, 1.3) * Geometry(space);
    }

    /// <summary>λ beside an absolute error, where it has no unit and so cannot depend on the size of the values.</summary>
    public static double Impulse(Space space, double sharpness) => 0.85 * sharpness * Geometry(space);

    /// <summary>∛m / d^0.8: the m members of a pixel share one root, and d sums the squared weights of the space axes.</summary>
    private static double Geometry(Space space)
    {
        double members = space.Type.Parts, finest = double.PositiveInfinity, inverseSquares = 0;
        foreach (Axis axis in space.Axes)
        {
            if (axis.Role is AxisRole.Channel or AxisRole.Component)
                members *= axis.Length;
            else if (axis is { Role: AxisRole.Space, Length: > 1 })
                (finest, inverseSquares) = (Math.Min(finest, axis.Spacing), inverseSquares + Math.Pow(axis.Spacing, -2));
        }

        return inverseSquares == 0 ? 0 : Math.Cbrt(members) / Math.Pow(finest * finest * inverseSquares, 0.8);
    }
}
