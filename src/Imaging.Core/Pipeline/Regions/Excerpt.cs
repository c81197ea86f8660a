namespace Imaging;

/// <summary>Boxes of one shape from one channel of the data: a tile, or a sample. Several are stacked like time points.</summary>
/// <param name="Whole">The space of the data.</param>
/// <param name="Channel">Which of its channels they lie in.</param>
/// <param name="Boxes">Each lies within one picture.</param>
internal sealed record Excerpt(Space Whole, int Channel, Patch[] Boxes)
{
    public Space Space => Boxes.Length == 1 ? BoxSpace : Stacked(Boxes.Length);

    /// <summary>Whether it is tried on its own, with no halo to hide its edges.</summary>
    public bool IsTrial { get; init; }

    public int[] TimeAxes => Boxes.Length == 1 ? [] : [StackAxis ?? 0];

    /// <summary>Whether a box is less than a whole picture.</summary>
    public bool CutsPictures => BoxSpace.Length < new PictureStack(Whole, []).PictureSpace(Whole).Length;

    private Space BoxSpace => Whole.WithShape(Boxes[0].Shape);

    /// <summary>A batch axis of the data, if it has one to stack along.</summary>
    private int? StackAxis => Whole.AxesOf(AxisRole.Batch) is [int first, ..] ? first : null;

    public NdArray Read(ArraySource source) => Gather(box => source.Read(box.Start, box.Shape));

    /// <summary>The matching part of an array that goes with the data, but may lack some of its axes.</summary>
    /// <param name="companion">Such as a mask or a dark frame.</param>
    /// <param name="what">How a sentence starts with it.</param>
    /// <param name="spread">Repeats a part of it over a box's space, so that several can be stacked.</param>
    public NdArray Take(NdArray companion, string what, Func<NdArray, Space, NdArray> spread)
    {
        int?[] axes = Align(companion.Space) ?? throw new ArgumentException(
            $"{what} is {string.Join('×', companion.Shape)}, but the picture is {string.Join('×', Whole.Shape)}.");
        return Boxes.Length == 1 ? Cut(Boxes[0]) : Gather(box => spread(Cut(box), BoxSpace));

        NdArray Cut(Patch box) => companion.Slice(
            [.. axes.Select(axis => axis is { } a ? box.Start[a] : 0)],
            [.. axes.Select((axis, own) => axis is { } a ? box.Shape[a] : companion.Shape[own])]);
    }

    private Space Stacked(long count)
    {
        var axis = new Axis(count, AxisRole.Batch);
        Space box = BoxSpace;
        return new(StackAxis is { } a ? box.Axes.SetItem(a, axis) : box.Axes.Insert(0, axis), box.Type, box.Device);
    }

    private NdArray Gather(Func<Patch, NdArray> read)
    {
        if (Boxes.Length == 1)
            return read(Boxes[0]);
        NdArray all = NdArray.Uninitialized(Space);
        var start = new long[all.Space.Rank];
        foreach (Patch box in Boxes)
        {
            using NdArray part = read(box);
            all.SetSlice(start, part.Reshape(Stacked(1).To(part.Device)));
            start[TimeAxes[0]]++;
        }

        return all;
    }

    /// <summary>
    /// For each axis of a companion, the data's axis that it runs along, if any; null if it does not fit the data.
    /// </summary>
    private int?[]? Align(Space companion)
    {
        // Any colour of a mask marks a pixel of a grey picture.
        bool dropsColours = Whole.AxesOf(AxisRole.Channel) is [] && !companion.Shape.SequenceEqual(Whole.Shape);
        int[] own = [.. Enumerable.Range(0, companion.Rank).Except(dropsColours ? companion.AxesOf(AxisRole.Channel) : [])];
        var axes = new int?[companion.Rank];
        int place = Whole.Rank;
        for (int i = own.Length - 1; i >= 0; i--)
        {
            Axis axis = companion.Axes[own[i]];
            if (axis.Length == 1)
                continue;
            place = own.Length == Whole.Rank ? i : LastAxisBefore(place, axis.Role);
            if (place < 0 || Whole.Shape[place] != axis.Length)
                return null;
            axes[own[i]] = place;
        }

        return axes;
    }

    private int LastAxisBefore(int end, AxisRole role) =>
        Whole.AxesOf(role).LastOrDefault(axis => axis < end && Whole.Shape[axis] > 1, -1);
}
