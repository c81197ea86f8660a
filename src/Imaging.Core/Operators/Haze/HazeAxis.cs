namespace Imaging;

/// <summary>
/// One axis of a <see cref="HazyConvolution"/>. The frame that is solved for has every sample within the core's reach of the
/// picture, and beyond those a few knots, ever further apart, between which the scene is taken to be linear. The coarse grid has
/// a node at every few samples, as far out as the haze reaches. Places count in samples from the picture's first.
/// </summary>
/// <param name="Index">Which axis it is.</param>
/// <param name="Length">The picture's samples.</param>
/// <param name="Core">The core's radius, in samples.</param>
/// <param name="Far">The haze's radius, in nodes.</param>
/// <param name="Pitch">The samples from one node to the next.</param>
internal sealed record HazeAxis(int Index, long Length, long Core, long Far, int Pitch)
{
    /// <summary>On simulated stacks, 6 knots on each side changed the result by 0.02 dB, 3 by 0.1, and none by 0.2.</summary>
    private const int Knots = 6;

    /// <summary>The samples of the frame before the picture's.</summary>
    public long Margin => Core + KnotsBefore;

    /// <summary>What pads it to a fast length gives further knots at its end.</summary>
    public long FrameLength => SpectralTransform.GoodLength(Length + (2 * Margin));

    public long CoarseLength => SpectralTransform.GoodLength(((Length - 1 + (Pitch / 2)) / Pitch) + 1 + (2 * Origin));

    /// <summary>The furthest that a sample can be from the picture, and still count for a node whose haze reaches it.</summary>
    private long Reach => (Far * Pitch) + (3 * (Pitch - 1));

    /// <summary>The node at the picture's first sample. On a coarse grid, that also draws on the node before.</summary>
    private long Origin => Far + (Pitch > 1 ? 1 : 0);

    private long KnotsBefore => Math.Clamp(Reach - Core, 0, Knots);

    /// <summary>
    /// The share that a node has in a sample, by the quadratic B-spline. The kinks of a linear one would print the grid on the
    /// result, since a deconvolution magnifies them.
    /// </summary>
    public static double Share(long distance, int pitch)
    {
        double t = Math.Abs((double)distance / pitch);
        if (pitch == 1)
            return distance == 0 ? 1 : 0;
        return t < 0.5 ? 0.75 - (t * t) : 0.5 * Math.Pow(Math.Max(0, 1.5 - t), 2);
    }

    /// <summary>From the frame to the coarse grid: the scene's mean about each node.</summary>
    public LineMatrix FromFrame()
    {
        var matrix = new LineMatrix(Index, CoarseLength);
        foreach ((long place, int sample, double share) in Scene())
            Spread(matrix, place, sample, share / Pitch);
        return matrix;
    }

    /// <summary>From the picture to the coarse grid: the adjoint of the interpolation.</summary>
    public LineMatrix FromPicture()
    {
        var matrix = new LineMatrix(Index, CoarseLength);
        for (long place = 0; place < Length; place++)
            Spread(matrix, place, place, 1);
        return matrix;
    }

    /// <summary>From the frame to the haze's kernel: how much of each tap's light falls within a stretch of places.</summary>
    /// <param name="first">The stretch's first place.</param>
    /// <param name="end">The one after its last.</param>
    /// <param name="weight">What each place of the scene counts for.</param>
    public LineMatrix Seen(long first, long end, Func<long, double> weight)
    {
        var matrix = new LineMatrix(Index, (2 * Far) + 1);
        foreach ((long place, int sample, double share) in Scene())
        {
            for (long tap = -Far; tap <= Far; tap++)
            {
                long low = place + (tap * Pitch) - (Pitch / 2);
                long covered = Math.Max(0, Math.Min(low + Pitch, end) - Math.Max(low, first));
                matrix.Add(tap + Far, sample, share * weight(place) * covered / Pitch);
            }
        }

        return matrix;
    }

    private void Spread(LineMatrix matrix, long place, long source, double weight)
    {
        long nearest = (long)Math.Round((double)place / Pitch);
        for (long node = nearest - 1; node <= nearest + 1; node++)
            matrix.Add(Origin + node, source, weight * Share(place - (node * Pitch), Pitch));
    }

    /// <summary>Each place whose light reaches the picture, with the share that a sample of the frame has in it.</summary>
    private IEnumerable<(long Place, int Sample, double Share)> Scene()
    {
        double[] places =
        [
            .. Distances(KnotsBefore).Reverse().Select(distance => -Core - distance),
            .. Enumerable.Range((int)-Core, (int)(Length + (2 * Core))).Select(place => (double)place),
            .. Distances(FrameLength - Margin - Length - Core).Select(distance => Length - 1 + Core + distance),
        ];
        int sample = 0;
        for (long place = -Reach; place < Length + Reach; place++)
        {
            while (sample + 1 < places.Length && places[sample + 1] <= place)
                sample++;
            double next = sample + 1 < places.Length ? (place - places[sample]) / (places[sample + 1] - places[sample]) : 0;
            yield return (place, sample, 1 - next);
            if (next > 0)
                yield return (place, sample + 1, next);
        }
    }

    /// <summary>How far some knots are beyond the core's reach. The last is as far as the haze goes.</summary>
    private IEnumerable<double> Distances(long knots) =>
        Enumerable.Range(1, (int)knots).Select(k => k + (Math.Max(0, Reach - Core - knots) * Math.Pow((double)k / knots, 3)));
}
