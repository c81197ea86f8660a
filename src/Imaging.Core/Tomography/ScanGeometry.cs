namespace Imaging.Tomography;

/// <summary>The shape of a scanner's beam.</summary>
public enum Beam
{
    /// <summary>Parallel rays. Each detector row sees one slice.</summary>
    Parallel,

    /// <summary>Rays from a point to a flat detector. Each row sees one slice, from a source of its own.</summary>
    Fan,

    /// <summary>Rays from one point on a circle to a flat panel.</summary>
    Cone,
}

/// <summary>Where a scan's rays run. All lengths share one unit, and reconstructed values are per that unit.</summary>
/// <remarks>
/// With x to the right and y up from a slice's middle, a parallel beam casts a point on bin
/// Center + (x cos θ + y sin θ) / PixelSize. The rays run along (−sin θ, cos θ), so at 0° a source lies below the picture. Slices
/// are numbered as the detector's rows are, and the volume's middle is level with the detector's. A projector or a reconstruction
/// refuses numbers past the limits in docs/tomography.md with an <see cref="ArgumentException"/>.
/// </remarks>
public sealed record ScanGeometry
{
    /// <summary>The angle θ of each view in degrees, in any order and at any spacing.</summary>
    public IReadOnlyList<double> Angles { get; init; } = [];

    /// <summary>By default parallel.</summary>
    public Beam Beam { get; init; }

    /// <summary>
    /// The bin, from 0, on which the rotation axis falls. By default a projector takes the middle, and a reconstruction finds it.
    /// </summary>
    public double? Center { get; init; }

    /// <summary>For a cone, the row that is level with the source; by default the middle one.</summary>
    public double? CenterRow { get; init; }

    /// <summary>The width of a detector bin.</summary>
    public double PixelSize { get; init; } = 1;

    /// <summary>The height of a detector row; by default <see cref="PixelSize"/>.</summary>
    public double? PixelHeight { get; init; }

    /// <summary>The side of a voxel; by default that of a bin's shadow at the axis.</summary>
    public double? VoxelSize { get; init; }

    /// <summary>For a fan or cone, the distance from the source to the rotation axis.</summary>
    public double? SourceToAxis { get; init; }

    /// <summary>For a fan or cone, the distance from the source to the detector.</summary>
    public double? SourceToDetector { get; init; }

    /// <summary>How much larger the detector shows what lies on the axis.</summary>
    public double Magnification => SourceToDetector / SourceToAxis ?? 1;

    internal double Voxel => VoxelSize ?? PixelSize / Magnification;

    /// <summary>A bin's width at the axis, in voxels.</summary>
    internal double Pitch => PixelSize / Magnification / Voxel;

    /// <summary>A cone's row height at the axis, in voxels.</summary>
    internal double RowPitch => Beam == Beam.Cone ? Pitch * (PixelHeight ?? PixelSize) / PixelSize : 1;

    /// <summary>One over the source's distance in voxels.</summary>
    internal double Curvature => Voxel / SourceToAxis ?? 0;

    /// <summary>The distance between slices.</summary>
    internal double SliceSpacing => Beam == Beam.Cone ? Voxel : PixelHeight ?? PixelSize / Magnification;

    /// <summary>Evenly spaced angles from one angle up to, but not including, another.</summary>
    public static IReadOnlyList<double> EvenAngles(int views, double from = 0, double to = 180) =>
        [.. Enumerable.Range(0, views).Select(view => from + ((to - from) * view / views))];

    /// <summary>The angle in radians between the central ray and one that is some bins from it.</summary>
    internal double FanAngle(double bins) => Math.Atan(bins * Pitch * Curvature);

    /// <summary>This geometry, if it is within <see cref="ScanLimits"/>. Its angles may come later.</summary>
    internal ScanGeometry Validated()
    {
        ScanLimits.Require(this);
        return this;
    }

    /// <summary>
    /// Also checks it against the shape of a reconstruction, which a projector would do only after much other work.
    /// </summary>
    /// <param name="rows">The detector's height.</param>
    /// <param name="bins">The detector's width.</param>
    /// <param name="size">The side of a slice in voxels; by default the number of bins.</param>
    internal ScanGeometry Validated(long rows, long bins, long? size)
    {
        long side = size ?? bins;
        ScanLimits.Require(this);
        ScanLimits.RequireLine(side, "voxels along a slice", "the size");
        if (Beam == Beam.Cone)
            ScanLimits.RequireLine(Math.Round(rows * RowPitch), "slices", "pixelHeight and voxelSize");
        ScanLimits.RequireClearance(this, side, side);
        ScanLimits.RequireOpening(this, rows, bins);
        return this;
    }
}
