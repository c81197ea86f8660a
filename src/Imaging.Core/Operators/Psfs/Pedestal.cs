using System.Numerics.Tensors;

namespace Imaging;

/// <summary>
/// The constant level under a measured PSF. It is read far from the axis in and near the plane of focus, where even a widefield
/// PSF is dark: the rest of that PSF's border holds out-of-focus light.
/// </summary>
internal sealed class Pedestal
{
    // The thresholds were fitted on crops of widefield, confocal, Gaussian and Airy PSFs, a bead and a lensless camera's PSF.

    /// <summary>The samples by which out-of-focus light spreads with each plane, at NA 1.4 and usual spacings.</summary>
    private const double ConeSlope = 6;

    /// <summary>Radii, with the corners at 1: the least that may be dark, and a ring that shows a tail's fall.</summary>
    private const double DarkFrom = 0.35, RingFrom = 0.6, RingTo = 0.8;

    /// <summary>The first estimate takes this share of a plane's samples, or else this many.</summary>
    private const double FirstShare = 0.02, FirstCount = 12;

    /// <summary>The standard errors that make a difference count, and the deviations that make an outlier.</summary>
    private const double Significant = 3, Outlying = 5;

    /// <summary>The share of the sum from which a pedestal matters, and the most that it falls, over the peak.</summary>
    private const double LeastShare = 0.1, MostFall = 0.1;

    /// <summary>A ring needs this many samples. In a small plane it may lie in one fringe, so all the rim must be flat.</summary>
    private const int FewestInRing = 6, SmallPlane = 150;

    /// <summary>In a plane this large, whose edge is this noisy for its level, a pedestal of this share matters.</summary>
    private const double FrameSamples = 256 * 256, FrameNoise = 0.1, FrameShare = 0.01;

    private readonly NdArray samples;
    private readonly int height, width, focus;
    private readonly double error;

    /// <param name="samples">In double precision, on the host. The last two axes of more than one sample make the planes.</param>
    public Pedestal(NdArray samples)
    {
        this.samples = samples;
        long[] lengths = [1, 1, .. samples.Shape.Where(length => length > 1)];
        height = (int)lengths[^2];
        width = (int)lengths[^1];
        focus = Brightest(samples.AsSpan<double>()) / (height * width);
        (Level, error) = DarkLevel(DarkestFirst());
    }

    /// <summary>Zero if the PSF is too small to have a border.</summary>
    public double Level { get; }

    /// <summary>Whether the level is a background that matters, and not noise or the tail of a PSF that was cropped.</summary>
    public bool IsEvident => IsFlatAndHeavy() || IsOffsetOfFrame();

    private ReadOnlySpan<double> Focus => Plane(focus);

    /// <summary>The place of the brightest pair of neighbours, which a hot pixel does not move.</summary>
    private static int Brightest(ReadOnlySpan<double> values)
    {
        int best = 0;
        for (int i = 1; i + 1 < values.Length; i++)
        {
            if (Math.Min(values[i], values[i + 1]) > Math.Min(values[best], values[best + 1]))
                best = i;
        }

        return best;
    }

    /// <summary>The mean without outliers, and its standard error. A median would be rounded to whole counts.</summary>
    private static (double Level, double Error) RobustMean(double[] values)
    {
        const double DeviationsPerMedian = 1.4826;
        double median = Median(values);
        double deviation = DeviationsPerMedian * Median([.. values.Select(value => Math.Abs(value - median))]);
        double[] kept = [.. values.Select(value => value - median).Where(away => Math.Abs(away) <= Outlying * deviation)];
        return (median + kept.Average(), deviation / Math.Sqrt(kept.Length));
    }

    private static double Median(double[] values) => values.Order().ElementAt((values.Length - 1) / 2);

    /// <summary>From −1 to 1 along an axis; 0 if the axis is too short to have a middle.</summary>
    private static double Coordinate(int index, int length) => length > 2 ? (2.0 * index / (length - 1)) - 1 : 0;

    private ReadOnlySpan<double> Plane(int index) => samples.AsSpan<double>((long)index * height * width, height * width);

    /// <summary>A place's distance from the middle of its plane, with the corners at 1.</summary>
    private double Radius(int place)
    {
        double y = Coordinate(place / width, height), x = Coordinate(place % width, width);
        return Math.Sqrt(((y * y) + (x * x)) / (height > 2 && width > 2 ? 2 : 1));
    }

    /// <summary>The samples outside the cone of light, from the farthest to the nearest.</summary>
    private double[] DarkestFirst()
    {
        double widening = ConeSlope / (double.Hypot(height, width) / 2);
        List<(double Distance, double Value)> outside = [];
        for (int z = 0; z < samples.Length / (height * width); z++)
        {
            double cone = widening * Math.Abs(z - focus);
            if (1 - cone < DarkFrom)
                continue;

            ReadOnlySpan<double> plane = Plane(z);
            for (int place = 0; place < plane.Length; place++)
            {
                double distance = Radius(place) - cone;
                if (distance >= DarkFrom)
                    outside.Add((distance, plane[place]));
            }
        }

        return [.. outside.OrderByDescending(sample => sample.Distance).Select(sample => sample.Value)];
    }

    /// <summary>
    /// Takes twice as many samples for as long as their level rises by no more than noise explains (Lepski's rule). A clean
    /// PSF is thus read at its darkest, and a noisy one over enough samples.
    /// </summary>
    private (double Level, double Error) DarkLevel(double[] dark)
    {
        if (dark.Length == 0)
            return (0, 0);

        int count = (int)Math.Min(dark.Length, Math.Max(FirstCount, FirstShare * height * width));
        (double Level, double Error) found = RobustMean(dark[..count]);
        double ceiling = double.PositiveInfinity;
        while (count < dark.Length)
        {
            ceiling = Math.Min(ceiling, found.Level + (Significant * found.Error));
            count = (int)Math.Min(dark.Length, 2L * count);
            (double Level, double Error) wider = RobustMean(dark[..count]);
            if (wider.Level > ceiling)
                break;
            found = wider;
        }

        return found;
    }

    /// <summary>A PSF's own tail still falls towards the corners, so only the level below one more fall is trusted.</summary>
    private bool IsFlatAndHeavy()
    {
        bool isSmall = height * width <= SmallPlane;
        List<double> ring = [];
        ReadOnlySpan<double> plane = Focus;
        for (int place = 0; place < plane.Length; place++)
        {
            double radius = Radius(place);
            if (radius >= RingFrom && (isSmall || radius <= RingTo))
                ring.Add(plane[place]);
        }

        if (ring.Count < FewestInRing)
            return false;
        double fall = isSmall ? ring.Max() - ring.Min() : Math.Abs(Median([.. ring]) - Level);
        double trusted = Level - fall - (Significant * error);
        return fall < MostFall * (samples.Max() - Level) && trusted > LeastShare * samples.Mean();
    }

    /// <summary>
    /// A lensless camera's PSF fills most of the frame, so its offset is a small share beside a tail that is not flat. The noise
    /// along the edge tells that offset from a computed PSF's tail.
    /// </summary>
    private bool IsOffsetOfFrame()
    {
        if (height * width < FrameSamples)
            return false;
        ReadOnlySpan<double> edge = Focus[..width];
        var steps = new double[width - 1];
        TensorPrimitives.Subtract(edge[1..], edge[..^1], steps);
        bool isNoisy = TensorPrimitives.SumOfMagnitudes<double>(steps) / steps.Length > FrameNoise * Level;
        double mean = Math.Max(samples.Mean(), TensorPrimitives.Sum(Focus) / Focus.Length);
        return isNoisy && Level - (Significant * error) > FrameShare * mean;
    }
}
