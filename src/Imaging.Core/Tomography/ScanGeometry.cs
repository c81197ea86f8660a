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
/// With x to the right and y up from a slice's middle, a parallel beam casts a point on bin Center + (x cos θ + y sin θ) / PixelSize.
/// The rays run along (−sin θ, cos θ), so at 0° a source lies below the picture. Slices are numbered as the detector's rows are, and the
/// volume's middle is level with the detector's.
/// </remarks>
public sealed record ScanGeometry
{
    /// <summary>The angle θ of each view in degrees, in any order and at any spacing.</summary>
    public IReadOnlyList<double> Angles { get; init; } = [];

    /// <summary>By default parallel.</summary>
    public Beam Beam { get; init; }

    /// <summary>The bin, from 0, on which the rotation axis falls. By default a projector takes the middle, and a reconstruction finds it.</summary>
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

    /// <summary>Checks all but the angles, which may come later.</summary>
    internal ScanGeometry Validated()
    {
        if (!Enum.IsDefined(Beam))
            throw new ArgumentException($"{Beam} is not a kind of beam.");
        foreach ((string name, double? length) in new[]
        {
            ("pixel size", PixelSize), ("pixel height", PixelHeight), ("voxel size", VoxelSize),
            ("distance from the source to the axis", SourceToAxis), ("distance from the source to the detector", SourceToDetector),
        })
        {
            if (length is { } value && !(value > 0 && double.IsFinite(value)))
                throw new ArgumentException(Invariant($"The {name} must be positive and finite, not {value}."));
        }

        string? fault = !double.IsFinite((Center ?? 0) + (CenterRow ?? 0)) ? "The centre must be finite."
            : Beam == Beam.Parallel && (SourceToAxis ?? SourceToDetector) is not null
                ? "A parallel beam has no source. Leave out its distances, or make the beam a fan or a cone."
            : Beam != Beam.Parallel && SourceToAxis + SourceToDetector is null
                ? "A fan or cone needs the distances from the source to the axis and to the detector."
            : Magnification < 1 ? "The detector is nearer to the source than the axis is. Both distances are measured from the source."
            : Beam != Beam.Cone && CenterRow is not null ? "Only a cone has a central row."
            : Math.Max(Pitch, RowPitch) > 64 || Math.Min(Pitch, RowPitch) < 1.0 / 64
                ? Invariant($"At the axis a detector pixel is {Pitch:G3} by {RowPitch:G3} voxels, beyond the limit of 64 times. Check the units.")
            : null;
        return fault is null ? this : throw new ArgumentException(fault);
    }
}
