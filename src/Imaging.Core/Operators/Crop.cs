using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Keeps a box of samples, or every few of them: a crop, a slice or a downsampling. The adjoint puts them back among zeros. A
/// spacing that is known grows with the step.
/// </summary>
public sealed class Crop : LinearOperator
{
    private readonly Rearrangement moves;

    /// <summary>The part within the ranges, as in <c>new Crop(space, 10..20, ..^1)</c>. Axes left out are kept whole.</summary>
    public Crop(Space space, params ReadOnlySpan<Range> ranges)
        : this(space, NdArray.Resolve(space, ranges))
    {
    }

    /// <param name="space">The domain.</param>
    /// <param name="start">For each axis, the first sample to keep.</param>
    /// <param name="shape">For each axis, how many to keep.</param>
    /// <param name="step">For each axis, the distance from one to the next; by default 1. A negative step runs backwards.</param>
    public Crop(Space space, IReadOnlyList<long> start, IReadOnlyList<long> shape, IReadOnlyList<long>? step = null)
        : this(space, new Rearrangement(space, [.. Rearrangement.ForEachAxis(space, start, "starts")
            .Zip(
                Rearrangement.ForEachAxis(space, shape, "lengths"),
                Rearrangement.ForEachAxis(space, step ?? [.. start.Select(_ => 1L)], "steps"))
            .Select((axis, a) => Along(space, a, axis.First, axis.Second, axis.Third))]))
    {
    }

    private Crop(Space space, (long[] Start, long[] Shape) box)
        : this(space, box.Start, box.Shape)
    {
    }

    private Crop(Space space, Rearrangement moves)
        : base(space, moves.Range) => this.moves = moves;

    /// <summary>Keeps the samples offset, offset + factor, … of each space axis. It does not blur first.</summary>
    public static Crop Downsample(Space space, long factor, long offset = 0)
    {
        long[] steps = Steps(space, factor), start = Rearrangement.OnSpaceAxes(space, offset, 0);
        return new Crop(
            space, start, [.. space.Shape.Select((length, a) => (Math.Max(0, length - 1 - start[a]) / steps[a]) + 1)], steps);
    }

    /// <summary>
    /// Makes each space axis longer by a factor, with the samples at offset, offset + factor, … and zeros between.
    /// </summary>
    public static LinearOperator Upsample(Space space, long factor, long offset = 0)
    {
        long[] steps = Steps(space, factor);
        bool spaced = Rearrangement.Unblocked(space).IsSpaced;
        var fine = new Space(
            space.Axes.Zip(steps, (axis, step) =>
                axis with { Length = checked(axis.Length * step), Spacing = axis.Spacing / (spaced ? step : 1) }),
            space.Type,
            space.Device);
        return new Crop(fine, Rearrangement.OnSpaceAxes(space, offset, 0), space.Shape, steps).H;
    }

    /// <inheritdoc/>
    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => moves.Forward.Run(x, result);

    /// <inheritdoc/>
    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) => moves.Backward.Run(y, result);

    /// <inheritdoc/>
    protected override OperatorStructure Describe() => moves.Describe(Domain);

    private static long[] Steps(Space space, long factor) => factor is >= 1 and <= int.MaxValue
        ? Rearrangement.OnSpaceAxes(space, factor, 1)
        : throw new ArgumentException($"A factor must be from 1 to {int.MaxValue}, not {factor}.");

    private static AxisMap Along(Space space, int axis, long start, long count, long step)
    {
        long length = space.Shape[axis];
        Int128 last = start + ((Int128)step * (count - 1));
        bool steps = count >= 1 && step is not (0 or < -int.MaxValue or > int.MaxValue);
        bool inside = start >= 0 && start < length && last >= 0 && last < length;
        return steps && inside
            ? AxisMap.Take(length, start, count, step)
            : throw new ArgumentException($"Axis {axis} of {space} has no {count} samples from {start} on, in steps of {step}.");
    }
}
