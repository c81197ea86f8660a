using System.Numerics.Tensors;

namespace Imaging;

/// <summary>
/// Tells a slide of beads from a PSF, in the brightest value of each pixel. A slide's peaks are islands that lie far apart. The
/// peaks of a camera's shake, a caustic or a PSF's rings are joined to each other.
/// </summary>
internal sealed class BeadField
{
    /// <summary>A peak stands so many median differences above the dark, and reaches this share of the highest.</summary>
    private const double Significant = 10, Faintest = 0.1;

    /// <summary>The share of its height that an island has on a square around it, and from which a line crosses that.</summary>
    private const double Shore = 0.2, FaintestLine = 0.012;

    /// <summary>Islands are this share of the peaks, and lie so many of their own radii apart.</summary>
    private const double LeastShare = 0.4, LeastApart = 4;

    private const int LeastSide = 32;

    /// <summary>The radii of the squares that are tried.</summary>
    private static readonly int[] Radii = [3, 5, 8, 12];

    /// <summary>The projection, and the least of each 2×2 samples of it, which has neither hot pixels nor thin lines.</summary>
    private readonly double[] projection, values;

    private readonly int height, width;

    /// <summary>A stack is no camera's shake, so a line in its projection is only a lopsided cone.</summary>
    private readonly bool isStack;

    /// <summary>What noise may add to a sample.</summary>
    private readonly double roughness;

    private BeadField(NdArray samples)
    {
        height = (int)samples.Shape[^2];
        width = (int)samples.Shape[^1];
        isStack = samples.Length > (long)height * width;
        projection = samples.Reshape(-1, height * width).Max(0).ToArray<double>();
        values = [.. projection];
        foreach (int step in new[] { 1, width })
            TensorPrimitives.Min(values.AsSpan(..^step), [.. values.AsSpan(step)], values.AsSpan(..^step));
        double[] steps = [.. Enumerable.Range(0, height - 1).Select(y => Math.Abs(At(y, y % width) - At(y, (y + 3) % width)))];
        roughness = Significant * Quantile.Of(steps, 0.5);
    }

    /// <summary>The number of separate spots if the samples look like a slide, and otherwise 0.</summary>
    /// <param name="samples">In double precision, on the host.</param>
    public static int Spots(NdArray samples) =>
        samples.Space.Rank >= 2 && samples.Shape.TakeLast(2).Min() >= LeastSide ? new BeadField(samples).Count() : 0;

    private int Count()
    {
        Peak[] peaks = Peaks();
        double highest = peaks.Select(peak => peak.Height).DefaultIfEmpty().Max();
        peaks = [.. peaks.Where(peak => peak.Height >= Faintest * highest)];
        (Peak Peak, int Radius)[] islands = [.. peaks.Select(peak => (peak, RadiusOf(peak))).Where(one => one.Item2 > 0)];
        if (islands.Length < 2 || islands.Length < LeastShare * peaks.Length)
            return 0;

        int down = islands.Max(one => one.Peak.Y) - islands.Min(one => one.Peak.Y);
        int across = islands.Max(one => one.Peak.X) - islands.Min(one => one.Peak.X);
        return double.Hypot(down, across) > LeastApart * islands.Average(one => one.Radius) ? islands.Length : 0;
    }

    [MethodImpl(AggressiveOptimization)]
    private Peak[] Peaks()
    {
        int far = Radii[^1];
        List<Peak> peaks = [];
        for (int y = 1; y < height - 2; y++)
        {
            for (int x = 1; x < width - 2; x++)
            {
                double value = At(y, x);
                double dark = Math.Min(Math.Min(At(y - far, x), At(y + far, x)), Math.Min(At(y, x - far), At(y, x + far)));
                if (value - dark > roughness && IsPeak(y, x))
                    peaks.Add(new(y, x, value - dark));
            }
        }

        return [.. peaks];
    }

    /// <summary>Of equal neighbours, the first is the peak.</summary>
    private bool IsPeak(int y, int x)
    {
        double value = At(y, x);
        return value > At(y - 1, x - 1) && value > At(y - 1, x) && value > At(y - 1, x + 1) && value > At(y, x - 1)
            && value >= At(y, x + 1) && value >= At(y + 1, x - 1) && value >= At(y + 1, x) && value >= At(y + 1, x + 1);
    }

    /// <summary>The radius of the least square around a peak that is dark and that no line crosses; 0 if there is none.</summary>
    private int RadiusOf(Peak peak)
    {
        double shore = At(peak.Y, peak.X) - ((1 - Shore) * peak.Height), line = Math.Max(FaintestLine * peak.Height, roughness);
        foreach (int radius in Radii)
        {
            double[] square = [.. Enumerable.Range(-radius, 2 * radius).SelectMany(along =>
                new[] { Near(-radius, along), Near(along, radius), Near(radius, -along), Near(-along, -radius) })];
            double highest = square.Max();
            if (highest < shore && (isStack || highest - Quantile.Of(square, 0.5) < line))
                return radius;
        }

        return 0;

        double Near(int down, int across) =>
            projection[(Math.Clamp(peak.Y + down, 0, height - 1) * width) + Math.Clamp(peak.X + across, 0, width - 1)];
    }

    private double At(int y, int x) => values[(Math.Clamp(y, 0, height - 2) * width) + Math.Clamp(x, 0, width - 2)];

    private readonly record struct Peak(int Y, int X, double Height);
}
