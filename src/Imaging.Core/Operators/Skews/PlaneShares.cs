using System.Runtime.InteropServices;

namespace Imaging;

/// <summary>The share of a raw sample's light that goes to one upright sample.</summary>
/// <param name="Place">The upright sample's place along the skewed axis.</param>
/// <param name="Plane">The raw sample's plane.</param>
/// <param name="Pixel">Its place along the skewed axis.</param>
/// <param name="Weight">The share.</param>
internal record struct LightShare(int Place, int Plane, int Pixel, double Weight);

/// <summary>
/// The shares that make one upright plane, which are the same all along the free axis. A raw pixel's light lies evenly over its
/// width, and falls off linearly along the detection's axis to the planes on both sides. An upright voxel takes exactly what lies
/// within it. So each sample's shares add up to 1, and an even specimen stays even, whatever the step.
/// </summary>
/// <remarks>
/// Neighbours along the scan show different parts of the specimen, several pixels apart. Interpolating between those, as one
/// affine <see cref="Warp"/> would, breaks each point into a row of spots.
/// </remarks>
internal sealed class PlaneShares(SkewedGrid grid, SkewFrame frame)
{
    /// <summary>A smaller share is what rounding leaves where a voxel only touches a pixel.</summary>
    private const double Negligible = 1e-12;

    private static readonly Interpolator Mirror = new(Interpolation.Linear, Boundary.Reflect);

    private readonly Space upright = grid.Upright(frame);

    /// <summary>A bound on the memory of one plane's shares, with the room that their list has to spare.</summary>
    public long Bytes => 2 * Unsafe.SizeOf<LightShare>() * (frame == SkewFrame.Objective
        ? 2 * (grid.Pixels + 1)
        : Width * 3 * (3 + (long)(Math.Sqrt(2) / grid.Rise)));

    private long Width => upright.Shape[grid.SkewedAxis];

    /// <summary>A bound on the raw samples, for one place on the free axis, in the box around some planes' shares.</summary>
    public long SourcesOf(long planes) => frame == SkewFrame.Objective
        ? planes * grid.Pixels
        : grid.Planes * Math.Min(grid.Pixels, 3 + (long)((planes / grid.Sine) + (2 * Math.Abs(grid.Shear))));

    public List<LightShare> Of(int plane) => frame == SkewFrame.Objective ? Shifted(plane) : Rotated(plane);

    private static double Middle(long length) => (length - 1) / 2.0;

    /// <summary>Adds to the share that the latest upright sample already has of the same raw one, if there is one.</summary>
    private static void Merge(List<LightShare> shares, LightShare share)
    {
        Span<LightShare> earlier = CollectionsMarshal.AsSpan(shares);
        for (int i = earlier.Length - 1; i >= 0 && earlier[i].Place == share.Place; i--)
        {
            if (earlier[i].Plane == share.Plane && earlier[i].Pixel == share.Pixel)
            {
                earlier[i].Weight += share.Weight;
                return;
            }
        }

        shares.Add(share);
    }

    /// <summary>Each pixel lies on two of the result's.</summary>
    private List<LightShare> Shifted(int plane)
    {
        double shift = ((plane - Middle(grid.Planes)) * grid.Shear) + Middle(Width) - Middle(grid.Pixels);
        shift = Math.Clamp(shift, 0, Width - grid.Pixels);
        int whole = (int)shift;
        double part = shift - whole;
        List<LightShare> shares = [];
        for (int pixel = 0; pixel < grid.Pixels; pixel++)
        {
            if (1 - part > Negligible)
                shares.Add(new(pixel + whole, plane, pixel, 1 - part));
            if (part > Negligible)
                shares.Add(new(pixel + whole + 1, plane, pixel, part));
        }

        return shares;
    }

    private List<LightShare> Rotated(int plane)
    {
        // The lesser of the two turns that lay the scan along the skewed axis. The outer planes end with the scanned layer.
        double cosine = Math.Abs(grid.Cosine), sine = grid.Cosine < 0 ? -grid.Sine : grid.Sine;
        double height = plane - Middle(upright.Shape[grid.ScanAxis]);
        double bottom = Math.Max(height - 0.5, -grid.Height / 2), top = Math.Min(height + 0.5, grid.Height / 2);
        List<LightShare> shares = [];
        for (int place = 0; place < Width; place++)
        {
            double left = place - Middle(Width) - 0.5;
            Polygon voxel = default;
            foreach ((double x, double h) in (ReadOnlySpan<(double, double)>)
                [(left, bottom), (left + 1, bottom), (left + 1, top), (left, top)])
            {
                voxel.Add((x * cosine) - (h * sine), (x * sine) + (h * cosine));
            }

            AddVoxel(shares, place, voxel);
        }

        return shares;
    }

    /// <summary>Cuts a voxel at the raw planes, and gives each part to the planes below and above it.</summary>
    private void AddVoxel(List<LightShare> shares, int place, in Polygon voxel)
    {
        (double lowest, double highest) = voxel.Along;
        int first = (int)Math.Max(-1, Math.Floor((lowest / grid.Rise) + Middle(grid.Planes)));
        for (int below = first; below < grid.Planes && HeightOf(below) < highest; below++)
        {
            Polygon part = voxel.WithinZ(HeightOf(below), HeightOf(below + 1));
            if (part.IsEmpty)
                continue;
            if (below >= 0)
                AddPixels(shares, place, part, plane: below, neighbour: below + 1);
            if (below + 1 < grid.Planes)
                AddPixels(shares, place, part, plane: below + 1, neighbour: below);
        }
    }

    /// <summary>
    /// Cuts a part at the pixels of a plane. Beyond its ends the plane is mirrored, which gives back exactly the light that its
    /// outer pixels shed outside the scanned layer. Without that, the layer's faces would be striped.
    /// </summary>
    private void AddPixels(List<LightShare> shares, int place, in Polygon part, int plane, int neighbour)
    {
        double edge = ((plane - Middle(grid.Planes)) * grid.Shear) - (grid.Pixels / 2.0);

        // Planes that were put between the scanned ones are as bright as those, but add no light.
        double slope = (plane - neighbour) / (grid.Rise * grid.Rise * grid.Subdivision);
        (double least, double most) = part.Across;
        for (long pixel = (long)Math.Floor(least - edge); edge + pixel < most; pixel++)
        {
            double weight = slope * part.WithinU(edge + pixel, edge + pixel + 1).Moment(HeightOf(neighbour));
            if (weight > Negligible)
                Merge(shares, new(place, plane, (int)Mirror.Within(pixel, grid.Pixels), weight));
        }
    }

    private double HeightOf(int plane) => (plane - Middle(grid.Planes)) * grid.Rise;
}
