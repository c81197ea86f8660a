namespace Imaging;

/// <summary>Adds up the metrics region by region. With one region they are those of whole arrays, bit for bit.</summary>
internal static class RegionMetrics
{
    public static (double Min, double Max) Range(ArraySource source, long memory, CancellationToken cancellation)
    {
        Space space = source.Space;
        long Bytes(long[] shape) => source.ReadingBytes + (2 * RegionWalk.Count(shape) * space.Type.Bytes);
        double min = double.PositiveInfinity, max = double.NegativeInfinity;
        foreach (Patch region in RegionWalk.Of(space, new long[space.Rank], Bytes, memory))
        {
            cancellation.ThrowIfCancellationRequested();
            using NdArray values = ReadReal(source, region, space.Type.Real);
            if (!values.IsFinite())
                return (double.NaN, double.NaN);
            min = Math.Min(min, values.Min());
            max = Math.Max(max, values.Max());
        }

        return (min, max);
    }

    public static Comparison Compare(
        ArraySource truth, ArraySource picture, double peak, long memory, CancellationToken cancellation)
    {
        ElementType type = picture.Space.Type.IsDouble ? ElementType.Float64 : truth.Space.Type.Real;
        Space space = truth.Space.To(type);
        bool hasSsim = Metrics.HasSsim(space);
        long[] overlap = [.. space.Axes.Select(axis => hasSsim && axis.Role == AxisRole.Space ? Metrics.SsimWindow - 1L : 0)];

        // Both regions as they are read, and again converted or without their overlap.
        long sampleBytes = truth.Space.Type.Bytes + picture.Space.Type.Bytes + (2 * type.Bytes);
        long fixedBytes = truth.ReadingBytes + picture.ReadingBytes + (hasSsim ? StructuralSimilarity.Bytes(space) : 0);
        long Bytes(long[] shape) => fixedBytes + (sampleBytes * RegionWalk.Count(Grown(new(new long[space.Rank], shape)).Shape));
        Patch Grown(Patch core) =>
            core with { Shape = [.. core.Shape.Select((n, a) => Math.Min(n + overlap[a], space.Shape[a] - core.Start[a]))] };

        double distance = 0, norm = 0, similarity = 0, windows = 0;
        foreach (Patch core in RegionWalk.Of(space, overlap, Bytes, memory))
        {
            cancellation.ThrowIfCancellationRequested();
            Patch region = Grown(core);
            using NdArray x = ReadReal(truth, region, type), y = ReadReal(picture, region, type);
            region.RequireFinite(x, space, "The truth");
            region.RequireFinite(y, space, "The picture");

            // Each window starts in exactly one core.
            if (hasSsim && Metrics.HasSsim(x.Space))
            {
                (double sum, double count) = StructuralSimilarity.Sum(x, y, peak);
                similarity += sum;
                windows += count;
            }

            using NdArray xCore = Corner(x, core.Shape), yCore = Corner(y, core.Shape);
            distance = double.Hypot(distance, xCore.Distance(yCore));
            norm = double.Hypot(norm, xCore.Norm());
        }

        return new(Metrics.Decibels(peak, space.Length, distance), hasSsim ? similarity / windows : null, distance / norm);
    }

    /// <summary>A region's values, or magnitudes, on the host.</summary>
    private static NdArray ReadReal(ArraySource source, Patch region, ElementType type)
    {
        NdArray values = source.Read(region.Start, region.Shape);
        return (values.Space.IsComplex ? values.Abs() : values).OnHost().On(type);
    }

    private static NdArray Corner(NdArray x, long[] shape) =>
        x.Shape.SequenceEqual(shape) ? x.Reshape(x.Space) : x.Slice(new long[shape.Length], shape);
}
