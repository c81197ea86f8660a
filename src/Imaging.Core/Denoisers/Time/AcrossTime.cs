using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Denoises a time-lapse with a denoiser of single frames. Each frame is averaged with its aligned neighbours wherever they
/// show the same, and that mean is denoised at the level of the noise that is left. Where no neighbour agrees, as at a flash
/// or a moving particle, the result is that of the frame alone.
/// </summary>
/// <param name="frames">It gets one frame at a time, with the time axis as a batch of one, and at most twice.</param>
/// <param name="timeAxis">
/// The axis that is time, whatever its role; a negative one counts from the end. The other space axes are those of a frame.
/// </param>
internal sealed class AcrossTime(Denoiser frames, int timeAxis) : Denoiser
{
    /// <summary>The arrays with margins that the canvas, the drift, the comparison and the pool make between them.</summary>
    private const int Canvases = 1 + 3 + 9 + 2;

    /// <summary>The frames that it rents.</summary>
    private const int Frames = 4;

    /// <summary>
    /// The weight of the next frame from which pooling is worth suggesting. With one such neighbour on each side, the noise
    /// falls by 4 dB, of which a denoiser keeps a third or more.
    /// </summary>
    private const double HelpfulWeight = 0.4;

    /// <summary>
    /// It covers the frames that are pooled, and a drift of about a sample a frame. The drift and the likeness of two frames
    /// are measured over all that it is given, so tiles agree closely but not to the bit.
    /// </summary>
    public override int Reach => Math.Max(frames.Reach, FrameComparison.Reach) + FramePool.Radius;

    public override int Rank => frames.Rank + 1;

    public override string? Identity => frames.Identity is { } own ? Invariant($"{own} across time on axis {timeAxis}") : null;

    public override long FixedBytes => frames.FixedBytes;

    internal override bool MeasuresRange => frames.MeasuresRange;

    internal override Denoiser Core => frames.Core;

    /// <summary>Whether consecutive frames are so alike, beside their noise, that pooling gains about 1 dB or more.</summary>
    /// <param name="frames">A few consecutive frames, or a crop of them.</param>
    /// <param name="timeAxis">The axis that is time, whatever its role.</param>
    /// <param name="sigma">The level of their noise.</param>
    internal static bool WouldHelp(NdArray frames, int timeAxis, double sigma)
    {
        bool measurable = sigma > 0 && double.IsFinite(sigma) && !frames.Space.IsComplex && frames.IsFinite();
        if (!measurable || !CanPool(frames.Space, timeAxis))
            return false;
        sigma = Representable(sigma, frames.Type);
        using var canvas = new FrameCanvas(frames.Space, timeAxis);
        var drift = new FrameDrift(canvas, frames, sigma);
        var detail = new SharedDetail(canvas, frames, sigma);
        int pairs = (int)frames.Shape[timeAxis] - 1;
        return Enumerable.Range(0, pairs).Average(time => detail.WithNext(time, drift.ToNext(time))) >= HelpfulWeight;
    }

    /// <summary>It works on one frame at a time, so this does not grow with their number.</summary>
    public override long BytesFor(Space noisy)
    {
        Space frame = FrameCanvas.FrameOf(noisy, AxisIn(noisy));
        return (Canvases * FrameCanvas.Around(frame).Bytes) + (Frames * frame.Bytes) + frames.BytesFor(frame);
    }

    public override string ToString() => $"{frames} across time";

    internal override Denoiser Within(double least, double greatest) =>
        MeasuresRange ? new AcrossTime(frames.Within(least, greatest), timeAxis) : this;

    internal override Denoiser For(NoiseKind kind) => new AcrossTime(frames.For(kind), timeAxis);

    protected override void DenoiseCore(NdArray noisy, double sigma, NdArray result, Workspace workspace)
    {
        noisy.RequireReal("Denoising across time");
        int axis = AxisIn(noisy.Space);
        long times = noisy.Shape[axis];
        using var canvas = new FrameCanvas(noisy.Space, axis);
        FramePool? pool = CanPool(noisy.Space, axis) ? new(canvas, noisy, times, Representable(sigma, noisy.Type)) : null;
        using var first = workspace.Rent(canvas.Frame, out NdArray frame);
        using var second = workspace.Rent(canvas.Frame, out NdArray estimate);
        var corner = new long[noisy.Space.Rank];
        for (long time = 0; time < times; time++)
        {
            corner[axis] = time;
            canvas.Take(noisy, time, frame);
            frames.Denoise(frame, sigma, estimate, workspace);
            if (pool is not null)
                Improve(estimate, pool, time, frame, workspace);
            result.SetSlice(corner, estimate);
        }
    }

    private int AxisIn(Space series) => series.ResolveAxes([timeAxis])[0];

    private static bool CanPool(Space series, int timeAxis) =>
        series.Shape[timeAxis] > 1 && FrameCanvas.AxesOf(FrameCanvas.FrameOf(series, timeAxis)).Length > 0;

    /// <summary>Kernels divide by σ, so it must not round to zero or to infinity.</summary>
    private static double Representable(double sigma, ElementType type) =>
        type.IsDouble ? Math.Max(sigma, 1e-300) : Math.Clamp(sigma, 1e-37, 1e37);

    /// <summary>Replaces the estimate from a frame alone with that from the pool, as far as neighbours support it.</summary>
    private void Improve(NdArray estimate, FramePool pool, long time, NdArray mean, Workspace workspace)
    {
        using var first = workspace.Rent(mean.Space, out NdArray support);
        using var second = workspace.Rent(mean.Space, out NdArray pooled);
        (double weight, double sigma) = pool.Gather(time, mean, support);
        if (weight == 0)
            return;
        Launch.Map<EvenOut>([mean, estimate, support], 1 + weight);
        frames.Denoise(mean, sigma, pooled, workspace);
        Launch.Map<Blend>([estimate, pooled, support]);
    }

    /// <summary>
    /// A mean of fewer than p₀ frames has more noise than the denoiser will be told. This draws it towards the estimate from
    /// the frame alone until it has as much as the rest.
    /// </summary>
    internal readonly struct EvenOut : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V alone = at.Load(1), kept = V.Sqrt(V.Min((V.Of(1) + at.Load(2)) / at.Parameter(0), V.Of(1)));
            at.Store(0, V.MultiplyAdd(kept, at.Load(0) - alone, alone));
        }
    }

    /// <summary>Moves x towards y, and all the way where the support is that of one whole neighbour.</summary>
    internal readonly struct Blend : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V alone = at.Load(0), trust = V.Min(at.Load(2), V.Of(1));
            at.Store(0, V.MultiplyAdd(trust, at.Load(1) - alone, alone));
        }
    }
}
