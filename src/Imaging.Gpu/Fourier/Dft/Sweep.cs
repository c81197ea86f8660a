using System.Runtime.InteropServices;
using ILGPU;
using Imaging.Kernels;

namespace Imaging.Gpu;

/// <summary>One trip of a band of lines through <see cref="SweepKernel{V, T}"/>, with its tables on the device.</summary>
internal sealed class Sweep<V, T>
    where V : unmanaged, IOneLane<V, T>
    where T : unmanaged
{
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
        Seating seating = Seat(plan, Tune.Threads);
        var layout = BufferLayout.Choose(plan.Radices, seating, SweepKernel<V, T>.Room, type.Complex.Bytes);
        var writer = new SweepWriter(layout.Digits, plan.Scale);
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
            Strands = band.Outer * known.Parts * band.Columns,
        };
        for (; frame.FirstStrand < frame.Strands; frame.FirstStrand += strandsPerLaunch)
        {
            int strands = Math.Min(strandsPerLaunch, frame.Strands - frame.FirstStrand);
            var config = new KernelConfig(((strands - 1) >> frame.Seating.StrandBits) + 1, frame.Seating.Team << frame.Seating.StrandBits);
            device.Launch(typeof(SweepKernel<V, T>), nameof(SweepKernel<,>.Run), config, frame);
        }
    }

    private static Seating Seat(SweepPlan plan, int threads)
    {
        int length = plan.Radices.Aggregate(1, (product, radix) => product * radix);
        int wanted = plan.Radices.Length == 0 ? plan.Abreast : Math.Max(Math.Min(plan.Abreast, Tune.Cols), Tune.Elements * threads / length);
        int strandBits = int.Log2(Math.Min(Math.Min(wanted, threads), SweepKernel<V, T>.Room / length));
        return new(strandBits, int.Log2(threads) - strandBits, Math.Min(strandBits, int.Log2(plan.Abreast)));
    }
}

internal static class Tune
{
    public static int Elements = 16, Cols = 16, Least = 32, Band = 64, Turn = 4, Threads = 256;
}
