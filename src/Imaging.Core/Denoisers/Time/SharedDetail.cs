using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Measures how much of a frame's detail the next frame shows too. A denoiser errs where the detail is, so unrelated pictures
/// share nothing by having the same empty background.
/// </summary>
internal sealed class SharedDetail
{
    /// <summary>Detail whose power is less than this part of the noise's, at the same scale, counts as none.</summary>
    private const double Faintest = 0.05;

    /// <summary>Summed over n samples, the power of noise at that scale hardly ever strays by this times √n.</summary>
    private const double Chance = 20;

    // Detail is the difference of these two smoothings.
    private static readonly double[] Narrow = LineFilter.Binomial(8), Wide = LineFilter.Box((2 * FrameCanvas.Margin) + 1);

    private readonly FrameCanvas canvas;
    private readonly double sigma;
    private readonly double noise;
    private readonly FrameComparison comparison;
    private readonly Taps[] toNarrow, toWide;
    private readonly NdArray narrow, wide, mask;

    public SharedDetail(FrameCanvas canvas, NdArray series, double sigma)
    {
        this.canvas = canvas;
        this.sigma = sigma;
        noise = canvas.Covariance(Narrow, Narrow) - (2 * canvas.Covariance(Narrow, Wide)) + canvas.Covariance(Wide, Wide);
        comparison = new FrameComparison(canvas, series, sigma);
        (toNarrow, toWide) = (canvas.NewFilter(Narrow), canvas.NewFilter(Wide));
        (narrow, wide, mask) = (canvas.NewArray(), canvas.NewArray(), canvas.NewArray());
    }

    /// <summary>The weight, from 0 to 1, that the next frame would have on this one's detail.</summary>
    public double WithNext(long time, double[] shift)
    {
        comparison.Begin(time);
        (_, double likeness, double variance) = comparison.Compare(time + 1, shift);
        if (likeness == 0)
            return 0;
        canvas.Smooth(toNarrow, comparison.Own, narrow);
        canvas.Smooth(toWide, comparison.Own, wide);
        long count = canvas.MarkOverlap(shift, mask);
        Totals detail = Launch.Reduce<Power>([mask, comparison.Weights, narrow, wide], sigma * Math.Sqrt(variance * noise));
        bool visible = detail.First > (Faintest * count) + (Chance * Math.Sqrt(count));
        return visible ? likeness * Math.Clamp(detail.Second / detail.First, 0, 1) : 0;
    }

    /// <summary>The sums of ((a − b)/p₀)² − 1 under two sets of weights.</summary>
    internal readonly struct Power : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V detail = (at.Load(2) - at.Load(3)) / at.Parameter(0), excess = (detail * detail) - V.Of(1);
            at.Add(0, at.Load(0) * excess);
            at.Add(1, at.Load(1) * excess);
        }
    }
}
