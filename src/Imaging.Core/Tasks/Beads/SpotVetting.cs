namespace Imaging;

/// <summary>Decides which spots are single beads that can be averaged.</summary>
internal static class SpotVetting
{
    /// <summary>In widths: the room that a bead needs to the first and last plane, and to the sides.</summary>
    public const double AxialRoom = 1.25, LateralRoom = 2.5;

    /// <summary>A neighbour counts within so many widths, and from this share of a bead's height.</summary>
    private const double Isolation = 4.5, LeastNeighbour = 0.15;

    /// <summary>Below this share of the median height a spot is more likely dirt than a bead.</summary>
    private const double Faint = 0.2;

    /// <summary>A spot is compared with the sharper half of so many near it, since a PSF may vary across a slide.</summary>
    private const int Peers = 12;

    /// <summary>
    /// A bead's misfit may reach the first, or the second times what its noise explains, or the third times the usual misfit.
    /// Two equal beads that are half a width apart have a misfit of about 0.06.
    /// </summary>
    private const double LeastMisfit = 0.05, OverNoise = 3, OverUsual = 2.5;

    /// <summary>A clump is this many times as bright as its peers, and so many deviations of the logarithms.</summary>
    private const double Doubled = 1.7, Outlying = 3.5, DeviationsPerMedian = 1.4826;

    /// <summary>The Gaussian that takes the noise from a misfit, over the beads' own.</summary>
    private const double Smoothing = 0.7;

    /// <summary>Marks the spots with a sample at the ceiling. The slide must still have its background.</summary>
    public static void MarkSaturated(Voxels slide, Spot[] spots, SpotShape shape, double ceiling)
    {
        foreach (Spot spot in double.IsFinite(ceiling) ? spots : [])
        {
            using Voxels core = slide.Copy(slide.Box(spot.Peak, shape.Samples(1, 1)));
            if (core.Array.Max() >= ceiling)
                spot.Status = BeadStatus.Saturated;
        }
    }

    /// <summary>Marks the spots that are faint, at an edge or near another.</summary>
    public static void MarkMisplaced(Voxels slide, Spot[] spots, SpotShape shape)
    {
        var rows = new SpotRows(spots);
        double least = Faint * Median(spots.Select(spot => spot.Height));
        foreach (Spot spot in spots.Where(spot => spot.IsUsed))
        {
            if (Enumerable.Range(0, 3).Any(axis => IsAtEdge(spot, axis)))
                spot.Status = BeadStatus.AtEdge;
            else if (spot.Height < least || spot.Brightness == 0)
                spot.Status = BeadStatus.Faint;
            else if (rows.Near(spot, Isolation * shape.Widths[1], Isolation * shape.Widths[2]).Any(other => Crowds(other, spot)))
                spot.Status = BeadStatus.Crowded;
        }

        bool IsAtEdge(Spot spot, int axis)
        {
            double room = Math.Min(spot.At[axis], slide.Shape[axis] - 1 - spot.At[axis]);
            return slide.Shape[axis] > 1 && room < shape.Widths[axis] * (axis == 0 ? AxialRoom : LateralRoom);
        }

        bool Crowds(Spot other, Spot spot)
        {
            (double axial, double lateral) = shape.Between(spot, other);
            return other.Height >= LeastNeighbour * spot.Height && double.Hypot(axial, lateral) < Isolation;
        }
    }

    /// <summary>Marks the spots that differ from those around them in shape or in brightness.</summary>
    /// <returns>The share by which the beads that are left usually differ from their mean, besides their noise.</returns>
    public static double MarkClumps(Voxels slide, Spot[] all, SpotShape shape, CancellationToken cancellation)
    {
        Spot[] spots = [.. all.Where(spot => spot.IsUsed)];
        if (spots.Length < 2)
            return 0;
        int[] half = shape.Samples(slide.Depth > 1 ? AxialRoom : 0, LateralRoom);
        Dictionary<Spot, NdArray> cores = spots.ToDictionary(spot => spot, spot => Core(slide, spot, half));
        var misfit = new Misfit(cores[spots[0]].Space, shape);
        var rows = new SpotRows(spots);
        double reach = Math.Sqrt((double)Peers * slide.Height * slide.Width / spots.Length);
        var found = new (double Share, double Noise, double Brighter)[spots.Length];
        foreach ((int index, Spot spot) in spots.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            Spot[] peers = [.. rows.Near(spot, reach, reach).Append(spot).OrderBy(other => Distance(spot, other)).Take(Peers)];
            using NdArray usual = MedianOf([.. peers.OrderBy(peer => peer.Spread).Take((peers.Length + 1) / 2).Select(CoreOf)]);
            (double share, double noise) = misfit.Of(cores[spot], usual);
            found[index] = (share, noise, Math.Log(spot.Brightness / Median(peers.Select(peer => peer.Brightness))));
        }

        double mostMisfit = Math.Max(LeastMisfit, OverUsual * Median(found.Select(one => one.Share)));
        double scatter = DeviationsPerMedian * Median(found.Select(one => Math.Abs(one.Brighter)));
        double brightest = spots.Length < Peers / 2 ? double.PositiveInfinity : Math.Max(Math.Log(Doubled), Outlying * scatter);
        foreach ((Spot spot, (double share, double noise, double brighter)) in spots.Zip(found))
        {
            if (share > Math.Max(mostMisfit, OverNoise * noise) || brighter > brightest)
                spot.Status = BeadStatus.Clump;
        }

        NdArray[] left = [.. spots.Where(spot => spot.IsUsed).Select(CoreOf)];
        if (left.Length == 0)
            return 0;
        using NdArray common = MedianOf(left);
        double[] excess = [.. left.Select(core => misfit.Of(core, common)).Select(one => Beyond(one.Share, one.Noise))];
        return Math.Sqrt(excess.Average());

        NdArray CoreOf(Spot spot) => cores[spot];

        static double Beyond(double share, double noise) => Math.Max(0, (share * share) - (2 * noise * noise));

        double Distance(Spot a, Spot b)
        {
            (double axial, double lateral) = shape.Between(a, b);
            return double.Hypot(axial, lateral);
        }
    }

    /// <summary>The lower of the two middle values, if there are two.</summary>
    private static double Median(IEnumerable<double> values)
    {
        double[] all = [.. values];
        return Quantile.AtRank(all, (all.Length - 1) / 2);
    }

    /// <summary>The aligned samples of a spot over its brightness, less their mean.</summary>
    private static NdArray Core(Voxels slide, Spot spot, int[] half)
    {
        using Voxels core = SincShift.Cut(slide, spot.At, half);
        using NdArray level = core.Array - core.Array.Mean();
        return level / spot.Brightness;
    }

    private static NdArray MedianOf(NdArray[] cores)
    {
        using NdArray stack = NdArray.Stack(cores);
        using NdArray lower = stack.AtRank(0, (cores.Length - 1) / 2), upper = stack.AtRank(0, cores.Length / 2);
        return lower.Like().SetCombination(0.5, lower, 0.5, upper).Reshape(cores[0].Space);
    }

    /// <summary>How much two cores differ. Shapes differ in what is smooth, and the rest tells the noise.</summary>
    private sealed class Misfit
    {
        private readonly Convolution smoothing;

        /// <summary>The norm of the smooth part of white noise, over that of the rest.</summary>
        private readonly double smoothNoise;

        public Misfit(Space space, SpotShape shape)
        {
            Psf bell = Psf.Gaussian([.. shape.Widths.Select((width, axis) =>
                space.Shape[axis] > 1 ? Smoothing * width / SpotShape.WidthPerDeviation : 0)]);
            smoothing = new Convolution(space, bell);
            using NdArray kernel = bell.Realize(space);
            smoothNoise = kernel.Norm() / Math.Sqrt(1 - (2 * kernel.Max()) + kernel.Dot(kernel));
        }

        /// <summary>The smooth difference as a share of the usual core, and the share that the noise explains.</summary>
        public (double Share, double Noise) Of(NdArray core, NdArray usual)
        {
            using NdArray difference = core - usual;
            using NdArray smooth = smoothing.Apply(difference), reference = smoothing.Apply(usual);
            return (smooth.Norm() / reference.Norm(), smoothNoise * difference.Distance(smooth) / reference.Norm());
        }
    }
}
