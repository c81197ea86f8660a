using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Denoises a time-lapse with a denoiser of single frames. Each frame is averaged with its aligned neighbours wherever they
/// show the same, and that mean is denoised at the level of the noise that is left. Where no neighbour agrees, as at a flash
/// or a moving particle, the result is that of the frame alone. Where only the nearest agree, as in a scene that flows, the
/// shipped network also takes the series as a volume, and the two results are mixed.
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

    /// <summary>The drift, in samples a frame, from which the network for volumes gains nothing on single frames.</summary>
    private const double FastDrift = 1.5;

    /// <summary>The most that its result counts for. On scenes that flow, an even mix beat either result.</summary>
    private const double VolumeShare = 0.6;

    /// <summary>
    /// It covers the frames that are pooled, and a drift of about a sample a frame. The drift and the likeness of two frames
    /// are measured over all that it is given, so tiles agree closely but not to the bit.
    /// </summary>
    public override int Reach => Math.Max(frames.Reach, FrameComparison.Reach) + FramePool.Radius;

    public override int Rank => frames.Rank + 1;

    public override string? Identity => frames.Identity is { } own ? Invariant($"{own} across time on axis {timeAxis}") : null;

    public override long FixedBytes => (frames is NetworkDenoiser ? 2 : 1) * frames.FixedBytes;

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

    /// <summary>It pools one frame at a time, so only a pass as a volume grows with their number.</summary>
    public override long BytesFor(Space noisy)
    {
        Space frame = FrameCanvas.FrameOf(noisy, AxisIn(noisy));
        long pooling = (Canvases * FrameCanvas.Around(frame).Bytes) + (Frames * frame.Bytes) + frames.BytesFor(frame);
        return pooling + (AsVolume(noisy) is { } volume ? frames.BytesFor(volume) : 0);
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
        Space? volume = pool is null ? null : AsVolume(noisy.Space);
        if (volume is not null)
            frames.Denoise(noisy.Reshape(volume), sigma, result.Reshape(volume), workspace);

        using var first = workspace.Rent(canvas.Frame, out NdArray frame);
        using var second = workspace.Rent(canvas.Frame, out NdArray estimate);
        using var third = workspace.Rent(canvas.Frame, out NdArray support);
        var corner = new long[noisy.Space.Rank];
        for (long time = 0; time < times; time++)
        {
            corner[axis] = time;
            canvas.Take(noisy, time, frame);
            frames.Denoise(frame, sigma, estimate, workspace);
            bool wasPooled = pool is not null && TryPool(estimate, pool, time, frame, support, workspace);
            if (wasPooled && volume is not null)
            {
                canvas.Take(result, time, frame);
                Launch.Map<MixIn>([estimate, frame, support], VolumeShare * Math.Max(0, 1 - (pool!.SpeedAt(time) / FastDrift)));
            }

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
    private bool TryPool(NdArray estimate, FramePool pool, long time, NdArray mean, NdArray support, Workspace workspace)
    {
        using var lease = workspace.Rent(mean.Space, out NdArray pooled);
        (double weight, double sigma) = pool.Gather(time, mean, support);
        if (weight == 0)
            return false;
        Launch.Map<EvenOut>([mean, estimate, support], 1 + weight);
        frames.Denoise(mean, sigma, pooled, workspace);
        Launch.Map<Blend>([estimate, pooled, support]);
        return true;
    }

    /// <summary>A series of grey pictures as a volume whose depth is time; null unless the shipped network takes that.</summary>
    private Space? AsVolume(Space series)
    {
        Space frame = FrameCanvas.FrameOf(series, AxisIn(series));
        if (frames is not NetworkDenoiser || frame.ExtendedAxes != 2 || NetworkPlan.HasColours(frame))
            return null;
        var depth = new Axis(series.Shape[AxisIn(series)], AxisRole.Space, 2 * series.Axes.Max(axis => axis.Spacing));
        var volume = new Space(series.Axes.SetItem(AxisIn(series), depth), series.Type, series.Device);
        return NetworkPlan.IsVolume(volume) ? volume : null;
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

    /// <summary>Moves x towards y by up to p₀: most where one or two neighbours support it, and hardly where many do.</summary>
    internal readonly struct MixIn : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V pooled = at.Load(0), support = at.Load(2), many = support * support * V.Of(1 / 36.0);
            V share = at.Parameter(0) * V.Min(support, V.Of(1)) / V.MultiplyAdd(many, many, V.Of(1));
            at.Store(0, V.MultiplyAdd(share, at.Load(1) - pooled, pooled));
        }
    }
}
