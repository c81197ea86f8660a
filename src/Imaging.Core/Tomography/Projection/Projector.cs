using Imaging.Kernels;

namespace Imaging.Tomography;

/// <summary>
/// The line integrals of a scan, by Joseph's method: from (y, x) to (angle, bin), or from (slice, y, x) to (angle, row, bin). Its
/// adjoint is exact.
/// </summary>
public sealed class Projector : LinearOperator
{
    // Interpolating twice damps a frequency f, in cycles per voxel, by about 1 + 8f².
    private const double InterpolationDamping = 8;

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

    /// <summary>
    /// Inverts the projection by filtered back-projection; for a cone, approximately, by FDK. Any angles are weighted to suit.
    /// </summary>
    public NdArray FilteredBackProject(NdArray integrals, RampWindow filter = RampWindow.Ramp)
    {
        Range.Require(integrals.RequireFinite("The data").Space, "The data");
        return new FilteredBackProjection(this, filter, Sinogram.IsTruncated(integrals)).Apply(integrals);
    }

    /// <summary>Back-projects filtered data as the inversion formula asks, which is not the adjoint.</summary>
    internal void Smear(NdArray filtered, NdArray result, Workspace workspace) => tracer.Smear(filtered, result, workspace);

    /// <summary>Many views make AᴴA a convolution with 1/r, which interpolation twice over damps at high frequencies.</summary>
    internal override Diagonalization NearGram() =>
        new([.. Domain.Shape.Select((_, axis) => IsWithinSlice(axis) ? Basis.Cosine : Basis.Any)], NearGramSpectrum);

    internal override LinearOperator EveryNthRow(int first, int step) => new Projector(
        Domain,
        Geometry with { Angles = [.. Geometry.Angles.Where((_, view) => view % step == first)] },
        bins: (int)Range.Shape[^1],
        rows: Range.Rank == 3 ? (int)Range.Shape[1] : null);

    /// <inheritdoc/>
    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => tracer.Project(x, result, workspace);

    /// <inheritdoc/>
    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) =>
        tracer.BackProject(y, result, workspace);

    /// <summary>No entry of AᴴA is negative, so no eigenvalue exceeds its largest row sum.</summary>
    protected override OperatorStructure Describe()
    {
        using NdArray ones = NdArray.Full(Domain, 1);
        using NdArray lengths = Apply(ones);
        using NdArray sums = Adjoint(lengths);
        return new() { NormBound = 1.001 * Math.Sqrt(sums.Max()) };
    }

    private static Space RangeOf(Space volume, ScanGeometry geometry, int? bins, int? rows)
    {
        bool isCone = geometry.Beam == Beam.Cone;
        bool rankSuits = volume.Rank == 3 || (volume.Rank == 2 && !isCone);
        if (volume.IsComplex || !rankSuits)
            throw new ArgumentException($"A projector needs a real slice or volume, and a cone beam a volume, unlike {volume}.");
        if (geometry.Angles.Count == 0)
            throw new ArgumentException("The geometry needs at least one angle.");
        long slices = volume.Rank == 3 ? volume.Shape[0] : 1;
        if (!isCone && (rows ?? slices) != slices)
        {
            throw new ArgumentException(
                $"Except in a cone beam, each detector row sees one slice, so there must be {slices} rows, not {rows}.");
        }

        Axis views = new(geometry.Angles.Count), width = new(bins ?? volume.Shape[^1]);
        Axis[] axes = volume.Rank == 2 ? [views, width] : [views, new Axis(rows ?? slices), width];
        var range = new Space(axes, volume.Type, volume.Device);
        if (range.Shape.Concat(volume.Shape).Max() > RayLaunch.LongestLine)
            throw new ArgumentException($"No axis of {volume} or {range} may be longer than {RayLaunch.LongestLine}.");
        return range;
    }

    private bool IsWithinSlice(int axis) => axis >= Domain.Rank - 2;

    private NdArray NearGramSpectrum()
    {
        long height = Domain.Shape[^2], width = Domain.Shape[^1];
        double scale = Range.Shape[0] * Geometry.Voxel * Geometry.Voxel / (Math.PI * Geometry.Pitch * Geometry.RowPitch);
        double lowest = 1 / (Math.PI * Math.Max(height, width));
        using var plane = new NdArray(new Space(height * width).To(ElementType.Float64));
        for (long y = 0; y < height; y++)
        {
            Span<double> row = plane.AsSpan<double>(y * width, (int)width);
            for (int x = 0; x < row.Length; x++)
            {
                double fy = y / (2.0 * height), fx = x / (2.0 * width);
                double square = (fx * fx) + (fy * fy);
                row[x] = scale / (Math.Sqrt(square + (lowest * lowest)) * (1 + (InterpolationDamping * square)));
            }
        }

        using NdArray one = plane.To(Domain.Type.Complex).On(Domain.Device);
        NdArray spectrum = NdArray.Uninitialized(Domain.To(one.Type));
        long[] oneSlice = [.. Domain.Shape.Select((length, axis) => IsWithinSlice(axis) ? length : 1)];
        return BoxMap.Repeating(oneSlice, spectrum.Space).Run(one, spectrum);
    }
}
