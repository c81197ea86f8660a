namespace Imaging;

// Arrays that are made of several others.
public sealed partial class NdArray
{
    /// <summary>Copies arrays of one shape, type and device into one with a new first axis, which is a space axis.</summary>
    public static NdArray Stack(params IReadOnlyList<NdArray> arrays) => Stack(arrays, 0);

    /// <summary>Copies arrays of one shape, type and device into one with a new axis.</summary>
    /// <param name="arrays">The first gives the other axes their roles and spacings.</param>
    /// <param name="axis">The new axis's place in the result. A negative one counts from the end.</param>
    /// <param name="role">The new axis's role.</param>
    public static NdArray Stack(IReadOnlyList<NdArray> arrays, int axis, AxisRole role = AxisRole.Space)
    {
        Space first = FirstToJoin(arrays);
        if (axis < -first.Rank - 1 || axis > first.Rank)
            throw new ArgumentException($"A stack of {first} has {first.Rank + 1} axes, so it has no axis {axis}.");
        for (int i = 1; i < arrays.Count; i++)
            first.Require(arrays[i].Space, $"Array {i}");
        axis = axis < 0 ? axis + first.Rank + 1 : axis;
        var layer = new Space(first.Axes.Insert(axis, new Axis(1, role)), first.Type, first.Device);
        return Concatenate([.. arrays.Select(array => array.View(layer, 0))], axis);
    }

    /// <summary>Copies arrays end to end along an axis. They must agree in the other axes, and in type and device.</summary>
    /// <param name="arrays">The first gives the axes their roles and spacings.</param>
    /// <param name="axis">The axis. A negative one counts from the end.</param>
    public static NdArray Concatenate(IReadOnlyList<NdArray> arrays, int axis = 0)
    {
        Space first = FirstToJoin(arrays);
        axis = first.ResolveAxes([axis])[0];
        for (int i = 1; i < arrays.Count; i++)
        {
            Space expected = arrays[i].Space.Rank == first.Rank ? WithLength(arrays[i].Shape[axis]) : first;
            expected.Require(arrays[i].Space, $"Array {i}");
        }

        NdArray joined = Uninitialized(WithLength(arrays.Sum(array => array.Shape[axis])));
        var start = new long[first.Rank];
        foreach (NdArray array in arrays)
        {
            joined.SetSlice(start, array);
            start[axis] += array.Shape[axis];
        }

        return joined;

        Space WithLength(long length) =>
            new(first.Axes.SetItem(axis, first.Axes[axis] with { Length = length }), first.Type, first.Device);
    }

    private static Space FirstToJoin(IReadOnlyList<NdArray> arrays)
    {
        if (arrays.Count == 0)
            throw new ArgumentException("There must be at least one array to join.");
        return arrays.FirstOrDefault(array => !array.Space.Blocks.IsEmpty) is { } blocked
            ? throw new ArgumentException($"{blocked.Space} is a block space, which has no axes of its own. Join its Blocks.")
            : arrays[0].Space;
    }
}
