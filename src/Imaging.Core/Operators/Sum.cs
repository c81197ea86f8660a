using Imaging.Kernels;

namespace Imaging;

/// <summary>Sums along some axes, which are dropped. The adjoint repeats its argument along them.</summary>
public sealed class Sum : LinearOperator
{
    // A long axis is summed in stages of at most this many terms, which bounds the rounding and keeps a GPU's threads busy.
    private const int Terms = 64;

    private readonly int[] axes;
    private readonly List<(BoxMap Map, Space Sums)> stages = [];
    private readonly BoxMap spread;

    /// <param name="space">The domain.</param>
    /// <param name="axes">The axes to sum along. With none, all are, and the result has one element.</param>
    public Sum(Space space, params int[] axes)
        : base(space, RangeOf(space, axes = axes.Length == 0 ? [.. Enumerable.Range(0, space.Rank)] : space.ResolveAxes(axes)))
    {
        this.axes = axes;
        long[] shape = [.. space.Shape];
        foreach (int axis in axes.Order())
        {
            while (shape[axis] > 1 || stages.Count == 0)
            {
                long length = shape[axis];
                shape[axis] = length <= Terms ? 1 : Math.Max(Terms, (length + Terms - 1) / Terms);
                AxisMap fold = AxisMap.Wrap(shape[axis], 0, length, mirror: false).Adjoint();
                BoxMap map = BoxMap.Of([.. shape.Select((n, a) => a == axis ? fold : AxisMap.Whole(n))], space.Type);
                stages.Add((map, new Space(shape).To(space.Type).To(space.Device)));
            }
        }

        spread = BoxMap.Repeating(shape, space);
    }

    /// <inheritdoc/>
    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => RunFrom(0, x, result, workspace);

    /// <inheritdoc/>
    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) => spread.Run(y, result);

    /// <summary>SᴴS keeps only the zero frequency along the summed axes.</summary>
    protected override OperatorStructure Describe()
    {
        double count = Domain.Length / Range.Length;
        return new()
        {
            GramScale = count == 1 ? 1 : null,
            CoGramScale = count,
            GramDiagonal = new([.. Domain.Shape.Select((n, a) => n > 1 && axes.Contains(a) ? Basis.Fourier : Basis.Any)], () =>
            {
                var spectrum = new NdArray(Domain.To(Domain.Type.Complex));
                spectrum.SetSlice(new long[Domain.Rank], NdArray.Full(stages[^1].Sums.To(spectrum.Type), count));
                return spectrum;
            }),
        };
    }

    private static Space RangeOf(Space space, int[] axes) => new(
        Rearrangement.Unblocked(space).Axes.Where((_, a) => !axes.Contains(a)).DefaultIfEmpty(new Axis(1)),
        space.Type,
        space.Device);

    private void RunFrom(int stage, NdArray x, NdArray result, Workspace workspace)
    {
        if (stage == stages.Count - 1)
        {
            stages[stage].Map.Run(x, result);
            return;
        }

        using var lease = workspace.Rent(stages[stage].Sums, out NdArray partial);
        RunFrom(stage + 1, stages[stage].Map.Run(x, partial), result, workspace);
    }
}
