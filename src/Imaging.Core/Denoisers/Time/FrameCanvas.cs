using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// One frame of a series with margins around it, so that frames can be shifted and smoothed as flat arrays. It owns the
/// arrays and the filters that it makes.
/// </summary>
internal sealed class FrameCanvas : IDisposable
{
    /// <summary>The margin on each side of a plane. Filters that reach twice as far still keep the rows apart.</summary>
    public const int Margin = 8;

    /// <summary>The samples that an interpolation reads, in fours. A volume may be thin, so its depth takes fewer.</summary>
    private const int PlaneTaps = 8, DepthTaps = 4;

    private readonly List<NdArray> owned = [];
    private readonly int timeAxis;
    private readonly NdArray spare;

    public FrameCanvas(Space series, int timeAxis)
    {
        this.timeAxis = timeAxis;
        Frame = FrameOf(series, timeAxis);
        Axes = AxesOf(Frame);
        Space = Around(Frame);
        spare = NewArray();
    }

    /// <summary>A frame without margins. It keeps the time axis, as a batch of one.</summary>
    public Space Frame { get; }

    /// <summary>A frame with its margins.</summary>
    public Space Space { get; }

    /// <summary>The axes along which a frame can drift. A shift has one number for each.</summary>
    public int[] Axes { get; }

    /// <summary>The axes that filters act along: the last two, since the planes of a volume are often far apart.</summary>
    public int[] Plane => PlaneOf(Axes);

    public static Space FrameOf(Space series, int timeAxis) =>
        new(series.Axes.SetItem(timeAxis, new Axis(1, AxisRole.Batch)), series.Type, series.Device);

    public static int[] AxesOf(Space frame) => [.. frame.AxesOf(AxisRole.Space).Where(a => frame.Shape[a] > 1)];

    /// <summary>The space of a frame with its margins.</summary>
    public static Space Around(Space frame)
    {
        int[] axes = AxesOf(frame), plane = PlaneOf(axes);
        return new(frame.Axes.Select((axis, a) => axis with { Length = axis.Length + Added(a) }), frame.Type, frame.Device);

        int Added(int axis)
        {
            if (plane.Contains(axis))
                return 2 * Margin;
            return axes.Contains(axis) ? DepthTaps - 1 : 0;
        }
    }

    public NdArray NewArray()
    {
        owned.Add(NdArray.Uninitialized(Space));
        return owned[^1];
    }

    /// <summary>Prepares a symmetric filter, of an odd length, for each axis of the plane.</summary>
    public Taps[] NewFilter(double[] weights)
    {
        Taps[] filter = [.. Plane.Select(a => Along(Space.Stride(a)))];
        owned.AddRange(filter.SelectMany(taps => new[] { taps.Weights, taps.Offsets }));
        return filter;

        Taps Along(long stride) => new(
            weights.Select((weight, j) => ((j - (weights.Length / 2)) * stride, weight)).Where(tap => tap.weight != 0),
            stride,
            Space);
    }

    /// <summary>Filters into another array. What lies in the margins counts, so it should be zero or a mirror image.</summary>
    public void Smooth(Taps[] filter, NdArray x, NdArray result)
    {
        if (filter.Length > 1)
            Space.Device.SumTaps(filter[0], x, spare);
        Space.Device.SumTaps(filter[^1], filter.Length > 1 ? spare : x, result);
    }

    /// <summary>The covariance of what two filters make of the same noise of level 1, when they act along the plane.</summary>
    public double Covariance(double[] first, double[] second) => Math.Pow(LineFilter.Covariance(first, second), Plane.Length);

    /// <summary>Copies one frame out of a series, without margins.</summary>
    public void Take(NdArray series, long time, NdArray frame) => BoxMap.Of(MapsAt(series, time), Space.Type).Run(series, frame);

    /// <summary>Writes result(p) = frame(p + shift), by interpolation. The frame is mirrored at its edges.</summary>
    public void Load(NdArray series, long time, NdArray result, double[]? shift = null)
    {
        AxisMap[] maps = MapsAt(series, time);
        List<(int Axis, double[] Weights)> between = [];
        foreach ((int i, int a) in Axes.Index())
        {
            double distance = shift?[i] ?? 0, whole = Math.Floor(distance);
            long start = (long)whole - Before(a);
            if (distance > whole)
            {
                double[] weights = Interpolator(a, distance);
                between.Add((a, weights));
                start -= (weights.Length / 2) - 1;
            }

            maps[a] = AxisMap.Wrap(Frame.Shape[a], start, Space.Shape[a], mirror: true);
        }

        (NdArray from, NdArray to) = between.Count % 2 == 0 ? (result, spare) : (spare, result);
        BoxMap.Of(maps, Space.Type).Run(series, from);
        foreach ((int axis, double[] weights) in between)
        {
            Interpolate(from, Space.Stride(axis), weights, to);
            (from, to) = (to, from);
        }
    }

    /// <summary>The variance that <see cref="Load"/> leaves of noise of level 1. Interpolation takes out the finest.</summary>
    public double VarianceAfter(double[] shift) =>
        Axes.Zip(shift, Interpolator).Aggregate(1.0, (variance, weights) => variance * LineFilter.Variance(weights));

    /// <summary>Writes 1 where a frame overlaps a shifted one, and 0 elsewhere. It returns the number of ones.</summary>
    /// <param name="shift">As for <see cref="Load"/>.</param>
    /// <param name="mask">The result.</param>
    /// <param name="inset">The samples to leave out at both ends of each axis, as far as a third of its length.</param>
    public long MarkOverlap(double[] shift, NdArray mask, int inset = 0)
    {
        AxisMap[] maps = [.. Space.Shape.Select(AxisMap.Whole)];
        foreach ((int i, int a) in Axes.Index())
        {
            long whole = (long)Math.Round(shift[i]), rim = Math.Min(inset, Frame.Shape[a] / 3);
            long length = Frame.Shape[a] - Math.Abs(whole) - (2 * rim);
            if (length < 1)
            {
                mask.Fill(0);
                return 0;
            }

            maps[a] = AxisMap.Take(Space.Shape[a], Before(a) + rim + Math.Max(0, -whole), length).Adjoint();
        }

        NdArray ones = spare.Stretch(0, maps.Aggregate(1L, (count, map) => count * map.Sources));
        ones.Fill(1);
        BoxMap.Of(maps, Space.Type).Run(ones, mask);
        return ones.Length;
    }

    /// <summary>Copies a frame out of its margins.</summary>
    public void Crop(NdArray x, NdArray frame) =>
        BoxMap.Of([.. Frame.Shape.Select((length, a) => AxisMap.Take(Space.Shape[a], Before(a), length))], Space.Type)
            .Run(x, frame);

    public void Dispose() => owned.ForEach(array => array.Dispose());

    private static int[] PlaneOf(int[] axes) => axes[Math.Max(0, axes.Length - 2)..];

    /// <summary>The last samples, whose taps would lie beyond the array, are in the margin and become zero.</summary>
    private static void Interpolate(NdArray x, long stride, double[] weights, NdArray result)
    {
        long count = x.Length - ((weights.Length - 1) * stride);
        NdArray sum = result.Stretch(0, count);
        for (int j = 0; j < weights.Length; j += 4)
            Launch.Map<FourTaps>([sum, From(j), From(j + 1), From(j + 2), From(j + 3), j > 0 ? sum : null], weights.AsSpan(j, 4));
        result.Stretch(count, x.Length - count).Fill(0);

        NdArray From(int tap) => x.Stretch(tap * stride, count);
    }

    private double[] Interpolator(int axis, double distance) =>
        LineFilter.Lagrange(Plane.Contains(axis) ? PlaneTaps : DepthTaps, distance - Math.Floor(distance));

    private AxisMap[] MapsAt(NdArray series, long time) =>
        [.. series.Shape.Select((length, a) => a == timeAxis ? AxisMap.Take(length, time, 1) : AxisMap.Whole(length))];

    private int Before(int axis) => Plane.Contains(axis) ? Margin : 0;

    /// <summary>result = p₀·a + p₁·b + p₂·c + p₃·d, and a fifth array if there is one.</summary>
    internal readonly struct FourTaps : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V outer = V.MultiplyAdd(at.Parameter(0), at.Load(1), at.Parameter(3) * at.Load(4));
            if (at.Has(5))
                outer += at.Load(5);
            at.Store(0, V.MultiplyAdd(at.Parameter(1), at.Load(2), V.MultiplyAdd(at.Parameter(2), at.Load(3), outer)));
        }
    }
}
