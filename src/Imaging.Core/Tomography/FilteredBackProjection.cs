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
    /// <param name="truncated">Whether the object is wider than the detector. Views then fade out in their mirror images, not at once.</param>
    public FilteredBackProjection(Projector a, RampWindow shape, bool truncated)
    {
        (data, ScanGeometry g, int bins) = (a.Range, a.Geometry, (int)a.Range.Shape[^1]);
        double center = g.Center!.Value, far = Math.Max(center, bins - 1 - center);
        double reach = g.Beam == Beam.Parallel ? Math.Max(far, double.Hypot(a.Domain.Shape[^2], a.Domain.Shape[^1]) / 2 / g.Pitch) : far;
        int before = (int)(reach - center), width = before + bins + (int)(reach - (bins - 1 - center)), skirt = truncated ? bins / 2 : 0;
        int lead = Math.Max(before, skirt), length = (int)SpectralTransform.GoodLength(lead + (2 * Math.Max(width - before, bins + skirt)));
        long[] Last(long value) => [.. data.Shape.Select((_, axis) => axis == data.Rank - 1 ? value : 0)];

        wide = new Projector(a.Domain, g with { Center = center + before }, width, data.Rank == 3 ? (int)data.Shape[1] : null);
        extension = new Pad(data, Last(lead), Last(length - lead - bins), Boundary.Reflect);
        window = new Crop(extension.Range, Last(lead - before), wide.Range.Shape);
        transform = SpectralTransform.Along(extension.Range, Basis.Fourier, [data.Rank - 1]);
        weights = Weights(g, lead, skirt);
        using NdArray response = Response(length, shape).To(data.Type.Complex).On(data.Device);
        using NdArray line = response.Slice([0], [transform.SpectrumSpace.Shape[^1]]);
        factors = Repeat(line, [.. Last(line.Length).Select(n => Math.Max(n, 1))], transform.SpectrumSpace);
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

    private static double Rise(double t) => Math.Pow(double.SinPi(Math.Clamp(t, 0, 1) / 2), 2);

    /// <summary>The transform of the band-limited ramp's samples. Sampling the ramp itself would shift the whole picture.</summary>
    private static NdArray Response(int length, RampWindow shape)
    {
        int[] distances = [.. Enumerable.Range(0, length).Select(i => Math.Min(i, length - i))];
        NdArray taps = NdArray.Wrap([.. distances.Select(k => k == 0 ? 0.25 : k % 2 == 0 ? 0 : -1 / Math.Pow(Math.PI * k, 2))]);
        NdArray gains = NdArray.Wrap([.. distances.Select(k => (double)k / length).Select(f => Math.Sqrt(length) * shape switch
        {
            RampWindow.Ramp => 1,
            RampWindow.SheppLogan => f == 0 ? 1 : double.SinPi(f) / (Math.PI * f),
            RampWindow.Cosine => double.CosPi(f),
            RampWindow.Hamming => 0.54 + (0.46 * double.CosPi(2 * f)),
            RampWindow.Hann => 0.5 + (0.5 * double.CosPi(2 * f)),
            _ => throw new ArgumentException($"{shape} is not a filter."),
        })]);
        return new FourierTransform(taps.Space).Apply(taps).Real() * gains;
    }

    /// <summary>
    /// Each ray's share of the angles, times its cosine, times its share of the line that it has in common with its opposite. That
    /// last is c/(c + c′) for a window c that falls smoothly at the ends of a short scan (Noo et al., 2002), or on the short side of an
    /// offset detector.
    /// </summary>
    private NdArray Weights(ScanGeometry g, int lead, int skirt)
    {
        (int bins, int rows) = ((int)data.Shape[^1], g.Beam == Beam.Cone ? (int)data.Shape[1] : 1);
        double center = g.Center!.Value, overlap = Math.Min(center, bins - 1 - center), side = Math.Sign(bins - 1 - (2 * center));
        var circle = new ViewCoverage(g.Angles, 360);
        bool offset = circle.IsWhole && overlap < 0.4 * bins, folds = g.Beam == Beam.Parallel && !offset;
        ViewCoverage views = folds ? new(g.Angles, 180) : circle;
        double fade = Math.Clamp((views.Arc - 180) / 2, 1, 30);
        double Window(double place) => Rise(place / fade) * Rise((views.Arc - place) / fade);

        long length = extension.Range.Shape[^1];
        using var all = new NdArray(new Space(g.Angles.Count, rows, length).To(ElementType.Float64));
        HostWork.For(data.Device, g.Angles.Count, view =>
        {
            for (int bin = -skirt; bin < bins + skirt; bin++)
            {
                double s = bin - center, place = views.Places[view], turn = g.FanAngle(s);
                double share = folds ? 1 : offset ? Rise(0.5 + (side * s / (2 * Math.Max(overlap, 1)))) : views.IsWhole ? 0.5
                    : Window(place) / Math.Max(1e-300, Window(place) + Window((place + 180 - double.RadiansToDegrees(2 * turn)) % 360));
                share *= double.DegreesToRadians(views.Shares[view]) / (g.Pitch * g.Voxel) * Rise(
                    1 - (Math.Max(-bin, bin - bins + 1) / (skirt + 1.0)));
                for (int row = 0; row < rows; row++)
                {
                    double tilt = s * g.Pitch * g.Curvature, climb = (row - g.CenterRow) * g.RowPitch * g.Curvature ?? 0;
                    all.AsSpan<double>((((view * rows) + row) * length) + lead + bin, 1)[0] = share / Math.Sqrt(1 + (tilt * tilt) + (climb * climb));
                }
            }
        });
        using NdArray placed = all.To(data.Type).On(data.Device);
        return Repeat(placed, data.Rank == 3 ? [.. all.Shape] : [g.Angles.Count, length], extension.Range);
    }
}
