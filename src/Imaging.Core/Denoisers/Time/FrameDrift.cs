using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Finds how a whole frame moves from each time point to the next, by Lucas and Kanade's iteration (1981) on smoothed frames.
/// The curvature is a product of the slopes of two frames, so their independent noise does not shorten the steps.
/// </summary>
internal sealed class FrameDrift
{
    /// <summary>A step is at most one sample, so this also bounds the drift from one frame to the next.</summary>
    private const int MostSteps = 8;

    /// <summary>A step shorter than this, in samples, ends the search.</summary>
    private const double Settled = 0.005;

    /// <summary>The curvature must be so many standard deviations above that of pure noise for a drift to be believed.</summary>
    private const double Significance = 4;

    /// <summary>The samples at each edge that are left out, since their mirror image drifts the other way.</summary>
    private const int Inset = 4;

    private static readonly double[] Blur = LineFilter.Binomial(8);

    private readonly FrameCanvas canvas;
    private readonly NdArray series;
    private readonly double sigma;
    private readonly Taps[] blur;
    private readonly NdArray earlier, later, mask;

    public FrameDrift(FrameCanvas canvas, NdArray series, double sigma)
    {
        this.canvas = canvas;
        this.series = series;
        this.sigma = sigma;
        blur = canvas.NewFilter(Blur);
        (earlier, later, mask) = (canvas.NewArray(), canvas.NewArray(), canvas.NewArray());
    }

    /// <summary>For each frame, how far the scene has moved since the first, along each of the canvas's axes.</summary>
    public double[][] Track(long times)
    {
        var places = new double[times][];
        places[0] = new double[canvas.Axes.Length];
        for (long t = 1; t < times; t++)
            places[t] = [.. places[t - 1].Zip(ToNext(t - 1), (place, step) => place + step)];
        return places;
    }

    /// <summary>How far the scene moves from one frame to the next. It is zero along an axis that shows only noise.</summary>
    public double[] ToNext(long time)
    {
        int axes = canvas.Axes.Length;
        double[] shift = new double[axes], previous = new double[axes], longest = [.. Enumerable.Repeat(1.0, axes)];
        var believed = new bool[axes];
        LoadSmooth(time, null, earlier);
        for (int round = 0; round < MostSteps; round++)
        {
            LoadSmooth(time + 1, shift, later);
            long count = canvas.MarkOverlap(shift, mask, Inset);
            if (count == 0)
                return new double[axes];
            for (int i = 0; i < axes; i++)
            {
                (double pull, double curvature) = Measure(canvas.Axes[i], count);
                double least = Significance * CurvatureOfNoise(canvas.Axes[i], count);
                double step = pull / Math.Max(curvature, least);
                believed[i] = curvature > least && double.IsFinite(step);

                // Sharp detail makes a step overshoot, so each turn halves the longest one.
                if (step * previous[i] < 0)
                    longest[i] /= 2;
                previous[i] = double.IsFinite(step) ? Math.Clamp(step, -longest[i], longest[i]) : 0;
                shift[i] += previous[i];
            }

            if (previous.All(step => Math.Abs(step) < Settled))
                break;
        }

        return [.. shift.Select((distance, i) => believed[i] ? distance : 0)];
    }

    private void LoadSmooth(long time, double[]? shift, NdArray result)
    {
        canvas.Load(series, time, mask, shift);
        canvas.Smooth(blur, mask, result);
    }

    /// <summary>Both sums are taken about their means, so that a ramp that grows brighter does not seem to move.</summary>
    private (double Pull, double Curvature) Measure(int axis, long count)
    {
        long stride = canvas.Space.Stride(axis);
        Totals pull = Launch.Reduce<Products>([At(mask, 0), At(earlier, 0), At(later, 0), At(later, 1), At(later, -1)], sigma);
        Totals curvature =
            Launch.Reduce<Products>([At(mask, 0), At(earlier, 1), At(earlier, -1), At(later, 1), At(later, -1)], sigma);
        return (Centred(pull) / 2, Centred(curvature) / 4);

        NdArray At(NdArray x, int step) => x.Stretch((1 + step) * stride, x.Length - (2 * stride));
        double Centred(Totals sums) => sums.First - (sums.Second * sums.Third / count);
    }

    /// <summary>The standard deviation of the curvature of two frames that hold only noise.</summary>
    private double CurvatureOfNoise(int axis, long count)
    {
        double variance = count;
        foreach (int a in canvas.Axes)
        {
            double[] filter = canvas.Plane.Contains(a) ? Blur : [1];
            if (a == axis)
                filter = LineFilter.Compose(filter, [0.5, 0, -0.5]);
            variance *= LineFilter.Variance(LineFilter.Compose(filter, filter));
        }

        return Math.Sqrt(variance);
    }

    /// <summary>Σu·v, Σu and Σv within a mask, where u = (a − b)/p₀ and v = (c − d)/p₀.</summary>
    internal readonly struct Products : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V scale = at.Load(0) / at.Parameter(0);
            V u = scale * (at.Load(1) - at.Load(2)), v = scale * (at.Load(3) - at.Load(4));
            at.Add(0, u * v);
            at.Add(1, u);
            at.Add(2, v);
        }
    }
}
