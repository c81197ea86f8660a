using Imaging.Kernels;

namespace Imaging.Gpu;

/// <summary>Runs each pass as a <see cref="DftPass{V, T}"/> if it can, and otherwise by its program.</summary>
internal sealed class GpuLinePlan<V, T>(GpuDevice device, LinePass[] passes, ElementType type) : LinePlan
    where V : unmanaged, IOneLane<V, T>
    where T : unmanaged
{
    private readonly DftPass<V, T>?[] dfts = [.. passes.Select(pass => DftPass<V, T>.TryPlan(device, pass, type))];

    // Most are never needed. A failure, such as a lack of memory, is not remembered.
    private readonly Lazy<ProgramPass<V, T>>[] programs = [.. passes.Select(
        pass => new Lazy<ProgramPass<V, T>>(() => new(device, pass, type), LazyThreadSafetyMode.PublicationOnly))];

    public override void Run(in LineArrays arrays, Workspace workspace)
    {
        for (int p = 0; p < programs.Length; p++)
        {
            var ends = new PassArrays(arrays.InputOf(p), arrays.OutputOf(p, programs.Length), arrays.Filter, arrays.Conjugate);
            if (dfts[p] is { } dft && ends.StartOnPairs)
                dft.Run(ends, workspace);
            else
                programs[p].Value.Run(ends, workspace);
        }

        arrays.KeepAlive();
        GC.KeepAlive(this);
    }
}

/// <summary>What one pass works on.</summary>
internal readonly record struct PassArrays(NdArray Source, NdArray Target, NdArray? Filter, bool Conjugate)
{
    /// <summary>Whether two numbers can be moved at once. A view may start at an odd number, where they cannot.</summary>
    public bool StartOnPairs => Source.Offset % 2 == 0 && Target.Offset % 2 == 0 && (Filter?.Offset ?? 0) % 2 == 0;
}
