namespace Imaging;

/// <summary>What version 1 of the checkpoint, that of release 1.0.0, left unsaid or said otherwise.</summary>
internal static class FirstVersion
{
    /// <summary>Its jobs were planned by a rougher estimate, and must not be refused now within the same limit.</summary>
    private const long Leeway = 3;

    /// <summary>The limit by which the regions of a checkpoint are judged.</summary>
    public static long Allowed(long limit, int? version) =>
        version == 1 ? Math.Min(limit, long.MaxValue / Leeway) * Leeway : limit;

    /// <summary>It knew the data after its corrections, and a denoiser by its name.</summary>
    public static string Key(Observation seen, Choices? given) => JobKey.Text(
        seen.Task, new(seen.Data, seen.Data.Space, seen.TimeAxes, $"{seen.Options.Denoiser}", seen.FirstVersionKey), given);

    /// <summary>It had a fixed list of numbers.</summary>
    public static Choices ReadNumbers(BinaryReader file) => new()
    {
        Lambda = file.ReadOptional(),
        Sigma = file.ReadOptional(),
        Background = file.ReadOptional(),
        Gain = file.ReadOptional(),
        NoiseInResult = file.ReadOptional(),
        SampleRange = file.ReadOptional(),
    };

    /// <summary>
    /// It recorded no plan, but its files' names say where their boxes lie. Null if they fit no grid of this task.
    /// </summary>
    /// <param name="task">The job.</param>
    /// <param name="tiles">
    /// The boxes of its tiles. Runs with different limits may have left several sizes; the most work wins.
    /// </param>
    /// <param name="samples">The boxes of its samples.</param>
    /// <param name="unbegun">Gives the grid of a job that has only samples so far.</param>
    public static TilePlan? Plan(RestoreTask task, Patch[] tiles, Patch[] samples, Func<TileGrid> unbegun)
    {
        long?[] halos = task.Halos(Reach(task.Method.Kind));
        TileGrid? grid = tiles.Length == 0 ? unbegun() : tiles
            .GroupBy(tile => string.Join(',', tile.Shape))
            .OrderByDescending(alike => alike.Sum(tile => (double)Patch.LengthOf(tile.Shape)))
            .Select(alike => GridOf(task, [.. alike], halos))
            .FirstOrDefault(found => found is not null);
        if (grid is null)
            return null;

        long[] shape = Survey.Shrunk(grid.Shape, halos, Survey.SampleLength);
        Patch[] likeliestFirst = [.. samples.OrderByDescending(box => box.Shape.SequenceEqual(shape))];
        return new(grid, [.. Enumerable.Range(0, task.Layout.Channels).Select(SampleOf)]) { Version = 1 };

        Patch[] SampleOf(int channel) => [.. likeliestFirst.Where(box => task.Layout.ChannelOf(box) == channel).Take(1)];
    }

    private static long Reach(RestoreMethod method) => method switch
    {
        RestoreMethod.RichardsonLucy => 4,
        RestoreMethod.Bm3d or RestoreMethod.Network or RestoreMethod.PlugAndPlay => 48,
        _ => 24,
    };

    private static TileGrid? GridOf(RestoreTask task, Patch[] tiles, long?[] halos)
    {
        long[] picture = [.. task.Layout.PictureSpace(task.Data).Shape];
        TileGrid grid = TileGrid.Uncut(picture) with { Halos = [.. halos.Select(halo => halo ?? 0)] };
        for (int axis = 0; axis < picture.Length; axis++)
        {
            if (tiles[0].Shape[axis] == picture[axis])
                continue;
            HashSet<long> starts = [.. tiles.Select(tile => tile.Start[axis])];
            if (halos[axis] is not { } halo || CountOf(picture[axis], halo, tiles[0].Shape[axis], starts) is not { } count)
                return null;
            grid.Counts[axis] = count;
        }

        return grid;
    }

    /// <summary>The fewest cores along an axis whose tiles have a length and include some starts.</summary>
    private static long? CountOf(long length, long halo, long tileLength, HashSet<long> starts)
    {
        for (long count = 2; count <= length; count++)
        {
            if (TileGrid.TileLength(length, count, halo) != tileLength)
                continue;
            IEnumerable<int> places = Enumerable.Range(0, (int)count);
            if (starts.IsSubsetOf(places.Select(place => TileGrid.TileStart(length, count, halo, place))))
                return count;
        }

        return null;
    }
}
