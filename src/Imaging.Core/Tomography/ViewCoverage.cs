namespace Imaging.Tomography;

/// <summary>How a scan's angles cover a circle of 360°, or of 180° where opposite views are the same.</summary>
internal sealed class ViewCoverage
{
    // A gap that is wider than both of these is where the scan ends, and not just uneven spacing.
    private const double WidestGap = 8, WidestInMeans = 5;

    public ViewCoverage(IReadOnlyList<double> angles, double period)
    {
        double[] sorted = [.. angles.Select(Wrap).Order()];

        // The scan starts after its widest gap.
        (double gap, double start) = sorted.Select((angle, i) => (GapBefore(i), angle)).Max();
        int distinct = sorted.DistinctBy(angle => Math.Round(angle, 6)).Count();
        double meanGap = (period - gap) / Math.Max(1, distinct - 1);
        bool isNarrow = gap <= Math.Max(WidestGap, Math.Min(WidestInMeans * meanGap, period / 4));
        bool isEven = gap <= 1.01 * meanGap;
        IsWhole = distinct > 1 && (isNarrow || isEven);

        double edge = (IsWhole ? gap : meanGap) / 2;
        Start = start - edge;
        Arc = period - gap + (2 * edge);
        Places = [.. angles.Select(angle => Wrap(Wrap(angle) - start) + edge)];
        Order = [.. Enumerable.Range(0, angles.Count).OrderBy(view => Places[view])];

        // Each view stands for the angles up to halfway to its neighbours.
        Shares = new double[angles.Count];
        for (int i = 0; i < Order.Length; i++)
        {
            double here = Places[Order[i]];
            double from = i > 0 ? (here + Places[Order[i - 1]]) / 2 : 0;
            double to = i + 1 < Order.Length ? (here + Places[Order[i + 1]]) / 2 : Arc;
            Shares[Order[i]] = to - from;
        }

        double Wrap(double angle) => angle - (period * Math.Floor(angle / period));

        double GapBefore(int i) => i == 0 ? sorted[0] + period - sorted[^1] : sorted[i] - sorted[i - 1];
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
