namespace Imaging;

/// <summary>Parts of a large input on which trials are cheap, and whose detail is typical of the whole.</summary>
internal static class TrialCrops
{
    private const int Crops = 4, Candidates = 64;

    /// <summary>The places in one crop, unless a PSF asks for more. Between these, crops cover a quarter of the region.</summary>
    private const int FewestPlaces = 64 * 64, MostPlaces = 128 * 128;

    /// <summary>Crops that cover more than this share of a picture are no cheaper than it, and have more edges.</summary>
    private const double LargestShare = 0.6;

    /// <param name="data">The array.</param>
    /// <param name="region">Some of its pictures.</param>
    /// <param name="least">The least length along each axis.</param>
    public static IReadOnlyList<Patch> Of(NdArray data, Patch region, long[]? least)
    {
        (long[] shape, int wanted) = Size(data.Space, region, least);

        // The candidates lie on a lattice. Those in the middle of each share of them, by contrast, stand for the rest.
        Patch[] all = [.. Enumerable.Range(0, Candidates).Select(At).DistinctBy(patch => string.Join(',', patch.Start))];
        if (all.Length <= wanted)
            return all;
        all = [.. all.OrderBy(Detail)];
        return [.. Enumerable.Range(0, wanted).Select(k => all[((2 * k) + 1) * all.Length / (2 * wanted)])];

        Patch At(int k) => new([.. shape.Select((_, axis) => StartOf(k, axis))], shape);

        long StartOf(int k, int axis) =>
            region.Start[axis] + (long)(Patch.Spread(k, axis) * (region.Shape[axis] - shape[axis] + 1));

        double Detail(Patch patch)
        {
            using NdArray part = data.Slice(patch.Start, patch.Shape);
            return new TotalVariation().Value(part);
        }
    }

    /// <summary>The shape of the crops, and how many are wanted.</summary>
    public static (long[] Shape, int Count) Size(Space data, Patch region, long[]? least)
    {
        int[] batchAxes = data.AxesOf(AxisRole.Batch);
        long[] picture = [.. region.Shape.Select((length, axis) => batchAxes.Contains(axis) ? 1 : length)];
        int[] shortestFirst = [.. data.AxesOf(AxisRole.Space).OrderBy(axis => picture[axis])];
        double places = shortestFirst.Concat(batchAxes).Aggregate(1.0, (product, axis) => product * region.Shape[axis]);

        // Each axis takes an even share of the places that the shorter ones have left.
        long[] shape = [.. picture];
        double left = Math.Clamp(places / (4 * Crops), FewestPlaces, MostPlaces);
        double share = 1;
        foreach ((int done, int axis) in shortestFirst.Index())
        {
            long even = (long)Math.Round(Math.Pow(left, 1.0 / (shortestFirst.Length - done)));
            shape[axis] = Math.Min(picture[axis], Math.Max(even, least?[axis] ?? 1));
            left /= shape[axis];
            share = share * shape[axis] / picture[axis];
        }

        int wanted = Math.Clamp((int)Math.Round(Crops * left), 1, Crops);
        return wanted * share > LargestShare ? (picture, Math.Max(1, (int)(wanted * share))) : (shape, wanted);
    }
}
