using Imaging.Cpu;
using Imaging.Gpu;
using Imaging.Kernels;

namespace Imaging;

public sealed partial class GpuDevice
{
    /// <summary>The most numbers that one thread folds. A longer line is folded in stages.</summary>
    private const int FoldedByOne = 256;

    internal override void Convert(NdArray source, NdArray target)
    {
        if (target.Type.IsDouble)
            FoldKernel<DoubleLane, float, double>.LaunchConvert(this, source, target);
        else
            FoldKernel<DoubleLane, double, float>.LaunchConvert(this, source, target);
        KeepAlive([source, target]);
    }

    internal override void Fold(FoldKind kind, AxisLines lines, NdArray source, NdArray target)
    {
        long parts = Blocks.Ceiling(lines.Count, FoldedByOne);
        using NdArray? partial =
            parts == 1 ? null : NdArray.Uninitialized(new Space([new Axis(lines.Outer * parts * lines.Inner)], Widest, this));
        NdArray folded = partial ?? target;
        Action<GpuDevice, FoldKind, AxisLines, long, NdArray, NdArray> launch =
            (source.Type.IsDouble, folded.Type.IsDouble) switch
            {
                (true, true) => FoldKernel<DoubleLane, double, double>.LaunchFold,
                (true, false) => FoldKernel<DoubleLane, double, float>.LaunchFold,
                (false, true) => FoldKernel<DoubleLane, float, double>.LaunchFold,
                (false, false) when HasDouble => FoldKernel<DoubleLane, float, float>.LaunchFold,
                (false, false) => FoldKernel<SingleLane, float, float>.LaunchFold,
            };
        launch(this, kind, lines, parts, source, folded);
        if (partial is not null)
            Fold(kind, lines with { Count = parts }, partial, target);
        KeepAlive([source, target]);
    }

    internal override void Pick(long rank, AxisLines lines, NdArray source, NdArray target)
    {
        if (lines is { Outer: 1, Inner: 1, Count: > FoldedByOne })
            target.Fill(RankSearch.InWhole(source, rank));
        else
            RankSearch.InEachLine(this, rank, lines, source, target);
        KeepAlive([source, target]);
    }

    internal override void ProjectOnSimplex(AxisLines lines, double total, NdArray source, NdArray target)
    {
        if (source.Type.IsDouble)
            SimplexKernel<DoubleLane, double>.Launch(this, lines, total, source, target);
        else
            SimplexKernel<SingleLane, float>.Launch(this, lines, total, source, target);
        KeepAlive([source, target]);
    }

    internal override void SumWindows(WindowSums windows, NdArray source, NdArray target)
    {
        if (source.Type.IsDouble)
            WindowKernel<DoubleLane, double, double>.Launch(this, windows, source, target);
        else if (HasDouble)
            WindowKernel<DoubleLane, float, double>.Launch(this, windows, source, target);
        else
            WindowKernel<SingleLane, float, float>.Launch(this, windows, source, target);
        KeepAlive([source, target]);
    }
}
