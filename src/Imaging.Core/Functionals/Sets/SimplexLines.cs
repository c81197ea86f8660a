using Imaging.Kernels;

namespace Imaging;

/// <summary>A <see cref="Simplex"/> for each line along an axis.</summary>
internal sealed class SimplexLines(Functional description, Space space, int axis, double total)
    : LeafFunctional(description, space)
{
    // A lane counts a line's elements, and float32 holds no larger whole number exactly.
    private const long LongestLine = 1 << 24;

    private readonly AxisLines lines = space.Shape[axis] <= LongestLine
        ? AxisLines.Along(space, axis)
        : throw new ArgumentException($"{description} takes lines of at most {LongestLine} elements, unlike those of {space}.");

    private readonly Grid groups = new Grid(space.Scalars).Grouped(space, 1 << axis);
    private readonly Space oneForEachLine = space.Reshaped([space.Length / space.Shape[axis]]);

    protected internal override double ValueCore(NdArray x, Workspace workspace) =>
        Indicator(x.Min() >= 0 && Launch.ReduceOver<Miss>(groups, [x], total).Largest <= 16 * Epsilon * total);

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace) =>
        v.Device.ProjectOnSimplex(lines, total, v, result);

    internal override double ConjugateOfScaled(NdArray p, double scale, Workspace workspace)
    {
        using var lease = workspace.Rent(oneForEachLine, out NdArray extremes);
        p.Device.Fold(scale < 0 ? FoldKind.Least : FoldKind.Largest, lines, p, extremes);
        return total * scale * extremes.Sum();
    }

    /// <summary>The furthest that a line's sum is from p₀.</summary>
    private readonly struct Miss : IGroupKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IGroupKernel.Gather<V, S>(ref S at) => at.Load(0);

        [MethodImpl(AggressiveInlining)]
        static void IGroupKernel.Apply<V, S>(ref S at, V sum) => at.Offer(V.Abs(sum - at.Parameter(0)));
    }
}
