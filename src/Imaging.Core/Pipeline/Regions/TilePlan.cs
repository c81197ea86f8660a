namespace Imaging;

/// <summary>The tiles of a job, and what a look at all of its data has shown. Its checkpoint records this.</summary>
/// <param name="Grid">The tiles of each picture.</param>
/// <param name="Samples">For each channel, the boxes on which it chooses; empty until they have been picked.</param>
internal sealed record TilePlan(TileGrid Grid, Patch[][] Samples)
{
    /// <summary>The least and the greatest value of each picture; empty if nothing needs them.</summary>
    public (double Least, double Greatest)[] Levels { get; init; } = [];

    /// <summary>The version of the checkpoint that began the job.</summary>
    public int Version { get; init; } = CheckpointFile.CurrentVersion;

    public static TilePlan Unsampled(TileGrid grid, int channels) => new(grid, [.. Enumerable.Repeat<Patch[]>([], channels)]);

    public static TilePlan Read(BinaryReader file, RestoreTask task)
    {
        long[] picture = [.. task.Layout.PictureSpace(task.Data).Shape];
        int version = file.ReadInt32();
        var grid = new TileGrid(picture, ReadLengths(), ReadLengths());
        for (int axis = 0; axis < picture.Length; axis++)
        {
            Stored.Require(grid.Counts[axis] >= 1 && grid.Counts[axis] <= picture[axis]);
            Stored.Require(grid.Halos[axis] is >= 0 and <= int.MaxValue);
        }

        Patch[][] samples = file.ReadList(() => file.ReadList(() => new Patch(ReadLengths(), ReadLengths())));
        Stored.Require(samples.Length == task.Layout.Channels);
        foreach (Patch[] boxes in samples)
        {
            Stored.Require(boxes.Length > 0 && Array.TrueForAll(boxes, box => box.Shape.SequenceEqual(boxes[0].Shape)));
            Array.ForEach(boxes, box => ArraySource.RequireInside(task.Data, box.Start, box.Shape));
        }

        (double Least, double Greatest)[] levels = file.ReadList(() => (file.ReadDouble(), file.ReadDouble()));
        Stored.Require(levels.Length == 0 || levels.Length == task.Layout.Pictures);
        Stored.Require(Array.TrueForAll(levels, level => double.IsFinite(level.Greatest - level.Least)));
        return new(grid, samples) { Levels = levels, Version = version };

        long[] ReadLengths()
        {
            long[] lengths = file.ReadList(file.ReadInt64);
            Stored.Require(lengths.Length == picture.Length);
            return lengths;
        }
    }

    public void Write(BinaryWriter file)
    {
        file.Write(Version);
        file.WriteList(Grid.Counts, file.Write);
        file.WriteList(Grid.Halos, file.Write);
        file.WriteList(Samples, boxes => file.WriteList(boxes, box =>
        {
            file.WriteList(box.Start, file.Write);
            file.WriteList(box.Shape, file.Write);
        }));
        file.WriteList(Levels, level =>
        {
            file.Write(level.Least);
            file.Write(level.Greatest);
        });
    }
}
