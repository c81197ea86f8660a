namespace Imaging;

/// <summary>How close a picture is to the truth, as scikit-image defines it with its default settings.</summary>
public static class Metrics
{
    /// <summary>The side of the window of <see cref="Ssim"/>, and so the least length of a space axis that it accepts.</summary>
    public static int SsimWindow => StructuralSimilarity.Window;

    /// <summary>The peak signal-to-noise ratio in decibels, 10 log₁₀(peak² / mean squared error); +∞ for equal arrays.</summary>
    /// <param name="truth">The reference.</param>
    /// <param name="picture">What is judged.</param>
    /// <param name="peak">The range of possible values, such as 255. The default is <see cref="PeakOf"/> the truth.</param>
    public static double Psnr(NdArray truth, NdArray picture, double? peak = null)
    {
        RequireComparable(truth, picture);
        return Decibels(ResolvePeak(truth, peak), truth.Length, truth.Distance(picture));
    }

    /// <summary>
    /// The mean structural similarity (Wang, Bovik, Sheikh and Simoncelli, 2004) over all uniform windows that fit inside the
    /// truth's space axes. Colours, channels and time points are judged apart and averaged.
    /// </summary>
    /// <inheritdoc cref="Psnr" path="/param"/>
    public static double Ssim(NdArray truth, NdArray picture, double? peak = null)
    {
        RequireComparable(truth.RequireReal("SSIM"), picture);
        if (!HasSsim(truth.Space))
            throw new ArgumentException($"SSIM needs {SsimWindow} samples along every space axis, which {truth.Space} lacks.");
        (double sum, double windows) = StructuralSimilarity.Sum(truth.OnHost(), picture.OnHost(), ResolvePeak(truth, peak));
        return sum / windows;
    }

    /// <summary>Whether arrays of a space are real, and large enough for the window of <see cref="Ssim"/>.</summary>
    public static bool HasSsim(Space space) =>
        !space.IsComplex && space.AxesOf(AxisRole.Space) is { Length: > 0 } axes && axes.All(a => space.Shape[a] >= SsimWindow);

    /// <summary>
    /// The normalised root-mean-square error, ‖picture − truth‖ / ‖truth‖. It is not finite if the truth is zero.
    /// </summary>
    public static double Nrmse(NdArray truth, NdArray picture)
    {
        RequireComparable(truth, picture);
        return truth.Distance(picture) / truth.Norm();
    }

    /// <summary>The largest value of a real array, less its smallest.</summary>
    public static double PeakOf(NdArray truth) => truth.RequireFinite("The truth").Max() - truth.Min();

    /// <summary>The least and greatest value, or magnitude, of a source. Both are NaN if any value is not finite.</summary>
    /// <param name="source">It is read region by region.</param>
    /// <param name="memory">The bytes that arrays and reading may take.</param>
    /// <param name="cancellation">Stops it between regions.</param>
    public static (double Min, double Max) RangeOf(ArraySource source, long memory, CancellationToken cancellation = default) =>
        RegionMetrics.Range(source, memory, cancellation);

    /// <summary>
    /// All three metrics in one pass over sources that need not fit in memory. Complex values are compared by magnitude, and
    /// values of two precisions in the higher.
    /// </summary>
    /// <param name="truth">The reference.</param>
    /// <param name="picture">What is judged.</param>
    /// <param name="peak">The range of possible values, such as 255, or the width of the truth's <see cref="RangeOf"/>.</param>
    /// <param name="memory">The bytes that arrays and reading may take.</param>
    /// <param name="cancellation">Stops it between regions.</param>
    /// <exception cref="InsufficientMemoryException">Even the smallest region does not fit. Nothing has been read.</exception>
    public static Comparison Compare(
        ArraySource truth, ArraySource picture, double peak, long memory, CancellationToken cancellation = default)
    {
        truth.Space.To(picture.Space.Type).To(picture.Space.Device).Require(picture.Space, "The picture");
        return RegionMetrics.Compare(truth, picture, RequirePeak(peak), memory, cancellation);
    }

    internal static double Decibels(double peak, long samples, double distance) =>
        20 * Math.Log10(peak * Math.Sqrt(samples) / distance);

    private static void RequireComparable(NdArray truth, NdArray picture)
    {
        truth.Space.Require(picture.Space, "The picture");
        truth.RequireFinite("The truth");
        picture.RequireFinite("The picture");
    }

    private static double ResolvePeak(NdArray truth, double? given)
    {
        if (given is not null)
            return RequirePeak(given.Value);
        return PeakOf(truth) is > 0 and < double.PositiveInfinity and double own
            ? own
            : throw new ArgumentException("The truth is constant, so it has no range of its own. Give the peak.");
    }

    private static double RequirePeak(double peak) => peak > 0 && double.IsFinite(peak)
        ? peak
        : throw new ArgumentException(Invariant($"The peak must be positive and finite, not {peak}."));
}
