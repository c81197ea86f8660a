using System.Numerics.Tensors;

namespace Imaging;

/// <summary>
/// Finds a slide's spots as the peaks of a band-pass filter, which sees neither a background nor much of a haze. It holds
/// three filtered planes at a time.
/// </summary>
/// <param name="slide">Without hot pixels.</param>
/// <param name="noise">Its standard deviation.</param>
/// <param name="aspect">A pixel's height over its width.</param>
/// <param name="cancellation">Stops it between planes.</param>
internal sealed class SpotSearch(Voxels slide, double noise, double aspect, CancellationToken cancellation)
{
    /// <summary>A peak stands this many deviations above the filtered noise, and reaches this share of a bright spot.</summary>
    private const double Significant = 7, Faintest = 0.04;

    /// <summary>In units of the filter's inner Gaussian: its outer one, and the distance at which a spot is dark.</summary>
    private const double Surround = 3, DarkRadius = 8;

    /// <summary>The filter is made anew for spots that are this many times wider than it.</summary>
    private const double Mismatch = 2.5;

    /// <summary>The shape is measured on so many spots, which reach this share of a bright one.</summary>
    private const double Measured = 60, LeastMeasured = 0.15;

    /// <summary>In widths: the farthest that a ring of a PSF is taken for one.</summary>
    private const double RingReach = 8;

    /// <summary>The spots and their shape; null if there are none.</summary>
    public (Spot[] Spots, SpotShape Shape)? Run()
    {
        double scale = 1;
        Spot[] peaks = Peaks(scale);
        if (peaks.Length == 0)
            peaks = Peaks(scale = Mismatch);
        if (peaks.Length == 0)
            return null;

        SpotShape shape = ShapeOf(peaks, scale);
        double deviation = shape.Widths[2] / SpotShape.WidthPerDeviation;
        if (deviation > Mismatch * scale && Peaks(deviation) is { Length: > 0 } matched)
        {
            peaks = matched;
            scale = deviation;
            shape = ShapeOf(peaks, scale);
        }

        // Lobes are not as wide as their beads, so the shape is measured again without them.
        shape = ShapeOf(WithoutLobes(peaks, shape), scale);
        return (WithoutLobes(peaks, shape), shape);
    }

    /// <summary>The height of a bright spot. Neither a host of faint peaks nor one or two great clumps set it.</summary>
    private static double Bright(Spot[] peaks)
    {
        double most = peaks[Math.Min(2, peaks.Length / 2)].Height;
        double[] energies = [.. peaks.Select(peak => Math.Pow(Math.Min(peak.Height, most), 2))];
        double left = energies.Sum() / 2;
        int index = 0;
        while ((left -= energies[index]) > 0)
            index++;
        return Math.Min(most, peaks[index].Height);
    }

    /// <summary>The most that a PSF's own lobes and rings reach of its peak, as simulated with strong aberrations.</summary>
    private static double Envelope((double Axial, double Lateral) away)
    {
        if (away.Lateral < 1)
            return Math.Min(1, 2 / away.Axial);
        return Math.Min(0.5, 1.2 / (away.Lateral * away.Lateral));
    }

    private static Spot[] WithoutLobes(Spot[] peaks, SpotShape shape)
    {
        var rows = new SpotRows(peaks);
        HashSet<Spot> kept = [];
        foreach (Spot peak in peaks)
        {
            bool isLobe = rows.Near(peak, RingReach * shape.Widths[1], RingReach * shape.Widths[2])
                .Any(other => kept.Contains(other) && peak.Height <= other.Height * Envelope(shape.Between(peak, other)));
            if (!isLobe)
                kept.Add(peak);
        }

        return [.. peaks.Where(kept.Contains)];
    }

    private SpotShape ShapeOf(Spot[] peaks, double scale)
    {
        double least = LeastMeasured * Bright(peaks);
        Spot[] bright = [.. peaks.Where(peak => peak.Height >= least)];
        int every = (int)Math.Ceiling(bright.Length / Measured);
        return SpotShape.Of(slide, [.. bright.Where((_, index) => index % every == 0)], DarkRadius * scale, aspect);
    }

    /// <summary>From the highest to the lowest.</summary>
    private Spot[] Peaks(double scale)
    {
        var space = new Space(slide.Height, slide.Width);
        Convolution inner = new(space, Psf.Gaussian(scale)), outer = new(space, Psf.Gaussian(Surround * scale));
        using NdArray mixed = new(space), surround = new(space), first = new(space), second = new(space), third = new(space);
        using var workspace = new Workspace();
        NdArray[] filtered = [first, second, third];

        // The norms of a Gaussian in a plane and of (1, 2, 1)/4. In a picture without noise, rounding takes its place.
        double norm = (slide.Depth > 1 ? Math.Sqrt(3.0 / 8) : 1) / (2 * scale * Math.Sqrt(Math.PI));
        double rounding = 10 * ElementType.Float32.Epsilon * Math.Abs(slide.Array.Max());
        float least = (float)(Significant * Math.Max(noise * norm, rounding));
        List<Spot> peaks = [];
        Filter(0);
        for (int z = 0; z < slide.Depth; z++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (z + 1 < slide.Depth)
                Filter(z + 1);
            NdArray[] near = [.. Enumerable.Range(z - 1, 3).Where(Exists).Select(plane => filtered[plane % 3])];
            AddPeaks(peaks, z, filtered[z % 3].AsSpan<float>(), near, least);
        }

        Spot[] sorted = [.. peaks.OrderByDescending(peak => peak.Height)];
        double faintest = sorted.Length == 0 ? 0 : Faintest * Bright(sorted);
        return [.. sorted.TakeWhile(peak => peak.Height >= faintest)];

        bool Exists(int plane) => plane >= 0 && plane < slide.Depth;

        void Filter(int z)
        {
            mixed.SetCombination(0.25, slide.PlaneArray(Math.Max(0, z - 1)), 0.5, slide.PlaneArray(z));
            mixed.SetCombination(1, mixed, 0.25, slide.PlaneArray(Math.Min(slide.Depth - 1, z + 1)));
            inner.Apply(mixed, filtered[z % 3], workspace);
            outer.Apply(mixed, surround, workspace);
            filtered[z % 3].SetCombination(1, filtered[z % 3], -1, surround);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void AddPeaks(List<Spot> peaks, int z, ReadOnlySpan<float> plane, NdArray[] near, float least)
    {
        const int Run = 128;
        for (int start = 0; start < plane.Length; start += Run)
        {
            ReadOnlySpan<float> run = plane.Slice(start, Math.Min(Run, plane.Length - start));
            if (TensorPrimitives.Max(run) <= least)
                continue;
            for (int i = 0; i < run.Length; i++)
            {
                if (run[i] > least && IsHighest(plane, start + i, run[i]) && IsHighest(near, start + i, run[i]))
                    peaks.Add(new([z, (start + i) / slide.Width, (start + i) % slide.Width], run[i]));
            }
        }
    }

    private bool IsHighest(NdArray[] planes, int place, float value) =>
        planes.All(plane => IsHighest(plane.AsSpan<float>(), place, value));

    private bool IsHighest(ReadOnlySpan<float> plane, int place, float value)
    {
        (int row, int column) = Math.DivRem(place, slide.Width);
        for (int y = Math.Max(0, row - 1); y <= Math.Min(slide.Height - 1, row + 1); y++)
        {
            for (int x = Math.Max(0, column - 1); x <= Math.Min(slide.Width - 1, column + 1); x++)
            {
                if (plane[(y * slide.Width) + x] > value)
                    return false;
            }
        }

        return true;
    }
}
