using Imaging.Kernels;

namespace Imaging.Tomography;

/// <summary>
/// The limits on a geometry that docs/tomography.md states. Within them the kernels' numbers fit single precision, and their
/// loops are bounded. Each message names the field as a geometry file spells it.
/// </summary>
internal static class ScanLimits
{
    // A picometre in metres, and a kilometre in nanometres. A voxel's square must fit single precision with room to spare.
    private const double ShortestLength = 1e-12, LongestSide = 1e12;

    // Distances enter only as ratios, and a very distant source stands for a nearly parallel beam.
    private const double LongestDistance = 1e30;

    // A double resolves an angle of this many degrees to better than a millionth of a degree.
    private const double LargestAngle = 1e9;

    private const double LargestPitch = 64;

    // The work for a voxel grows without bound as the source comes near it, or as a ray comes to graze the detector.
    private const double Clearance = 1.1, SteepestDegrees = 80;

    /// <summary>Checks what needs no data. The angles may still be missing.</summary>
    public static void Require(ScanGeometry geometry)
    {
        if (!Enum.IsDefined(geometry.Beam))
            throw new ArgumentException($"{geometry.Beam} is not a kind of beam.");
        RequireLength("pixel size (pixelSize)", geometry.PixelSize, LongestSide);
        RequireLength("pixel height (pixelHeight)", geometry.PixelHeight, LongestSide);
        RequireLength("voxel size (voxelSize)", geometry.VoxelSize, LongestSide);
        RequireLength("distance from the source to the axis (sourceToAxis)", geometry.SourceToAxis, LongestDistance);
        RequireLength("distance from the source to the detector (sourceToDetector)", geometry.SourceToDetector, LongestDistance);
        RequireWithin("The centre (center)", geometry.Center, RayLaunch.LongestLine);
        RequireWithin("The central row (centerRow)", geometry.CenterRow, RayLaunch.LongestLine);
        foreach (double angle in geometry.Angles)
            RequireWithin("Each of the angles", angle, LargestAngle);

        RequireFieldsOfBeam(geometry);
        RequireLength("voxel size (pixelSize × sourceToAxis / sourceToDetector)", geometry.Voxel, LongestSide);
        RequirePitch("wide", geometry.Pitch, "pixelSize");
        RequirePitch("high", geometry.RowPitch, "pixelHeight");
    }

    /// <summary>The source must stay outside the circle around a slice.</summary>
    public static void RequireClearance(ScanGeometry geometry, long height, long width)
    {
        double needed = Clearance * (double.Hypot(height + 1, width + 1) / 2);
        if (needed * geometry.Curvature > 1)
        {
            throw new ArgumentException(
                Invariant($"The source is {1 / geometry.Curvature:G4} voxels from the axis, but must clear a {height}×{width} ")
                + Invariant($"slice, which takes {needed:G4}. Check sourceToAxis, pixelSize, voxelSize and their unit, ")
                + "or make the slice smaller.");
        }
    }

    /// <summary>The beam must not open too widely. A centre that is missing is taken to be the detector's middle.</summary>
    public static void RequireOpening(ScanGeometry geometry, long rows, long bins)
    {
        double center = geometry.Center ?? (bins - 1) / 2.0;
        if (geometry.FanAngle(bins - 1 - center) + geometry.FanAngle(center) >= Math.PI / 2)
        {
            throw new ArgumentException(
                "The fan is 90° wide or more, which is past the limit. Check sourceToDetector, pixelSize and center.");
        }

        RequireSlope("bin", Farthest(center, bins) * geometry.Pitch * geometry.Curvature, "center, pixelSize");
        if (geometry.Beam == Beam.Cone)
        {
            double centerRow = geometry.CenterRow ?? (rows - 1) / 2.0;
            RequireSlope("row", Farthest(centerRow, rows) * geometry.RowPitch * geometry.Curvature, "centerRow, pixelHeight");
        }
    }

    /// <summary>A line of voxels or of bins must be short enough for the kernels.</summary>
    /// <param name="length">The samples that it would have.</param>
    /// <param name="what">Completes "There would be 300000 …".</param>
    /// <param name="fields">What sets the length.</param>
    public static void RequireLine(double length, string what, string fields)
    {
        if (length > RayLaunch.LongestLine)
        {
            throw new ArgumentException(
                Invariant($"There would be {length:0} {what}, past the limit of {RayLaunch.LongestLine}. Check {fields}."));
        }
    }

    /// <summary>The samples between a place on a line and the farther end of that line.</summary>
    public static double Farthest(double place, long length) => Math.Max(Math.Abs(place), Math.Abs(length - 1 - place));

    private static void RequireLength(string name, double? length, double longest)
    {
        if (length is not { } value || (value >= ShortestLength && value <= longest))
            return;
        string range = Invariant($"from {ShortestLength:0e0} to {longest:0e0}");
        throw new ArgumentException(Invariant($"The {name} must be positive and finite, {range}, not {value}."));
    }

    private static void RequireWithin(string name, double? number, double largest)
    {
        if (number is { } value && !(Math.Abs(value) <= largest))
            throw new ArgumentException(Invariant($"{name} must be finite and within ±{largest:G6}, not {value}."));
    }

    private static void RequireFieldsOfBeam(ScanGeometry geometry)
    {
        bool hasAnyDistance = geometry.SourceToAxis is not null || geometry.SourceToDetector is not null;
        bool hasBothDistances = geometry.SourceToAxis is not null && geometry.SourceToDetector is not null;
        if (geometry.Beam == Beam.Parallel && hasAnyDistance)
        {
            throw new ArgumentException(
                "A parallel beam has no source. Leave out sourceToAxis and sourceToDetector, or make the beam a fan or a cone.");
        }

        if (geometry.Beam != Beam.Parallel && !hasBothDistances)
        {
            throw new ArgumentException(
                "A fan or cone needs the distances from the source to the axis and to the detector: sourceToAxis and "
                + "sourceToDetector.");
        }

        if (geometry.Magnification < 1)
        {
            throw new ArgumentException(
                "The detector is nearer to the source than the axis is. Both sourceToAxis and sourceToDetector are measured "
                + "from the source.");
        }

        if (geometry.Beam != Beam.Cone && geometry.CenterRow is not null)
            throw new ArgumentException("Only a cone has a central row (centerRow).");
    }

    private static void RequirePitch(string extent, double voxels, string field)
    {
        if (voxels is > LargestPitch or < 1 / LargestPitch)
        {
            throw new ArgumentException(
                Invariant($"At the axis a detector pixel is {voxels:G3} voxels {extent}, beyond the limit of {LargestPitch} ")
                + $"times. Check the units of {field} and voxelSize, and the ratio of sourceToDetector to sourceToAxis.");
        }
    }

    private static void RequireSlope(string sample, double slope, string fields)
    {
        double degrees = double.RadiansToDegrees(Math.Atan(slope));
        if (degrees > SteepestDegrees)
        {
            throw new ArgumentException(
                Invariant($"The ray to the farthest {sample} is {degrees:0.0}° from the central ray, past the limit of ")
                + Invariant($"{SteepestDegrees}°. Check {fields} and sourceToDetector."));
        }
    }
}
