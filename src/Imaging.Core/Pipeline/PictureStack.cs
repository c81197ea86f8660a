namespace Imaging;

/// <summary>The independent pictures along the batch axes of a space, and the channels that they form.</summary>
internal sealed class PictureStack
{
    private readonly Space space;
    private readonly int[] batchAxes, channelAxes;

    public PictureStack(Space space, IReadOnlyList<int> timeAxes)
    {
        this.space = space;
        batchAxes = space.AxesOf(AxisRole.Batch);
        int[] time = space.ResolveAxes(timeAxes);
        if (!Array.TrueForAll(time, batchAxes.Contains))
            throw new ArgumentException($"The time axes ({string.Join(", ", time)}) must all be batch axes of {space}.");
        channelAxes = Array.FindAll(batchAxes, axis => !time.Contains(axis));
        Pictures = Count(batchAxes);
        Channels = Count(channelAxes);
    }

    public int Pictures { get; }

    public int Channels { get; }

    public Patch Picture(int index) => Region(batchAxes, index);

    /// <summary>The space of one picture of an array that has the same batch axes.</summary>
    public Space PictureSpace(Space whole) => Pictures == 1
        ? whole
        : whole.WithShape([.. whole.Shape.Select((length, axis) => batchAxes.Contains(axis) ? 1 : length)]);

    /// <summary>The same picture in an array that has the same batch axes.</summary>
    public Patch Within(Space whole, Patch picture)
    {
        var start = new long[whole.Rank];
        foreach (int axis in batchAxes)
            start[axis] = picture.Start[axis];
        return new(start, [.. PictureSpace(whole).Shape]);
    }

    /// <summary>The picture in the middle of a region of whole pictures.</summary>
    public Patch MiddlePicture(Patch region)
    {
        var middle = new Patch([.. region.Start], [.. region.Shape]);
        foreach (int axis in batchAxes)
        {
            middle.Start[axis] += region.Shape[axis] / 2;
            middle.Shape[axis] = 1;
        }

        return middle;
    }

    /// <summary>One channel at all its time points.</summary>
    public Patch Channel(int index) => Region(channelAxes, index);

    public int ChannelOf(Patch picture)
    {
        long channel = 0;
        foreach (int axis in channelAxes)
            channel = (channel * space.Shape[axis]) + picture.Start[axis];
        return (int)channel;
    }

    /// <summary>Throws unless a setting has one value, or one for each channel, and each is in range.</summary>
    public void Require<T>(PerChannel<T> setting, string name, bool mayBeNegative = false)
        where T : struct, System.Numerics.INumber<T>
    {
        if (setting.Values.Length != 1 && setting.Values.Length != Channels)
        {
            string colours = space.AxesOf(AxisRole.Channel).Length > 0 ? " The colours of a picture share one value." : "";
            throw new ArgumentException($"{name} has {setting.Values.Length} values, but the data has {Channels} "
                + $"channel{(Channels == 1 ? "" : "s")}. Give one value, or one for each channel.{colours}");
        }

        string range = mayBeNegative ? "finite" : "zero or more, and finite";
        foreach (T? value in setting.Values)
        {
            if (value is { } given && !((mayBeNegative || given >= T.Zero) && T.IsFinite(given)))
                throw new ArgumentException(Invariant($"{name} must be {range}, not {given}."));
        }
    }

    private int Count(int[] axes)
    {
        long count = 1;
        foreach (int axis in axes)
            count *= space.Shape[axis];
        return count <= Array.MaxLength ? (int)count : throw new ArgumentException($"{space} holds more than 2³¹ pictures.");
    }

    private Patch Region(int[] axes, long index)
    {
        Patch region = Patch.Whole(space);
        for (int i = axes.Length - 1; i >= 0; i--)
        {
            (index, region.Start[axes[i]]) = Math.DivRem(index, space.Shape[axes[i]]);
            region.Shape[axes[i]] = 1;
        }

        return region;
    }
}
