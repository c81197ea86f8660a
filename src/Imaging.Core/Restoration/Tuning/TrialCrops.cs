namespace Imaging;

/// <summary>Parts of a large input on which trials are cheap, and whose detail is typical of the whole.</summary>
internal static class TrialCrops
{
    private const int Crops = 4, Candidates = 64;

    /// <summary>The places in one crop, unless a PSF asks for more. Between these, the crops cover a quarter of the region.</summary>
    private const int FewestPlaces = 64 * 64, MostPlaces = 128 * 128;

    /// <param name="data">The array.</param>
    /// <param name="region">Some of its pictures.</param>
    /// <param name="least">The least length along each axis.</param>
    public static IReadOnlyList<Patch> Of(NdArray data, Patch region, long[]? least)
    {
        long[] picture = [.. region.Shape.Select((length, a) => data.Space.Axes[a].Role == AxisRole.Batch ? 1 : length)], shape = [.. picture];
        int[] axes = [.. data.Space.AxesOf(AxisRole.Space).OrderBy(a => picture[a])];
        double places = axes.Concat(data.Space.AxesOf(AxisRole.Batch)).Aggregate(1.0, (product, a) => product * region.Shape[a]);
        double left = Math.Clamp(places / (4 * Crops), FewestPlaces, MostPlaces);
        foreach ((int done, int a) in axes.Index())
            left /= shape[a] = Math.Min(picture[a], Math.Max((long)Math.Round(Math.Pow(left, 1.0 / (axes.Length - done))), least?[a] ?? 1));

        // Crops that would cover most of a picture are no cheaper than it, and have more edges.
        double share = axes.Aggregate(1.0, (product, a) => product * shape[a] / picture[a]);
        int wanted = Math.Clamp((int)Math.Round(Crops * left), 1, Crops);
        if (wanted * share > 0.6)
            (shape, wanted) = (picture, Math.Max(1, (int)(wanted * share)));

        // The candidates lie on a lattice. Those in the middle of each share of them, by contrast, stand for the rest.
        Patch[] all = [.. Enumerable.Range(0, Candidates).Select(At).DistinctBy(patch => string.Join(',', patch.Start))];
        if (all.Length <= wanted)
            return all;
        all = [.. all.OrderBy(Detail)];
        return [.. Enumerable.Range(0, wanted).Select(k => all[((2 * k) + 1) * all.Length / (2 * wanted)])];

        Patch At(int k) => new(
            [.. shape.Select((length, a) => region.Start[a] + (long)(Patch.Spread(k, a) * (region.Shape[a] - length + 1)))], shape);

        double Detail(Patch patch)
        {
            using NdArray part = data.Slice(patch.Start, patch.Shape);
            return new TotalVariation().Value(part);
        }
    }
}
