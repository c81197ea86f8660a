namespace Imaging;

/// <summary>
/// The boxes on which methods are tried. Busy boxes are likelier to be taken, so that a small specimen is not missed, and then
/// count for less, so that the sum over the boxes still stands for the whole.
/// </summary>
internal static class TrialBoxes
{
    private const int MostBoxes = 4;

    /// <summary>The boxes hold one place in this many, within the bounds below.</summary>
    private const int OneIn = 16;

    private const long LeastInPictures = 4 * 96 * 96, MostInPictures = 1 << 17;
    private const long LeastInVolumes = 1 << 18, MostInVolumes = 1 << 19;

    /// <summary>The boxes that are looked at, and the most places in all of those.</summary>
    private const int Candidates = 64, MostLookedAt = 1 << 24;

    /// <param name="data">A finite array.</param>
    /// <param name="region">Some of its pictures.</param>
    /// <param name="least">The least length along each axis.</param>
    /// <returns>Each box, with a weight.</returns>
    public static IReadOnlyList<(Patch Box, double Weight)> Of(NdArray data, Patch region, long[]? least)
    {
        (long[] shape, int count) = Size(data.Space, region, least);
        int looked = (int)Math.Clamp(MostLookedAt / Patch.LengthOf(shape), count, Candidates);
        Patch[] all = [.. Enumerable.Range(0, looked).Select(At).DistinctBy(box => string.Join(',', box.Start))];
        if (all.Length <= count)
            return Array.ConvertAll(all, box => (box, 1.0));

        double[] energies = Array.ConvertAll(all, Energy);
        Array.Sort(energies, all);
        double total = energies.Sum();
        double[] chances = Array.ConvertAll(energies, energy => (0.25 / all.Length) + (0.75 * (total > 0 ? energy / total : 0)));

        List<(Patch, double)> taken = [];
        double stride = chances.Sum() / count, reached = 0, next = stride / 2;
        foreach ((int k, double chance) in chances.Index())
        {
            reached += chance;
            int times = (int)Math.Max(0, Math.Ceiling((reached - next) / stride));
            next += times * stride;
            if (times > 0)
                taken.Add((all[k], times / chance));
        }

        return taken;

        Patch At(int k) => new([.. shape.Select((length, axis) => StartOf(k, axis, length))], shape);

        long StartOf(int k, int axis, long length) =>
            region.Start[axis] + (long)(Patch.Spread(k, axis) * (region.Shape[axis] - length + 1));

        double Energy(Patch box)
        {
            using NdArray part = data.Slice(box.Start, box.Shape);
            return Math.Pow(Observation.Contrast(part), 2);
        }
    }

    /// <summary>The shape of the boxes, and how many are wanted.</summary>
    public static (long[] Shape, int Count) Size(Space data, Patch region, long[]? least)
    {
        int[] batchAxes = data.AxesOf(AxisRole.Batch);
        long[] shape = [.. region.Shape.Select((length, axis) => batchAxes.Contains(axis) ? 1 : length)];
        int[] shortestFirst = [.. data.AxesOf(AxisRole.Space).Where(axis => shape[axis] > 1).OrderBy(axis => shape[axis])];
        long pictures = Patch.LengthOf(region.Shape) / Patch.LengthOf(shape);
        long budget = shortestFirst.Length > 2
            ? Math.Clamp(pictures * Places() / OneIn, LeastInVolumes, MostInVolumes)
            : Math.Clamp(pictures * Places() / OneIn, LeastInPictures, MostInPictures);
        if (Places() <= 2 * budget)
            return (shape, (int)Math.Clamp(budget / Places(), 1, Math.Min(MostBoxes, pictures)));

        // Each axis takes an even share of the places that the shorter ones have left.
        double left = (double)budget / MostBoxes;
        foreach ((int done, int axis) in shortestFirst.Index())
        {
            long even = (long)Math.Pow(left + 0.5, 1.0 / (shortestFirst.Length - done));
            shape[axis] = Math.Min(shape[axis], Math.Max(Math.Max(even, 1), least?[axis] ?? 1));
            left /= shape[axis];
        }

        return (shape, (int)Math.Clamp(budget / Places(), 1, MostBoxes));

        long Places() => shortestFirst.Aggregate(1L, (places, axis) => places * shape[axis]);
    }
}
