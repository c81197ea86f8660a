using System.Numerics;

namespace Imaging;

/// <summary>Finds the fewest tiles that fit a job's memory and its device, or refuses the job with what it needs.</summary>
internal sealed class TilePlanner
{
    /// <summary>The estimate is not so exact that a job should be refused for the last few of its bytes.</summary>
    private const long Slack = 1 << 18;

    private readonly RestoreTask task;
    private readonly MemoryModel memory;
    private readonly long limit;
    private readonly long largestArray;
    private readonly int ranks;

    public TilePlanner(RestoreTask task, ArraySource source, TileOptions where)
    {
        this.task = task;
        memory = new MemoryModel(task) { ReadingBytes = source.ReadingBytes };
        ranks = where.Ranks?.Count ?? 1;

        // Ranks must cut the same tiles, and a checkpoint's must fit again, so neither can depend on what is free just now.
        bool isShared = where.Ranks is not null || task.Options.Checkpoint is not null;
        limit = Math.Min(task.Options.Memory ?? long.MaxValue, isShared ? where.Device.Memory : where.Device.Room);
        largestArray = where.Device.LargestArray;
    }

    /// <summary>The memory that the job would need in one piece.</summary>
    public long WholeBytes => memory.BytesFor(task.Data);

    public bool FitsWhole => memory.Fits(task.Data, limit, largestArray);

    public TilePlan Plan()
    {
        long[] picture = [.. task.Layout.PictureSpace(task.Data).Shape];
        long multiple = ranks / (long)BigInteger.GreatestCommonDivisor(ranks, task.Layout.Pictures);
        if (multiple == 1 && Fits(picture))
            return TilePlan.Unsampled(TileGrid.Uncut(picture), task.Layout.Channels);

        // Finding the halos takes the model itself. Where not even a sliver of the data fits, neither might that.
        long reach = task.Dearest.Reach(task.Options);
        long?[] widest = [.. picture.Select((_, axis) => task.WidestHalo(axis, reach))];
        long[] sliver = [.. picture.Select((length, axis) => widest[axis] is null ? length : 1)];
        TileGrid grid = TileGrid.Cut(picture, NearlyFits(sliver) ? task.Halos() : widest, Fits, multiple);
        return NearlyFits(grid.Shape)
            ? TilePlan.Unsampled(grid, task.Layout.Channels)
            : throw Refusal(grid, $"the least that it can be cut into.{task.Thrift}");
    }

    /// <summary>A plan from a checkpoint, if its tiles fit.</summary>
    public TilePlan Checked(TilePlan recorded)
    {
        MemoryModel own = recorded.Version == 1 ? new(task) { ReadingBytes = memory.ReadingBytes, IsAsReleased = true } : memory;
        return own.Fits(task.Data.WithShape(recorded.Grid.Shape), FirstVersion.Allowed(limit, recorded.Version))
            ? recorded
            : throw Refusal(recorded.Grid, "the tiles of its checkpoint. Allow more, or remove that to start again.");
    }

    private bool Fits(long[] tile) => memory.Fits(task.Data.WithShape(tile), limit, largestArray);

    private bool NearlyFits(long[] tile) => memory.Fits(task.Data.WithShape(tile), limit + Slack, largestArray);

    private InsufficientMemoryException Refusal(TileGrid grid, string reason)
    {
        long needed = memory.BytesFor(task.Data.WithShape(grid.Shape));
        string reading = memory.ReadingBytes > needed / 2
            ? $"Its file is decoded in pieces that take {MemoryRefusal.Mebibytes(memory.ReadingBytes)} of that. "
            : "";
        return MemoryRefusal.Of(needed, limit, $"{reading}That is for {string.Join('×', grid.Shape)}, {reason}");
    }
}
