using Imaging.Kernels;

namespace Imaging.Tomography;

/// <summary>What the ramp filter is multiplied by. Each smooths more than the one before.</summary>
public enum RampWindow
{
    /// <summary>Nothing: the filter of Ramachandran and Lakshminarayanan.</summary>
    Ramp,

    /// <summary>A sinc.</summary>
    SheppLogan,

    /// <summary>A cosine.</summary>
    Cosine,

    /// <summary>Hamming's window.</summary>
    Hamming,

    /// <summary>Hann's window.</summary>
    Hann,
}

/// <summary>
/// Weights, filters and back-projects. The filtered views reach beyond the detector, so they are back-projected from a wider one.
/// </summary>
internal sealed class FilteredBackProjection
{
    private readonly Space data;
    private readonly Projector wide;
    private readonly NdArray weights, factors;
    private readonly SpectralTransform transform;
    private readonly Pad extension;
    private readonly Crop window;

    /// <param name="a">The scan.</param>
    /// <param name="shape">The filter.</param>
    /// <param name="truncated">
    /// Whether the object is wider than the detector. Views then fade out in their mirror images, not at once.
    /// </param>
    public FilteredBackProjection(Projector a, RampWindow shape, bool truncated)
    {
        data = a.Range;
        ScanGeometry geometry = a.Geometry;
        int bins = (int)data.Shape[^1];
        double center = geometry.Center!.Value;

        // The wider detector reaches equally far to both sides of the axis.
        double reach = Reach(a);
        ScanLimits.RequireLine(2 * reach, "bins in a filtered view", "center, pixelSize, voxelSize and the size of a slice");
        int before = (int)(reach - center);
        int after = (int)(reach - (bins - 1 - center));
        int width = before + bins + after;
        int? rows = data.Rank == 3 ? (int)data.Shape[1] : null;
        wide = new Projector(a.Domain, geometry with { Center = center + before }, width, rows);

        // The views are padded so that the filter's circular convolution does not wrap around.
        int skirt = truncated ? bins / 2 : 0;
        int lead = Math.Max(before, skirt);
        int length = (int)SpectralTransform.GoodLength(lead + (2 * Math.Max(bins + after, bins + skirt)));
        extension = new Pad(data, AlongBins(lead), AlongBins(length - lead - bins), Boundary.Reflect);
        window = new Crop(extension.Range, AlongBins(lead - before), wide.Range.Shape);
        transform = SpectralTransform.Along(extension.Range, Basis.Fourier, [data.Rank - 1]);
        weights = Weights(geometry, lead, skirt);

        using NdArray response = Response(length, shape).To(data.Type.Complex).On(data.Device);
        using NdArray line = response.Slice([0], [transform.SpectrumSpace.Shape[^1]]);
        factors = Repeat(line, AlongBins(line.Length, elsewhere: 1), transform.SpectrumSpace);
    }

    public NdArray Apply(NdArray y)
    {
        using var workspace = new Workspace();
        using NdArray padded = extension * y;
        using NdArray filtered = window * transform.Filter(padded.SetProduct(padded, weights), factors, padded, workspace);
        NdArray result = NdArray.Uninitialized(wide.Domain);
        wide.Smear(filtered, result, workspace);
        return result;
    }

    private static NdArray Repeat(NdArray values, long[] shape, Space space) =>
        BoxMap.Repeating(shape, space).Run(values, NdArray.Uninitialized(space));

    /// <summary>
    /// The bins from the axis to the detector's farther end, or to the shadow of a slice's corner in a parallel beam.
    /// </summary>
    private static double Reach(Projector a)
    {
        double center = a.Geometry.Center!.Value;
        double fartherEnd = Math.Max(center, a.Range.Shape[^1] - 1 - center);
        double corner = double.Hypot(a.Domain.Shape[^2], a.Domain.Shape[^1]) / 2 / a.Geometry.Pitch;
        return a.Geometry.Beam == Beam.Parallel ? Math.Max(fartherEnd, corner) : fartherEnd;
    }

    /// <summary>
    /// The transform of the band-limited ramp's samples. Sampling the ramp itself would shift the whole picture.
    /// </summary>
    private static NdArray Response(int length, RampWindow shape)
    {
        int[] distances = [.. Enumerable.Range(0, length).Select(i => Math.Min(i, length - i))];
        NdArray taps = NdArray.Wrap([.. distances.Select(RampTap)]);
        NdArray gains = NdArray.Wrap([.. distances.Select(k => Math.Sqrt(length) * Gain(shape, (double)k / length))]);
        return new FourierTransform(taps.Space).Apply(taps).Real() * gains;
    }

    private static double RampTap(int distance)
    {
        if (distance == 0)
            return 0.25;
        return distance % 2 == 0 ? 0 : -1 / Math.Pow(Math.PI * distance, 2);
    }

    /// <summary>A window's value at f cycles per bin.</summary>
    private static double Gain(RampWindow shape, double f) => shape switch
    {
        RampWindow.Ramp => 1,
        RampWindow.SheppLogan => f == 0 ? 1 : double.SinPi(f) / (Math.PI * f),
        RampWindow.Cosine => double.CosPi(f),
        RampWindow.Hamming => 0.54 + (0.46 * double.CosPi(2 * f)),
        RampWindow.Hann => 0.5 + (0.5 * double.CosPi(2 * f)),
        _ => throw new ArgumentException($"{shape} is not a filter."),
    };

    private long[] AlongBins(long value, long elsewhere = 0) => [.. Enumerable.Repeat(elsewhere, data.Rank - 1), value];

    /// <summary>Each ray's share of its line, times its view's share of the angles, times its cosine.</summary>
    private NdArray Weights(ScanGeometry geometry, int lead, int skirt)
    {
        int views = geometry.Angles.Count;
        int rows = geometry.Beam == Beam.Cone ? (int)data.Shape[1] : 1;
        int bins = (int)data.Shape[^1];
        long length = extension.Range.Shape[^1];
        double pitch = geometry.Pitch, rowPitch = geometry.RowPitch, curvature = geometry.Curvature;
        var redundancy = new RayRedundancy(geometry, bins);

        using var all = new NdArray(new Space(views, rows, length).To(ElementType.Float64));
        HostWork.For(data.Device, views, view =>
        {
            double scale = double.DegreesToRadians(redundancy.Views.Shares[view]) / (pitch * geometry.Voxel);
            for (int bin = -skirt; bin < bins + skirt; bin++)
            {
                double s = bin - geometry.Center!.Value;
                int beyondDetector = Math.Max(-bin, bin - bins + 1);
                double fade = RayRedundancy.Rise(1 - (beyondDetector / (skirt + 1.0)));
                double share = redundancy.Share(view, s) * (scale * fade);
                double tilt = s * pitch * curvature;
                for (int row = 0; row < rows; row++)
                {
                    double climb = (row - geometry.CenterRow) * rowPitch * curvature ?? 0;
                    long place = (((view * rows) + row) * length) + lead + bin;
                    all.AsSpan<double>(place, 1)[0] = share / Math.Sqrt(1 + (tilt * tilt) + (climb * climb));
                }
            }
        });
        using NdArray placed = all.To(data.Type).On(data.Device);
        return Repeat(placed, data.Rank == 3 ? [.. all.Shape] : [views, length], extension.Range);
    }
}
