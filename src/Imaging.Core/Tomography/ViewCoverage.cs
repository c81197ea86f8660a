namespace Imaging.Tomography;

/// <summary>How a scan's angles cover a circle of 360°, or of 180° where opposite views are the same.</summary>
internal sealed class ViewCoverage
{
    // A gap that is wider than both of these is where the scan ends, and not just uneven spacing.
    private const double WidestGap = 8, WidestInMeans = 5;

    public ViewCoverage(IReadOnlyList<double> angles, double period)
    {
        double Wrap(double angle) => angle - (period * Math.Floor(angle / period));
        double[] sorted = [.. angles.Select(Wrap).Order()];
        (double gap, double start) = sorted.Select((angle, i) => (i == 0 ? angle + period - sorted[^1] : angle - sorted[i - 1], angle)).Max();
        int distinct = sorted.DistinctBy(angle => Math.Round(angle, 6)).Count();
        double mean = (period - gap) / Math.Max(1, distinct - 1);
        IsWhole = distinct > 1 && (gap <= Math.Max(WidestGap, Math.Min(WidestInMeans * mean, period / 4)) || gap <= 1.01 * mean);

        // Each view stands for the angles up to halfway to its neighbours.
        double edge = (IsWhole ? gap : mean) / 2;
        (Start, Arc) = (start - edge, period - gap + (2 * edge));
        Places = [.. angles.Select(angle => Wrap(Wrap(angle) - start) + edge)];
        Order = [.. Enumerable.Range(0, angles.Count).OrderBy(view => Places[view])];
        Shares = new double[angles.Count];
        for (int i = 0; i < Order.Length; i++)
        {
            double here = Places[Order[i]];
            Shares[Order[i]] = (i + 1 < Order.Length ? (here + Places[Order[i + 1]]) / 2 : Arc) - (i > 0 ? (here + Places[Order[i - 1]]) / 2 : 0);
        }
    }

    public bool IsWhole { get; }

    /// <summary>Where the covered arc starts, in degrees.</summary>
    public double Start { get; }

    public double Arc { get; }

    /// <summary>Each view's angle from the start.</summary>
    public double[] Places { get; }

    /// <summary>The views, by their places.</summary>
    public int[] Order { get; }

    /// <summary>The degrees for which each view stands.</summary>
    public double[] Shares { get; }
}
