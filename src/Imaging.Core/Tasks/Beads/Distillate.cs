namespace Imaging;

/// <summary>The PSF of one channel of a slide, and what was learned on the way to it.</summary>
internal sealed class Distillate
{
    /// <summary>Planes that are averaged beyond the last that is kept, since interpolation spoils the ends.</summary>
    private const int SparePlanes = 2;

    /// <summary>The most samples of the mean, whose solver holds some twenty arrays of that size.</summary>
    private const long MostSamples = 1 << 25;

    /// <summary>The spots of photographs and of a caustic differed by more than 1.</summary>
    private const double MostDisagreement = 0.8;

    private readonly BeadOptions options;

    /// <summary>Along Z, Y and X; 1 where it is not known.</summary>
    private readonly double[] spacing;

    /// <param name="slide">It is overwritten.</param>
    /// <param name="spacing">Along Z, Y and X.</param>
    /// <param name="options">They have been checked.</param>
    public Distillate(Voxels slide, double[] spacing, BeadOptions options)
    {
        this.options = options;
        this.spacing = spacing;
        CancellationToken cancellation = options.Cancellation;
        double noise = SlideSensor.Noise(slide);
        SlideSensor.Mend(slide, noise, cancellation);
        (Spots, Shape) = new SpotSearch(slide, noise, spacing[1] / spacing[2], cancellation).Run()
            ?? throw new ArgumentException("No bead was found: nothing small and bright stands out from the noise.");
        SpotVetting.MarkSaturated(slide, Spots, Shape, options.Saturation ?? SlideSensor.Ceiling(slide));

        var background = new SlideBackground(slide, Spots, Shape, noise);
        background.Remove();
        HostWork.For(Device.Cpu, Spots.Length, spot => Spots[spot].Centre(slide, Shape.Widths));
        SpotVetting.MarkMisplaced(slide, Spots, Shape);
        Disagreement = SpotVetting.MarkClumps(slide, Spots, Shape, cancellation);
        Spot[] used = [.. Spots.Where(spot => spot.IsUsed)];
        if (used.Length == 0)
            throw NoneUsable(slide);
        if (Disagreement > MostDisagreement)
        {
            throw new ArgumentException(
                Invariant($"This is no slide of beads: its spots differ from their mean by {100 * Disagreement:F0} %."));
        }

        (int[] half, int planes) = Extent(slide, used);
        double cone = Math.PI * Math.Pow(Shape.RadiusAt(planes), 2) * Shape.Widths[1] * Shape.Widths[2];
        Overlap = Shape.IsHazy ? Spots.Length * Math.Min(1, cone / slide.Height / slide.Width) : 0;
        var rings = new BeadRings(Shape, half);
        var average = new BeadAverage(slide, Spots, rings, cancellation);
        using Voxels mean = average.Solve(background);
        var wings = new QuietWings(rings, average.Coverage);
        PeakOverNoise = mean.Array.Max() / wings.Noise(mean);
        SeenWidths = HalfMaximum.Widths(mean);
        RequireSmallBeads();
        Psf = Finish(mean, wings, planes);
        if (options.Grid is (int rows, int columns))
        {
            var grid = new BeadGrid(used, rows, columns, slide);
            EmptyNodes = grid.EmptyNodes;
            Nodes = [.. Enumerable.Range(0, rows * columns)
                .Select(node => Finish(average.Varied(grid.SharesIn(node)), wings, planes))];
        }
    }

    public Spot[] Spots { get; }

    public SpotShape Shape { get; }

    /// <summary>Without the border in which it is zero. It is not scaled.</summary>
    public Voxels Psf { get; }

    /// <summary>The same for each node of a grid, row by row.</summary>
    public Voxels[] Nodes { get; } = [];

    public int EmptyNodes { get; }

    /// <summary>The widths of the beads' mean in samples, before their own size is taken out.</summary>
    public double[] SeenWidths { get; }

    /// <summary>About how many cones of haze cross at a voxel of the PSF's last plane.</summary>
    public double Overlap { get; }

    public double PeakOverNoise { get; }

    /// <summary>The share by which the beads differ from their mean, besides their noise.</summary>
    public double Disagreement { get; }

    /// <summary>The beads' diameter over the narrower width of their picture.</summary>
    public double BeadShare => options.Diameter / Math.Min(SeenWidths[1] * spacing[1], SeenWidths[2] * spacing[2]);

    private static Voxels Trimmed(Voxels psf, int mostPlanes)
    {
        int[] middle = psf.Middle, reach = [0, 0, 0];
        for (int z = Math.Max(0, middle[0] - mostPlanes); z <= Math.Min(psf.Depth - 1, middle[0] + mostPlanes); z++)
        {
            for (int y = 0; y < psf.Height; y++)
            {
                ReadOnlySpan<float> row = psf.Plane(z).Slice(y * psf.Width, psf.Width);
                if (row.IndexOfAnyExcept(0f) is not (>= 0 and int first))
                    continue;
                reach[0] = Math.Max(reach[0], Math.Abs(z - middle[0]));
                reach[1] = Math.Max(reach[1], Math.Abs(y - middle[1]));
                reach[2] = Math.Max(reach[2], Math.Max(middle[2] - first, row.LastIndexOfAnyExcept(0f) - middle[2]));
            }
        }

        return psf.Resized([.. reach.Select(half => (2 * half) + 1)]);
    }

    private ArgumentException NoneUsable(Voxels slide)
    {
        int[] room = Shape.Samples(SpotVetting.AxialRoom, SpotVetting.LateralRoom);
        string planes = slide.Depth > 1 ? $"{room[0]} planes on each side of its focus, and " : "";
        string cure = Spots.Any(spot => spot.Status == BeadStatus.AtEdge)
            ? $" A bead of this size needs {planes}{room[2]} samples to each side."
            : "";
        return new($"No bead can be used ({BeadChannel.Tally(Spots.Select(spot => spot.Status))}).{cure}");
    }

    /// <summary>The samples that are averaged on each side of the middle, and the planes of those that are kept.</summary>
    private (int[] Half, int Planes) Extent(Voxels slide, Spot[] used)
    {
        int[] before = [.. Enumerable.Range(0, 3).Select(axis => (int)used.Max(bead => bead.At[axis]))];
        int[] after = [.. slide.Shape.Select((length, axis) => (int)used.Max(bead => length - 1 - bead.At[axis]))];
        int[]? asked = options.Size is { } size ? [.. size.Select(length => (int)(length / 2)).Prepend(0).TakeLast(3)] : null;
        int planes = asked?[0] ?? Shape.Samples(SpotShape.Depth, 0)[0];

        // A PSF that is asked to be small is still averaged whole, since its light lies on its neighbours.
        int deepest = Math.Max(planes, Shape.Samples(SpotShape.Depth, 0)[0]) + SparePlanes;
        deepest = Math.Min(deepest, slide.Depth == 1 ? 0 : Math.Max(before[0], after[0]) + 1);
        int[] wide = Shape.Samples(0, Shape.RadiusAt(deepest));
        int[] farthest = [.. before.Zip(after, Math.Max)];
        int[] half = [deepest, Math.Min(wide[1], farthest[1]), Math.Min(wide[2], farthest[2])];
        long samples = half.Aggregate(1L, (product, reach) => product * ((2 * reach) + 1));
        if (samples > MostSamples)
        {
            throw new ArgumentException(
                $"The beads' light would fill {samples} samples, but at most {MostSamples} are averaged. Ask for fewer planes, "
                + "or crop the slide.");
        }

        return (half, Math.Min(planes, Math.Min(before[0], after[0])));
    }

    /// <summary>A sphere's own picture is √3/2 of its diameter wide, so a narrower one cannot be of such beads.</summary>
    private void RequireSmallBeads()
    {
        if (BeadShare >= 2 / Math.Sqrt(3))
        {
            throw new ArgumentException(
                Invariant($"Beads of {options.Diameter} µm would look wider than these, which are ")
                + Invariant($"{options.Diameter / BeadShare:G3} µm across. Give the diameter and the spacing in micrometres."));
        }
    }

    private Voxels Finish(Voxels mean, QuietWings wings, int planes)
    {
        options.Cancellation.ThrowIfCancellationRequested();
        mean = wings.Levelled(mean);
        if (options.Diameter > 0)
            mean = BeadSphere.Remove(mean, [.. spacing.Select(step => options.Diameter / step)], wings.Noise(mean));
        using Voxels quiet = wings.Quieten(mean);
        return quiet.Array.Sum() > 0
            ? Trimmed(quiet, planes)
            : throw new ArgumentException("The beads' mean does not stand out from its noise. Record them with more light.");
    }
}
