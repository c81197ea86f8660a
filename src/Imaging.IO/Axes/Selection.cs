namespace Imaging.IO;

/// <summary>Applies <see cref="ReadOptions"/> to a stored array: which samples the caller sees, and on what axes.</summary>
internal sealed class Selection
{
    private readonly StoredArray stored;
    private readonly bool asStored;

    // Indexed by the axes of stored.Info, of which the caller sees those in `visible`.
    private readonly long[] corner, extent;
    private readonly List<int> visible;
    private readonly int channelAxis = -1;
    private readonly IReadOnlyList<int> channels = [];

    public Selection(StoredArray stored, ReadOptions options)
    {
        this.stored = stored;
        ImageInfo info = stored.Info;
        Limits.RequireShape(info.Shape);

        // By default tifffile marks a stack of three or four planes as colour. Axes that end in X say that it is not.
        asStored = stored.Order is not null && info.Axes.EndsWith('S') && options.Axes?.Trim() is [.., 'X' or 'x'];
        if (asStored)
            info = info with { Shape = stored.InStoredOrder(info.Shape), HasAlpha = false };
        corner = new long[info.Shape.Count];
        extent = [.. info.Shape];
        visible = [.. Enumerable.Range(0, extent.Length)];
        if (info.HasAlpha && --extent[^1] == 1)
            visible.Remove(extent.Length - 1);

        info = WithSpacing(WithAxes(info, options.Axes), options.Spacing);
        if (options.Crop is { } crop)
            info = Cropped(info, crop);
        if (options.Channels is { } picked)
        {
            int axis = info.Axes.Contains('C') ? info.Axes.IndexOf('C') : info.Axes.IndexOf('S');
            CheckChannels(picked, axis < 0 ? 1 : extent[visible[axis]], info.Axes);
            if (axis >= 0)
            {
                (channelAxis, channels) = (visible[axis], [.. picked]);
                info = WithChannels(info, axis);
            }
        }

        long[] shape = [.. visible.Select(a => extent[a])];
        Info = info with { Shape = shape, VoxelShape = shape };
        Space = new Space(
            Info.Axes.Select((letter, a) =>
                new Axis(Info.Shape[a], AxisLetters.RoleOf(letter), Info.HasSpacing ? Info.Voxel[letter] ?? 1 : 1)),
            ElementFor(info.StoredType, options.Precision));
    }

    public ImageInfo Info { get; }

    public Space Space { get; }

    public Space AlphaSpace => new(Space.Axes.Where((_, a) => visible[a] != extent.Length - 1), Space.Type);

    /// <summary>The shape of the stored pieces, on the axes of <see cref="Space"/>.</summary>
    public long[] Grain
    {
        get
        {
            long[] grain = stored.Grain, axes = Stored([.. Enumerable.Range(0, extent.Length).Select(a => (long)a)]);
            return [.. visible.Select(a => grain[axes.IndexOf(a)])];
        }
    }

    /// <summary>The stored boxes that make up a region of <see cref="Space"/>: one, or one for each picked channel.</summary>
    public IEnumerable<Placement> Place(long[] start, long[] shape) => Place(visible, start, shape, corner);

    public IEnumerable<Placement> PlaceAlpha()
    {
        List<int> axes = [.. visible.Where(a => a != extent.Length - 1)];
        return Place(axes, new long[axes.Count], [.. AlphaSpace.Shape], [.. corner[..^1], stored.Info.Shape[^1] - 1]);
    }

    private static ElementType ElementFor(SampleType type, ElementType? precision) => precision switch
    {
        null => type.Element,
        ElementType.Float32 => type.IsComplex ? ElementType.Complex64 : ElementType.Float32,
        ElementType.Float64 => type.IsComplex ? ElementType.Complex128 : ElementType.Float64,
        _ => throw new ArgumentException($"the precision must be Float32 or Float64, not {precision}."),
    };

    private static ImageInfo WithSpacing(ImageInfo info, IReadOnlyList<double>? spacing)
    {
        string axes = string.Concat(info.Axes.Where(AxisLetters.IsSpace));
        if (spacing is not null && (spacing.Count != axes.Length || spacing.Any(size => VoxelSize.Usable(size) is null)))
            throw new ArgumentException($"the spacing needs one positive number for each of its space axes, {axes}.");

        VoxelSize voxel = VoxelSize.From(axis => !axes.Contains(axis) ? null : spacing?[axes.IndexOf(axis)] ?? info.Voxel[axis]);
        string unknown = string.Concat(axes.Where(axis => voxel[axis] is null));
        info = info with { Voxel = voxel, HasSpacing = unknown.Length == 0 };
        return unknown.Length == 0 || unknown == axes
            ? info
            : info with { Notes = [.. info.Notes, $"The spacing along {unknown} is not recorded, so all axes count alike."] };
    }

    private static void CheckChannels(IReadOnlyList<int> picked, long count, string axes)
    {
        if (picked.Count == 0 || picked.Any(channel => channel < 0 || channel >= count))
        {
            throw new ArgumentException(
                Invariant($"its channels are 0 to {count - 1} (the axes are {axes}), not [{string.Join(", ", picked)}]."));
        }
    }

    private IEnumerable<Placement> Place(List<int> axes, long[] start, long[] shape, long[] origin)
    {
        long[] first = [.. origin], size = Shapes.Ones(origin.Length), steps = new long[origin.Length];
        long[] strides = Shapes.Strides(shape);
        for (int a = 0; a < axes.Count; a++)
            (first[axes[a]], size[axes[a]], steps[axes[a]]) = (origin[axes[a]] + start[a], shape[a], strides[a]);

        int split = axes.IndexOf(channelAxis);
        for (long c = 0; c < (split < 0 ? 1 : shape[split]); c++)
        {
            if (split >= 0)
                (first[channelAxis], size[channelAxis]) = (channels[(int)(start[split] + c)], 1);
            yield return new Placement(new Box(Stored(first), Stored(size)), split < 0 ? 0 : c * strides[split], Stored(steps));
        }
    }

    private long[] Stored(long[] values) => asStored ? [.. values] : stored.InStoredOrder(values);

    private ImageInfo WithAxes(ImageInfo info, string? given)
    {
        long[] shape = [.. visible.Select(a => extent[a])];
        if (given is not null)
        {
            string axes = given.Trim().ToUpperInvariant();
            if (axes.Length != shape.Length || !AxisLetters.AreValid(axes) || !axes.Any(AxisLetters.IsSpace))
            {
                throw new ArgumentException(
                    $"the axes '{given}' do not suit its shape, {Shapes.Text(shape)}. Give {shape.Length} different letters "
                    + "from TCZYXS, at least one of them Z, Y or X.");
            }

            bool sameChannels = axes.IndexOf('C') == info.Axes.IndexOf('C');
            return sameChannels ? info with { Axes = axes } : info with { Axes = axes, ChannelNames = [], Optics = [] };
        }

        (string letters, string? note) = info.Axes.Length > 0
            ? (info.Axes[..shape.Length], stored.AxesNote)
            : AxisLetters.Guess(shape, info.StoredType);
        return info with { Axes = letters, Notes = note is null ? info.Notes : [.. info.Notes, note] };
    }

    private ImageInfo Cropped(ImageInfo info, IReadOnlyList<Range> crop)
    {
        string letters = info.Axes;
        bool all = crop.Count == letters.Length;
        int[] axes = [.. Enumerable.Range(0, letters.Length).Where(a => all || AxisLetters.IsSpace(letters[a]))];
        if (crop.Count != axes.Length)
            throw new ArgumentException($"the crop has {crop.Count} ranges, but needs one for each space axis of {letters}.");
        int[] inSpace = [.. visible.Where((_, a) => AxisLetters.IsSpace(letters[a]))];
        long[] whole = [.. inSpace.Select(a => extent[a])];
        foreach ((int axis, Range range) in axes.Zip(crop))
        {
            long length = extent[visible[axis]];
            long Resolve(Index index) => index.IsFromEnd ? length - index.Value : index.Value;
            (long from, long to) = (Resolve(range.Start), Resolve(range.End));
            if (from < 0 || to > length || from >= to)
            {
                throw new ArgumentException(
                    Invariant($"the crop {from}:{to} is empty or reaches outside axis {letters[axis]}, which is 0:{length}."));
            }

            (corner[visible[axis]], extent[visible[axis]]) = (from, to - from);
            if (letters[axis] == 'C')
                info = info with { ChannelNames = [.. info.ChannelNames.Take(range)], Optics = [.. info.Optics.Take(range)] };
        }

        return info with { Cropping = ([.. inSpace.Select(a => corner[a])], whole) };
    }

    private ImageInfo WithChannels(ImageInfo info, int axis)
    {
        if (corner[channelAxis] != 0)
            throw new ArgumentException("its channels are both cropped and picked. Do one or the other.");
        extent[channelAxis] = channels.Count;
        if (info.Axes[axis] == 'C' && info.Optics.Count > 0)
            info = info with { Optics = [.. channels.Select(channel => info.Optics[channel])] };
        if (info.Axes[axis] == 'C' && info.ChannelNames.Count > 0)
            info = info with { ChannelNames = [.. channels.Select(channel => info.ChannelNames[channel])] };
        else if (info.Axes[axis] == 'S' && !channels.SequenceEqual([0, 1, 2]))
            info = info with { ColorProfile = default };
        if (channels.Count > 1)
            return info;

        corner[channelAxis] = channels[0];
        visible.RemoveAt(axis);
        return info with { Axes = info.Axes.Remove(axis, 1) };
    }
}
