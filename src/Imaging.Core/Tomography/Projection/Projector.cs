using Imaging.Kernels;

namespace Imaging.Tomography;

/// <summary>
/// The line integrals of a scan, by Joseph's method: from (y, x) to (angle, bin), or from (slice, y, x) to (angle, row, bin). Its adjoint
/// is exact.
/// </summary>
public sealed class Projector : LinearOperator
{
    private readonly RayTracer tracer;

    /// <param name="volume">A real space of two or three axes. The geometry, not its spacing, gives the size of a voxel.</param>
    /// <param name="geometry">Where the rays run.</param>
    /// <param name="bins">The detector's width; by default the volume's.</param>
    /// <param name="rows">A cone's detector height; by default the number of slices.</param>
    public Projector(Space volume, ScanGeometry geometry, int? bins = null, int? rows = null)
        : base(volume, RangeOf(volume, geometry.Validated(), bins, rows))
    {
        Geometry = geometry with
        {
            Angles = [.. geometry.Angles],
            Center = geometry.Center ?? (Range.Shape[^1] - 1) / 2.0,
            CenterRow = geometry.Beam == Beam.Cone ? geometry.CenterRow ?? (Range.Shape[1] - 1) / 2.0 : null,
        };
        var table = new RayTable(Geometry, Domain, Range);
        tracer = geometry.Beam == Beam.Cone ? new ConeTracer(table) : new PlanarTracer(table);
    }

    /// <summary>The geometry, with its centre filled in.</summary>
    public ScanGeometry Geometry { get; }

    /// <summary>Inverts the projection by filtered back-projection; for a cone, approximately, by FDK. Any angles are weighted to suit.</summary>
    public NdArray FilteredBackProject(NdArray integrals, RampWindow filter = RampWindow.Ramp)
    {
        Range.Require(integrals.RequireFinite("The data").Space, "The data");
        return new FilteredBackProjection(this, filter, Sinogram.IsTruncated(integrals)).Apply(integrals);
    }

    /// <summary>Back-projects filtered data as the inversion formula asks, which is not the adjoint.</summary>
    internal void Smear(NdArray filtered, NdArray result, Workspace workspace) => tracer.Smear(filtered, result, workspace);

    /// <summary>Many views make AᴴA a convolution with 1/r, which interpolation twice over damps at high frequencies.</summary>
    internal override Diagonalization NearGram() => new([.. Domain.Shape.Select((_, a) => a < Domain.Rank - 2 ? Basis.Any : Basis.Cosine)], () =>
    {
        (int height, int width) = ((int)Domain.Shape[^2], (int)Domain.Shape[^1]);
        double scale = Range.Shape[0] * Geometry.Voxel * Geometry.Voxel / (Math.PI * Geometry.Pitch * Geometry.RowPitch);
        double lowest = 1 / (Math.PI * Math.Max(height, width));
        var plane = new double[height * width];
        for (int i = 0; i < plane.Length; i++)
        {
            double fy = i / width / (2.0 * height), fx = i % width / (2.0 * width), square = (fx * fx) + (fy * fy);
            plane[i] = scale / (Math.Sqrt(square + (lowest * lowest)) * (1 + (8 * square)));
        }

        using NdArray one = NdArray.Wrap(plane).To(Domain.Type.Complex).On(Domain.Device);
        NdArray spectrum = NdArray.Uninitialized(Domain.To(one.Type));
        return BoxMap.Repeating([.. Domain.Shape.Select((n, a) => a < Domain.Rank - 2 ? 1 : n)], spectrum.Space).Run(one, spectrum);
    });

    /// <inheritdoc/>
    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => tracer.Project(x, result, workspace);

    /// <inheritdoc/>
    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) => tracer.BackProject(y, result, workspace);

    /// <summary>No entry of AᴴA is negative, so no eigenvalue exceeds its largest row sum.</summary>
    protected override OperatorStructure Describe()
    {
        using NdArray ones = NdArray.Full(Domain, 1), lengths = Apply(ones), sums = Adjoint(lengths);
        return new() { NormBound = 1.001 * Math.Sqrt(sums.Max()) };
    }

    private static Space RangeOf(Space volume, ScanGeometry geometry, int? bins, int? rows)
    {
        if (volume.IsComplex || volume.Rank is not (2 or 3) || (geometry.Beam == Beam.Cone && volume.Rank == 2))
            throw new ArgumentException($"A projector needs a real slice or volume, and a cone beam a volume, unlike {volume}.");
        if (geometry.Angles.Count == 0 || !geometry.Angles.All(double.IsFinite))
            throw new ArgumentException("The geometry needs at least one angle, and every angle must be finite.");
        long slices = volume.Rank == 3 ? volume.Shape[0] : 1;
        if (geometry.Beam != Beam.Cone && (rows ?? slices) != slices)
            throw new ArgumentException($"Except in a cone beam, each detector row sees one slice, so there must be {slices} rows, not {rows}.");
        Axis views = new(geometry.Angles.Count), width = new(bins ?? volume.Shape[^1]);
        Space range = new(volume.Rank == 2 ? [views, width] : [views, new Axis(rows ?? slices), width], volume.Type, volume.Device);
        return range.Shape.Concat(volume.Shape).Max() <= RayLaunch.LongestLine
            ? range
            : throw new ArgumentException($"No axis of {volume} or {range} may be longer than {RayLaunch.LongestLine}.");
    }
}
