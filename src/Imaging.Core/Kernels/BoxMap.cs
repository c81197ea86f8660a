namespace Imaging.Kernels;

/// <summary>
/// A copy between arrays with an <see cref="AxisMap"/> for each axis: a slice, a transposition, a padding or an adjoint of one.
/// The axes are merged and ordered once, here, so that the devices' loops are short.
/// </summary>
internal sealed class BoxMap
{
    // More contiguous numbers than this make a row of their own.
    private const int WidestCell = 8;

    private readonly AxisMap[] axes;

    private BoxMap(IEnumerable<AxisMap> maps, int parts, long targetStart)
    {
        (TargetStart, Cell) = (targetStart, parts);
        List<AxisMap> kept = [];
        foreach (AxisMap map in maps.Reverse())
        {
            (AxisMap axis, long offset) = Simplified(map);
            SourceStart += offset;
            if (axis.IsPlain && axis.Targets == 1)
                continue;
            int inner = kept.FindLastIndex(other => other.Targets > 1);
            if (inner < 0 && Continues(Plain(Cell, 1, 1), axis))
                Cell *= axis.Targets;
            else if (inner >= 0 && Continues(kept[inner], axis))
                kept[inner] = Plain(kept[inner].Targets * axis.Targets, kept[inner].TargetStride, kept[inner].SourceStride);
            else
                kept.Add(axis);
        }

        // Rows follow the source's fastest axis, so that a transposition uses all of each cache line that it reads.
        int last = Cell > WidestCell ? -1 : kept.FindIndex(axis => axis.Targets > 1);
        AxisMap columns = last < 0 ? Plain(Cell, 1, 1) : kept[last];
        Cell = last < 0 ? 1 : Cell;
        axes = [.. kept.Where((_, a) => a != last).DefaultIfEmpty(Plain(1, 0, 0))
            .OrderBy(axis => axis.Targets > 1).ThenByDescending(axis => Math.Abs(axis.SourceStride)), columns];
        Rows = axes.SkipLast(1).Aggregate(1L, (count, axis) => count * axis.Targets);
    }

    /// <summary>At least two, and at most one more than a space has. The last runs along a row.</summary>
    public ReadOnlySpan<AxisMap> Axes => axes;

    /// <summary>The contiguous real numbers that move as one: the parts of a complex number, the colours of a pixel.</summary>
    public long Cell { get; }

    /// <summary>The product of the targets of all axes but the last.</summary>
    public long Rows { get; }

    /// <summary>About how many of the source's numbers add up to each of the target's.</summary>
    public long Terms
    {
        get
        {
            long terms = 1;
            foreach (AxisMap axis in axes)
                terms *= axis.Rule == AxisRule.Fold ? Math.Max(1, axis.Sources / axis.Targets) : 1;
            return terms;
        }
    }

    public long SourceStart { get; }

    public long TargetStart { get; }

    /// <summary>Fills a whole target from a source.</summary>
    /// <param name="maps">One for each of the source's axes.</param>
    /// <param name="type">The element type of both.</param>
    /// <param name="order">The source's axis for each of the target's; by default, the same.</param>
    public static BoxMap Of(IReadOnlyList<AxisMap> maps, ElementType type, IReadOnlyList<int>? order = null)
    {
        order ??= [.. Enumerable.Range(0, maps.Count)];
        long[] from = Strides([.. maps.Select(map => map.Sources)], type);
        long[] to = Strides([.. order.Select(a => maps[a].Targets)], type);
        return new(order.Select((a, place) => maps[a] with { SourceStride = from[a], TargetStride = to[place] }), type.Parts, 0);
    }

    /// <summary>A transposition: the target's axis i is the source's axis <c>order[i]</c>.</summary>
    public static BoxMap Reordering(Space source, int[] order) => Of([.. source.Shape.Select(AxisMap.Whole)], source.Type, order);

    /// <summary>Repeats a source along the axes where its shape has length 1.</summary>
    public static BoxMap Repeating(IReadOnlyList<long> shape, Space target) => Of(
        [.. shape.Zip(target.Shape, (from, to) => from == to ? AxisMap.Whole(to) : AxisMap.Wrap(1, 0, to, mirror: false))],
        target.Type);

    /// <summary>Overwrites a box of a target, and leaves the rest as it is.</summary>
    public static BoxMap Into(Space target, IReadOnlyList<long> start, IReadOnlyList<long> shape)
    {
        long[] from = Strides(shape, target.Type), to = Strides(target.Shape, target.Type);
        return new(
            shape.Select((length, a) => Plain(length, to[a], from[a])),
            target.Type.Parts,
            start.Zip(to, (i, step) => i * step).Sum());
    }

    /// <summary>Runs it on the arrays' device, and returns the target. They must not overlap.</summary>
    public NdArray Run(NdArray source, NdArray target)
    {
        target.Device.CopyBox(this, source, target);
        return target;
    }

    private static AxisMap Plain(long length, long targetStride, long sourceStride) =>
        AxisMap.Whole(length) with { TargetStride = targetStride, SourceStride = sourceStride };

    private static bool Continues(AxisMap inner, AxisMap outer) => inner.IsPlain && outer.IsPlain
        && outer.TargetStride == inner.Targets * inner.TargetStride && outer.SourceStride == inner.Targets * inner.SourceStride;

    /// <summary>Turns what a stride can say into one, and gives the offset of the source's first sample.</summary>
    private static (AxisMap Axis, long Offset) Simplified(AxisMap map) => map switch
    {
        { Rule: AxisRule.Take } =>
            (Plain(map.Targets, map.TargetStride, map.Step * map.SourceStride), map.Start * map.SourceStride),
        { Rule: AxisRule.Wrap, Sources: 1 } => (Plain(map.Targets, map.TargetStride, 0), 0),
        { Rule: AxisRule.Place, Step: < 0 } => (
            map with { Start = map.Start + (map.Step * (map.Sources - 1)), Step = -map.Step, SourceStride = -map.SourceStride },
            (map.Sources - 1) * map.SourceStride),
        _ => (map, 0),
    };

    private static long[] Strides(IReadOnlyList<long> shape, ElementType type)
    {
        var strides = new long[shape.Count];
        long stride = type.Parts;
        for (int a = strides.Length - 1; a >= 0; stride *= shape[a--])
            strides[a] = stride;
        return strides;
    }
}
