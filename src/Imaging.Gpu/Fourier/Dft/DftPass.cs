using ILGPU;
using Imaging.Kernels;

namespace Imaging.Gpu;

/// <summary>Runs the sweeps of a <see cref="DftPlan"/> on one band of lines after another.</summary>
internal sealed class DftPass<V, T>
    where V : unmanaged, IOneLane<V, T>
    where T : unmanaged
{
    private const int SectorBytes = 32;

    // Each band costs launches. On an H100, bands of 64 MB were 5 to 8 % slower than one for all of 128 MB, and smaller ones
    // gained nothing from the cache. A smaller card is slower too, so it loses as little by a smaller scratch array.
    private const int MostScratchBytes = 256 << 20;
    private const int MemoryPerScratch = 256;

    private readonly DftPlan plan;
    private readonly long outer;
    private readonly long inner;
    private readonly Sweep<V, T>[] sweeps;
    private readonly Space? scratchSpace;

    private DftPass(GpuDevice device, LinePass pass, DftPlan plan, ElementType type)
    {
        this.plan = plan;
        (outer, inner) = (pass.Outer, pass.Inner);
        sweeps = [.. plan.Sweeps.Select(sweep => new Sweep<V, T>(device, type, sweep))];
        scratchSpace = plan.ScratchLength > 0 ? new Space([new Axis(plan.ScratchLength)], type.Complex, device) : null;
    }

    /// <summary>Null if the pass has no plan, or the device has too little shared memory.</summary>
    public static DftPass<V, T>? TryPlan(GpuDevice device, LinePass pass, ElementType type)
    {
        if (device.Limits.SharedBytes < StepTable.SharedBytes)
            return null;
        int bytes = type.Complex.Bytes, scratchBytes = (int)Math.Min(MostScratchBytes, device.Memory / MemoryPerScratch);
        DftPlan? plan = DftPlan.TryCreate(pass, SweepKernel<V, T>.Room, SectorBytes / bytes, scratchBytes / bytes);
        return plan is null ? null : new(device, pass, plan, type);
    }

    public void Run(in PassArrays arrays, Workspace workspace)
    {
        // A missing array is never touched, but its view must be a valid one.
        if (scratchSpace is null)
        {
            RunBands(arrays, View(arrays.Target));
            return;
        }

        using var lease = workspace.Rent(scratchSpace, out NdArray scratch);
        RunBands(arrays, View(scratch));
    }

    private static ArrayView<Pair<V>> View(NdArray array) => GpuStorage.ViewOf<Pair<V>>(array);

    private void RunBands(in PassArrays arrays, ArrayView<Pair<V>> scratch)
    {
        for (long first = 0; first < outer; first += plan.BandOuter)
        {
            for (long column = 0; column < inner; column += plan.BandColumns)
            {
                long source = (first * plan.SourceOuter) + column, target = (first * plan.TargetOuter) + column;
                var band = new Band<V>
                {
                    Source = View(arrays.Source).SubView(source),
                    Target = View(arrays.Target).SubView(target),
                    Scratch = scratch,
                    Filter = View(plan.Filters ? arrays.Filter! : arrays.Source).SubView(source),
                    Samples = plan.Packs
                        ? GpuStorage.ViewOf<V>(arrays.Target).SubView((2 * first * plan.TargetOuter) + column)
                        : GpuStorage.ViewOf<V>(arrays.Source).SubView((2 * first * plan.SourceOuter) + column),
                    Sign = V.Of(arrays.Conjugate ? -1 : 1),
                    Outer = (int)Math.Min(plan.BandOuter, outer - first),
                    Columns = (int)Math.Min(plan.BandColumns, inner - column),
                };
                foreach (Sweep<V, T> sweep in sweeps)
                    sweep.Run(band);
            }
        }
    }
}

/// <summary>A box of lines, with views that start at its first line.</summary>
internal struct Band<V>
    where V : unmanaged, ILanes<V>
{
    public ArrayView<Pair<V>> Source, Target, Scratch, Filter;

    /// <summary>The source or the target, whichever is real.</summary>
    public ArrayView<V> Samples;

    public V Sign;
    public int Outer, Columns;

    public readonly ArrayView<Pair<V>> this[SweptArray array] => array switch
    {
        SweptArray.Source => Source,
        SweptArray.Target => Target,
        _ => Scratch,
    };
}
