using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// What dark and flat frames say of each pixel of one channel's camera: its offset, its read noise and its response to light.
/// </summary>
/// <remarks>
/// The last two space axes of a stack of frames, and its colours, must be those of the data. Its other axes count the frames.
/// </remarks>
public sealed class SensorFrames
{
    private const string Name = "The sensor's frame";

    /// <summary>
    /// The width, in samples, of the smoothing that parts a flat frame's shading from its pixels' own responses.
    /// </summary>
    private const double ShadingWidth = 8;

    /// <summary>A pixel with less than this share of its neighbours' response is dead.</summary>
    private const double LeastResponse = 0.2;

    /// <summary>A pixel is noisy if its variance is this many standard errors above the usual one.</summary>
    private const double NoisyErrors = 4;

    /// <summary>Each pixel's offset, less the usual one.</summary>
    private NdArray pattern;

    /// <summary>Its variance beyond the usual one, and zero for most.</summary>
    private NdArray? excess;

    /// <summary>Its response over that of its neighbours, and zero if it is dead; and their response over the mean.</summary>
    private NdArray? response, shading;

    /// <param name="dark">Frames without light. With two or more they give the read noise too.</param>
    /// <param name="flat">
    /// Frames of even light, with the dark level still in them. With two or more they give the gain too.
    /// </param>
    public SensorFrames(NdArray dark, NdArray? flat = null)
    {
        var darks = new FrameStatistics(dark, "The dark frame");
        Offset = Digits.Round(Median(darks.Mean), 6);
        pattern = darks.Mean - Offset;
        if (darks.Variance is { } variance)
            MeasureReadNoise(variance, darks.Count);
        if (flat is not null)
            MeasureResponse(new FrameStatistics(flat, "The flat frame"), darks);
    }

    internal double Offset { get; }

    internal double? ReadNoise { get; private set; }

    internal double? Gain { get; private set; }

    /// <summary>Its arrays, for a checkpoint's key and for the memory that they take.</summary>
    internal NdArray[] Maps => [.. new[] { pattern, excess, response, shading }.OfType<NdArray>()];

    /// <summary>The same for some boxes of the data.</summary>
    internal SensorFrames Within(Excerpt part)
    {
        var within = (SensorFrames)MemberwiseClone();
        within.pattern = Take(pattern)!;
        within.excess = Take(excess);
        within.response = Take(response);
        within.shading = Take(shading);
        return within;

        NdArray? Take(NdArray? map) => map is null ? null : part.Take(map, Name, Spread);
    }

    /// <summary>
    /// Gives a channel's values the usual offset and response, in place, and NaN at dead pixels. A noisy pixel is drawn toward
    /// its neighbours until it has the usual variance, which is how every method comes to give it less weight.
    /// </summary>
    /// <param name="values">All the channel's pictures.</param>
    /// <param name="withShading">Whether to divide by the shading too, although that makes the noise uneven.</param>
    internal void Correct(NdArray values, bool withShading)
    {
        using (NdArray offsets = Spread(pattern, values.Space))
            values.SetCombination(1, values, -1, offsets);
        if (response is not null)
        {
            using NdArray factors = Spread(withShading ? response * shading! : response, values.Space);
            Launch.Map<DivideLight>([values, factors], Offset);
        }

        if (excess is null)
            return;
        using NdArray extra = Spread(excess, values.Space);
        using NdArray others = Masks.Keep(values, extra.Map<RealKernels.Equal>(0), elsewhere: double.NaN);
        using NdArray around = GaussianSmoothing.Fill(others);

        // The caller's gain is not asked for, so that spelling out an estimate changes nothing.
        var known = new RestoreOptions { Offset = Offset, ReadNoise = double.Hypot(ReadNoise!.Value, Math.Sqrt(extra.Mean())) };
        double gain = Gain ?? new SensorFit(values, Patch.Whole(values.Space)).Complete(known, channel: 0).Gain;
        Launch.Map<Temper>([values, around, extra], gain, Offset, ReadNoise.Value);
    }

    /// <summary>Divides the light of one picture's result by the shading, in place.</summary>
    /// <param name="solution">The result.</param>
    /// <param name="picture">Its place among its channel's pictures.</param>
    /// <param name="dark">Its value without light.</param>
    internal void Unshade(NdArray solution, Patch picture, double dark)
    {
        if (shading is null)
            return;

        // Only a stack of boxes has a map for each picture.
        bool isStacked = shading.Space.AxesOf(AxisRole.Batch).Length > 0;
        using NdArray factors = Spread(isStacked ? shading.Slice(picture.Start, picture.Shape) : shading, solution.Space);
        Launch.Map<DivideLight>([solution, factors], dark);
    }

    private static NdArray Spread(NdArray map, Space space) => Masks.Spread(map, space, Name);

    private static double Median(NdArray map) => map.AtRank(map.Length / 2);

    private void MeasureReadNoise(NdArray variance, long frames)
    {
        // The cube root of a variance is nearly normal (Wilson and Hilferty, 1931), which gives its median and its tail.
        double spread = 2.0 / (9 * (frames - 1));
        double usual = Math.Max(Median(variance) / Math.Pow(1 - spread, 3), 0);
        double bound = usual * Math.Pow(1 - spread + (NoisyErrors * Math.Sqrt(spread)), 3);
        NdArray noisy = usual > 0 ? variance.Map<RealKernels.Above>(bound) : new(variance.Space);
        NdArray quiet = 1 - noisy;
        usual = variance.Dot(quiet) / quiet.Sum();
        excess = noisy.Max() > 0 ? noisy * (variance - usual) : null;

        // The pattern that is subtracted has noise of its own.
        ReadNoise = Digits.Round(Math.Sqrt(usual * (1 + (1.0 / frames))), 4);
    }

    private void MeasureResponse(FrameStatistics flats, FrameStatistics darks)
    {
        NdArray light = flats.Mean - Masks.Spread(darks.Mean, flats.Mean.Space, "The dark frame");
        NdArray smooth = GaussianSmoothing.Of(light, ShadingWidth);
        Refuse.If(!(smooth.Min() > 0), "The flat frame must be brighter than the dark frame everywhere.");
        NdArray own = light / smooth;
        response = own * own.Map<RealKernels.Above>(LeastResponse);
        shading = smooth / smooth.Mean();
        if (flats.Variance is not { } variance || ReadNoise is null)
            return;
        double gain = (variance.Mean() - darks.Variance!.Mean()) / light.Mean();
        Gain = gain > 0 ? Digits.Round(gain, 4) : null;
    }

    /// <summary>y becomes p₀ + (y − p₀)/f, or NaN where f is zero.</summary>
    private readonly struct DivideLight : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V factor = at.Load(1), divided = ((at.Load(0) - at.Parameter(0)) / factor) + at.Parameter(0);
            at.Store(0, V.IfEqual(factor, default, V.Of(double.NaN), divided));
        }
    }

    /// <summary>The arrays are y, its neighbours' mean and its excess variance. The parameters are the sensor's.</summary>
    private readonly struct Temper : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V around = at.Load(1), light = V.Max(around - at.Parameter(1), default);
            V usual = V.MultiplyAdd(at.Parameter(0), light, at.Parameter(2) * at.Parameter(2));
            at.Store(0, V.MultiplyAdd(V.Sqrt(usual / (usual + at.Load(2))), at.Load(0) - around, around));
        }
    }
}
