using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Tells where, and how well, an aligned neighbour can stand for a frame. Their difference is held against what noise alone
/// would give, at three scales. A change that is broader than those, such as flicker or bleaching, is taken out instead.
/// </summary>
internal sealed class FrameComparison
{
    // These constants were fitted with the shipped network, on simulated series of still, drifting, warping, bleaching and
    // unrelated photographs, of moving and blinking spots, and of cells, from about one photon a sample to a contrast of 60σ.

    /// <summary>The local evidence of a change at which a weight starts to fall, and that at which it reaches zero.</summary>
    private const double Doubt = 0.8, Refusal = 2;

    /// <summary>The excess of a whole difference's power over the noise's that divides all its weights by e.</summary>
    private const double Tolerance = 0.25;

    /// <summary>A frame of so few samples can hide a change as strong as the noise.</summary>
    private const double FewSamples = 16;

    /// <summary>A broad difference is left in until it has this many times the power of its noise.</summary>
    private const double BroadNoise = 3;

    /// <summary>
    /// The bounds of the noise's variance, in units of σ². Between them it is measured, since σ is only an estimate, and
    /// stabilised photon noise strays from it in the dark.
    /// </summary>
    private const double LeastNoise = 0.25, MostNoise = 1.25;

    /// <summary>A squared difference beyond this many variances is hardly ever noise, and counts many times over.</summary>
    private const double Outlier = 12, OutlierWeight = 8;

    /// <summary>Differences are cut off at so many σ, which keeps their squares finite.</summary>
    private const double Largest = 1e6;

    // Each filter is applied to the result of the one before it. Together they reach as far as the canvas allows.
    private static readonly double[] ToFine = LineFilter.Binomial(4), ToMiddle = LineFilter.Spread(ToFine, 2);
    private static readonly double[] ToBroad = LineFilter.Spread(LineFilter.Box(5), 5);
    private static readonly double[] Middle = LineFilter.Compose(ToFine, ToMiddle), Broad = LineFilter.Compose(Middle, ToBroad);
    private static readonly double[] Window = LineFilter.Compose(LineFilter.Box(7), LineFilter.Box(7));

    private readonly FrameCanvas canvas;
    private readonly NdArray series;
    private readonly double sigma;
    private readonly Taps[] toFine, toMiddle, toBroad, window;
    private readonly NdArray mask, fine, middle, broad, coverage, evidence;

    public FrameComparison(FrameCanvas canvas, NdArray series, double sigma)
    {
        this.canvas = canvas;
        this.series = series;
        this.sigma = sigma;
        (toFine, toMiddle, toBroad) = (canvas.NewFilter(ToFine), canvas.NewFilter(ToMiddle), canvas.NewFilter(ToBroad));
        window = canvas.NewFilter(Window);
        (Own, Difference, Weights) = (canvas.NewArray(), canvas.NewArray(), canvas.NewArray());
        (fine, middle, broad) = (canvas.NewArray(), canvas.NewArray(), canvas.NewArray());
        (mask, coverage, evidence) = (canvas.NewArray(), canvas.NewArray(), canvas.NewArray());
        canvas.MarkOverlap(new double[canvas.Axes.Length], mask);
        SmoothInTurn(mask);
        canvas.Smooth(toBroad, middle, coverage);
    }

    /// <summary>How far a difference bears on a weight.</summary>
    public static int Reach => (Broad.Length / 2) + (Window.Length / 2);

    /// <summary>The frame that neighbours are compared with.</summary>
    public NdArray Own { get; }

    /// <summary>The last neighbour less the frame, without the broad change, in units of σ.</summary>
    public NdArray Difference { get; }

    /// <summary>From 1 where the last neighbour shows the same, to 0 where it shows something else or nothing.</summary>
    public NdArray Weights { get; }

    public void Begin(long time) => canvas.Load(series, time, Own);

    /// <summary>Fills <see cref="Difference"/> and <see cref="Weights"/> for a neighbour, given its drift.</summary>
    public Agreement Compare(long neighbour, double[] shift)
    {
        long count = canvas.MarkOverlap(shift, mask);
        if (count == 0)
            return default;
        canvas.Load(series, neighbour, Difference, shift);
        Launch.Map<Subtract>([Difference, Own, mask], sigma);
        double removed = RemoveBroadChange(count);

        double[] variances = [1 + canvas.VarianceAfter(shift), Noise(ToFine, removed), Noise(Middle, removed)];
        double allowed = Math.Clamp(Difference.Dot(Difference) / count / variances[0], 1, MostNoise);
        double[] scales = [.. variances.Select(variance => 1 / (allowed * variance))];
        Launch.Map<Weigh>([evidence, mask, Difference, fine, middle], scales);
        canvas.Smooth(window, evidence, Weights);

        // A window along one axis holds fewer samples, so its mean strays about twice as far.
        double slack = canvas.Plane.Length > 1 ? 1 : 2;
        Launch.Map<Ramp>([Weights, mask], slack * Refusal, 1 / (slack * (Refusal - Doubt)));
        double total = Weights.Sum();
        Totals powers = Launch.Reduce<Powers>([Weights, Difference, fine, middle], scales);
        if (total == 0)
            return default;

        // Noise that is weaker than σ would hide a change.
        double noise = Math.Clamp(powers.First / total, LeastNoise, 1);
        return new(total / canvas.Frame.Length, Likeness(powers, total, count, noise), noise * allowed);
    }

    /// <param name="powers">The weighted sums of the squared difference at each scale.</param>
    /// <param name="total">The sum of the weights.</param>
    /// <param name="count">The samples in which the frames overlap.</param>
    /// <param name="noise">The variance of the noise, in the unit of the powers.</param>
    private static double Likeness(Totals powers, double total, long count, double noise)
    {
        double greatest = Math.Max(powers.First, Math.Max(powers.Second, powers.Third));
        double excess = (greatest / total / noise) - 1;

        // The more places have plainly changed, the more are likely to have changed unseen.
        double refused = 1 - (total / count);
        return Math.Exp(-Math.Max(0, excess + refused + (FewSamples / count)) / Tolerance);
    }

    private void SmoothInTurn(NdArray x)
    {
        canvas.Smooth(toFine, x, fine);
        canvas.Smooth(toMiddle, fine, middle);
    }

    /// <summary>
    /// Takes out the part of the broad difference that is not noise, and returns that part. It leaves what remains in
    /// <see cref="Difference"/> and at the two other scales.
    /// </summary>
    private double RemoveBroadChange(long count)
    {
        SmoothInTurn(Difference);
        canvas.Smooth(toBroad, middle, broad);
        Launch.Map<Uncover>([broad, coverage, mask]);
        double power = broad.Dot(broad) / count, ofNoise = BroadNoise * 2 * canvas.Covariance(Broad, Broad);
        if (power <= ofNoise)
            return 0;
        double removed = 1 - (ofNoise / power);
        SmoothInTurn(Difference.SetCombination(1, Difference, -removed, broad));
        return removed;
    }

    /// <summary>The variance of the smoothed difference of two frames of noise, less some part of the broad one.</summary>
    private double Noise(double[] filter, double removed)
    {
        double[] both = LineFilter.Compose(filter, Broad);
        double own = canvas.Covariance(filter, filter), shared = canvas.Covariance(filter, both);
        return 2 * (own - (2 * removed * shared) + (removed * removed * canvas.Covariance(both, both)));
    }

    [MethodImpl(AggressiveInlining)]
    private static V Square<V>(V x, V scale)
        where V : struct, ILanes<V> => scale * x * x;

    /// <summary>How well a neighbour agrees with a frame as a whole.</summary>
    /// <param name="Share">The mean of the weights over the frame.</param>
    /// <param name="Likeness">A factor from 0 to 1 for all weights, for a change too faint to be seen in any one place.</param>
    /// <param name="Noise">The variance that the noise seems to have, in units of σ².</param>
    public readonly record struct Agreement(double Share, double Likeness, double Noise);

    /// <summary>x = (x − y)/p₀ within a mask.</summary>
    internal readonly struct Subtract : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) =>
            at.Store(0, at.Load(2) * LaneMath.Clamp((at.Load(0) - at.Load(1)) / at.Parameter(0), V.Of(-Largest), V.Of(Largest)));
    }

    /// <summary>x = x/y within a mask.</summary>
    internal readonly struct Uncover : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Store(0, at.Load(2) * at.Load(0) / V.Max(at.Load(1), V.Of(1e-6)));
    }

    /// <summary>The evidence of a change at each sample. For noise its mean is about zero.</summary>
    internal readonly struct Weigh : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V a = Square(at.Load(2), at.Parameter(0));
            V b = Square(at.Load(3), at.Parameter(1));
            V c = Square(at.Load(4), at.Parameter(2));
            V beyond = V.Max(V.Max(a, V.Max(b, c)) - V.Of(Outlier), default);
            at.Store(0, at.Load(1) * V.MultiplyAdd(V.Of(OutlierWeight), beyond, (V.Of(1.0 / 3) * (a + b + c)) - V.Of(1)));
        }
    }

    /// <summary>x = p₁·(p₀ − x), kept between 0 and a mask.</summary>
    internal readonly struct Ramp : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) =>
            at.Store(0, LaneMath.Clamp(at.Parameter(1) * (at.Parameter(0) - at.Load(0)), default, at.Load(1)));
    }

    /// <summary>The weighted sums of the squared difference at the three scales.</summary>
    internal readonly struct Powers : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V weight = at.Load(0);
            at.Add(0, weight * Square(at.Load(1), at.Parameter(0)));
            at.Add(1, weight * Square(at.Load(2), at.Parameter(1)));
            at.Add(2, weight * Square(at.Load(3), at.Parameter(2)));
        }
    }
}
