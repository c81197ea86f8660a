using Imaging.Kernels;

namespace Imaging;

/// <summary>The arrays with at most some number of groups that are not zero. An argument that is not finite gives NaN.</summary>
internal sealed class SparseSet : LeafFunctional
{
    private readonly long count;

    /// <summary>Adds up the real numbers of each group, in the widest precision.</summary>
    private readonly Sum overGroups;

    /// <summary>A number for each group, in the argument's precision.</summary>
    private readonly Space marks;
    private readonly BoxMap spread;

    public SparseSet(Functional description, Space space, int axisMask, long count)
        : base(description, space)
    {
        MatrixRows.RequireIndexable(space.Scalars, $"real numbers under {description}");
        this.count = count;

        // Neighbouring axes of one kind are merged, which leaves room for a last one over an element's parts.
        List<(long Length, bool IsSpanned)> runs = [];
        var axes = space.Shape.Select((length, axis) => (length, (axisMask >> axis & 1) != 0));
        foreach ((long length, bool isSpanned) in axes.Append((space.Type.Parts, true)))
        {
            if (runs.Count > 0 && runs[^1].IsSpanned == isSpanned)
                runs[^1] = (runs[^1].Length * length, isSpanned);
            else
                runs.Add((length, isSpanned));
        }

        long[] shape = [.. runs.Select(run => run.Length)];
        int[] spanned = [.. Enumerable.Range(0, runs.Count).Where(axis => runs[axis].IsSpanned)];
        overGroups = new Sum(new Space(shape).To(space.Device.Widest).To(space.Device), spanned);
        marks = overGroups.Range.To(space.Type.Real);
        spread = BoxMap.Repeating([.. runs.Select(run => run.IsSpanned ? 1 : run.Length)], overGroups.Domain);
    }

    public static FunctionalTraits Kind { get; } = NonConvex with { IsConstraint = true };

    private long GroupCount => marks.Length;

    public static long Count(long count) => count >= 0
        ? count
        : throw new ArgumentException($"The number that may be other than zero cannot be negative, but it is {count}.");

    protected internal override double ValueCore(NdArray x, Workspace workspace)
    {
        if (!x.IsFinite())
            return double.NaN;
        using var lease = workspace.Rent(overGroups.Range, out NdArray squares);
        return Indicator(SquaredLengths(x, squares, workspace).Count<RealKernels.Above>(0) <= count);
    }

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
    {
        if (!v.IsFinite())
        {
            Launch.Map<RealKernels.Fill>([result], double.NaN);
            return;
        }

        using var first = workspace.Rent(overGroups.Range, out NdArray chosen);
        using var second = workspace.Rent(marks, out NdArray narrow);
        using var third = workspace.Rent(Space, out NdArray kept);
        Choose(SquaredLengths(v, chosen, workspace), workspace);
        spread.Run(chosen.InPrecisionOf(narrow), kept);
        Launch.Map<RealKernels.Keep>([result, v, kept], 0);
    }

    private NdArray SquaredLengths(NdArray x, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(overGroups.Domain, out NdArray squares);
        NdArray wide = x.InPrecisionOf(squares);
        Launch.Map<Pointwise<RealKernels.Multiply>>([squares, wide, wide]);
        return overGroups.Apply(squares, result, workspace);
    }

    /// <summary>Replaces each squared length with 1 if its group is kept, and else with 0.</summary>
    private void Choose(NdArray squares, Workspace workspace)
    {
        if (count >= GroupCount)
        {
            squares.Fill(1);
            return;
        }

        // The largest that is dropped. The first of those equal to it fill the places that are left.
        double level = squares.AtRank(GroupCount - count - 1);
        long left = level == 0 ? 0 : count - squares.Count<RealKernels.Above>(level), end = 0;
        if (left > 0)
        {
            using var lease = workspace.Rent(squares.Space, out NdArray equal);
            using Marked ties = Marked.In(equal.SetMapped<RealKernels.Equal>(squares, level));
            end = Marked.Entry(ties.Places, left);
            Launch.Map<Cut>([squares.Stretch(0, end)], level, 1);
        }

        Launch.Map<Cut>([squares.Stretch(end, GroupCount - end)], level, 0);
    }

    /// <summary>x becomes 1 above p₀, p₁ at p₀, and 0 below.</summary>
    private readonly struct Cut : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V x = at.Load(0);
            at.Store(0, V.IfLess(at.Parameter(0), x, V.Of(1), V.IfEqual(x, at.Parameter(0), at.Parameter(1), default)));
        }
    }
}
