using System.Runtime.InteropServices;
using ILGPU;
using Imaging.Kernels;

namespace Imaging.Gpu;

/// <summary>One trip of a band of lines through <see cref="SweepKernel{V, T}"/>, with its tables on the device.</summary>
internal sealed class Sweep<V, T>
    where V : unmanaged, IOneLane<V, T>
    where T : unmanaged
{
    // On an H100, half as many were up to 8 % slower for large arrays, and up to 7 % faster for those that fit its cache.
    private const int ElementsPerThread = 16;

    // This many adjacent complex64 numbers fill a cache line.
    private const int EnoughColumns = 16;

    private readonly GpuDevice device;
    private readonly SweepPlan plan;
    private readonly NdArray steps;
    private readonly NdArray items;
    private readonly NdArray constants;
    private readonly int strandsPerLaunch;

    /// <summary>What is known before the arrays are.</summary>
    private readonly SweepFrame<V> known;

    public Sweep(GpuDevice device, ElementType type, SweepPlan plan)
    {
        this.device = device;
        this.plan = plan;
        Seating seating = Seat(plan, device.Limits.Threads);
        var layout = BufferLayout.Choose(plan.Radices, seating, SweepKernel<V, T>.Room, type.Complex.Bytes);
        var writer = new SweepWriter(layout, plan.Scale);
        plan.Write(writer);
        steps = StepTable.Upload<SweepStep>(CollectionsMarshal.AsSpan(writer.Steps), device);
        items = StepTable.Upload<int>(CollectionsMarshal.AsSpan(writer.Items), device);
        constants = NdArray.Wrap(writer.Constants.ToArray()).To(type.Complex).To(device);
        known = new SweepFrame<V>
        {
            SourceRoute = plan.Source.Route,
            TargetRoute = plan.Target.Route,
            FilterRoute = plan.Filter,
            Seating = seating,
            StepCount = writer.Steps.Count,
            Parts = plan.Parts,
            Pitch = layout.Pitch,
        };
        long terms = writer.Steps.Sum(step => (long)step.Count * Math.Max(1, step.Radix)) >> seating.TeamBits;
        strandsPerLaunch = (int)Math.Min(device.Limits.GroupsFor(terms) << seating.StrandBits, 1 << 30);
    }

    public void Run(in Band<V> band)
    {
        SweepFrame<V> frame = known with
        {
            Source = band[plan.Source.Array],
            Target = band[plan.Target.Array],
            Filter = band.Filter,
            Samples = band.Samples,
            Steps = GpuStorage.ViewOf<SweepStep>(steps),
            Items = GpuStorage.ViewOf<int>(items),
            Constants = GpuStorage.ViewOf<Pair<V>>(constants),
            Sign = band.Sign,
            Columns = band.Columns,
            Outer = band.Outer,
        };
        int total = frame.Outer * frame.Parts * frame.Columns;
        for (; frame.FirstStrand < total; frame.FirstStrand += strandsPerLaunch)
        {
            int strands = Math.Min(strandsPerLaunch, total - frame.FirstStrand);
            var config = new KernelConfig(((strands - 1) >> frame.Seating.StrandBits) + 1, frame.Seating.Threads);
            device.Launch(typeof(SweepKernel<V, T>), nameof(SweepKernel<,>.Run), config, frame);
        }
    }

    private static Seating Seat(SweepPlan plan, int threads)
    {
        // Without stages there is no buffer to fill, and a strand is a whole long line.
        int length = Radices.Product(plan.Radices), busy = plan.Radices.Length == 0 ? 1 : ElementsPerThread * threads / length;
        int wanted = Math.Max(busy, Math.Min(plan.Abreast, EnoughColumns));
        int most = Math.Min(threads, SweepKernel<V, T>.Room / length);
        int strandBits = int.Log2(Math.Min(wanted, most));
        return new(strandBits, int.Log2(threads) - strandBits, Math.Min(strandBits, int.Log2(plan.Abreast)));
    }
}
