namespace Imaging;

/// <summary>Cuts an array into blocks, by ranges of indices along an axis.</summary>
internal static class Partition
{
    public static LinearOperator Of(Space space, int axis, Range[] ranges)
    {
        if (ranges.Length == 0)
            throw new ArgumentException("A separable sum needs at least one part.");
        axis = space.ResolveAxes([axis])[0];
        Range[][] boxes = [.. ranges.Select(range => Enumerable.Repeat(Range.All, axis).Append(range).ToArray())];
        LinearOperator stack = LinearOperator.Stack([.. boxes.Select(box => new Crop(space, box))]);

        long end = 0;
        foreach ((long[] start, long[] shape) in boxes.Select(box => NdArray.Resolve(space, box)).OrderBy(box => box.Start[axis]))
        {
            end = start[axis] >= end
                ? start[axis] + shape[axis]
                : throw new ArgumentException(
                    $"Index {start[axis]} lies in two ranges of a separable sum. "
                    + "To let them overlap, add terms f.Of(new Crop(space, range)).");
        }

        return new DelegateLinearOperator(
            $"ranges ({string.Join(", ", ranges)})",
            space,
            stack.Range,
            (x, result, workspace) => stack.Apply(x, result, workspace),
            (y, result, workspace) => stack.Adjoint(y, result, workspace),
            new() { GramScale = stack.Range.Length == space.Length ? 1 : null, CoGramScale = 1, Selects = true });
    }
}
