namespace Imaging;

/// <summary>A skewed stack with planes of NaN between its own, which stand for what lies there and was not measured.</summary>
/// <param name="raw">The stack, which it borrows.</param>
/// <param name="planesPerStep">One more than the planes that are put into each gap.</param>
internal sealed class SpreadStack(ArraySource raw, int planesPerStep) : ArraySource
{
    private readonly int axis = raw.Space.AxesOf(AxisRole.Space)[0];

    public override Space Space { get; } = SpaceOf(raw.Space, planesPerStep);

    public override long ReadingBytes => raw.ReadingBytes;

    public static Space SpaceOf(Space raw, int planesPerStep)
    {
        Axis[] axes = [.. raw.Axes];
        int scan = raw.AxesOf(AxisRole.Space)[0];
        axes[scan] = new(((axes[scan].Length - 1) * planesPerStep) + 1, AxisRole.Space, axes[scan].Spacing / planesPerStep);
        return new(axes, raw.Type, raw.Device);
    }

    protected override NdArray ReadRegion(long[] start, long[] shape)
    {
        NdArray region = NdArray.Full(
            new Space(Space.Axes.Zip(shape, (along, length) => along with { Length = length }), Space.Type, Space.Device),
            double.NaN);
        long[] from = [.. start], to = new long[start.Length], plane = [.. shape];
        plane[axis] = 1;
        long first = (start[axis] + planesPerStep - 1) / planesPerStep;
        for (from[axis] = first; from[axis] * planesPerStep < start[axis] + shape[axis]; from[axis]++)
        {
            to[axis] = (from[axis] * planesPerStep) - start[axis];
            using NdArray measured = raw.Read(from, plane);
            region.SetSlice(to, measured);
        }

        return region;
    }
}
