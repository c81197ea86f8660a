using System.Runtime.InteropServices;
using ILGPU;
using Imaging.Kernels;

namespace Imaging.Gpu;

/// <summary>Keeps the tables of some passes on a device, and launches each pass once, or in parts if it is huge.</summary>
internal sealed class GpuLinePlan<V, T> : LinePlan
    where V : unmanaged, IOneLane<V, T>
    where T : unmanaged
{
    // Enough neighbouring columns for whole memory transactions. More would only leave fewer groups to run at once.
    private const int Columns = 8;
    private const int ElementsPerThread = 8;

    // The buffers of long lines take about this much device memory at a time.
    private const long ScratchBytes = 64 << 20;

    private readonly GpuDevice device;
    private readonly GroupLimits limits;
    private readonly ElementType type;
    private readonly Pass[] passes;

    public GpuLinePlan(GpuDevice device, GroupLimits limits, LinePass[] passes, ElementType type)
    {
        (this.device, this.limits, this.type) = (device, limits, type);
        this.passes = [.. passes.Select(Prepare)];
    }

    public override void Run(in LineArrays arrays, Workspace workspace)
    {
        for (int p = 0; p < passes.Length; p++)
        {
            Pass pass = passes[p];
            LineFrame<V, T> frame = pass.Frame;
            (frame.Source, frame.Target) =
                (GpuStorage.ViewOf<T>(arrays.InputOf(p)), GpuStorage.ViewOf<T>(arrays.OutputOf(p, passes.Length)));
            (frame.Constants, frame.Tables) = (GpuStorage.ViewOf<T>(pass.Constants), GpuStorage.ViewOf<int>(pass.Tables));

            // A missing array is never touched, but its view must be a valid one.
            (frame.Filter, frame.Scratch) = (GpuStorage.ViewOf<T>(arrays.Filter ?? pass.Constants), frame.Constants);
            frame.Sign = V.Of(arrays.Conjugate ? -1 : 1);
            if (pass.Scratch is null)
            {
                Launch(frame, pass.Groups, nameof(LineKernel<,>.InSharedMemory));
                continue;
            }

            using var lease = workspace.Rent(pass.Scratch, out NdArray scratch);
            frame.Scratch = GpuStorage.ViewOf<T>(scratch);
            Launch(frame, pass.Groups, nameof(LineKernel<,>.InDeviceMemory));
        }

        arrays.KeepAlive();
        GC.KeepAlive(this);
    }

    private static PortFrame Append(List<int> tables, LinePort? port)
    {
        var frame = new PortFrame(tables.Count, port?.Samples ?? 0, port?.Parts ?? 1, port?.Blank ?? -1, port?.Unread ?? -1);
        tables.AddRange(port?.Slots ?? []);
        return frame;
    }

    private void Launch(LineFrame<V, T> frame, long most, string entry)
    {
        for (; frame.FirstLine < frame.Lines; frame.FirstLine += most << frame.Shift)
        {
            var groups = new Index1D((int)Math.Min(most, ((frame.Lines - frame.FirstLine - 1) >> frame.Shift) + 1));
            device.Launch(typeof(LineKernel<V, T>), entry, new KernelConfig(groups, new Index1D(limits.Threads)), frame);
        }
    }

    private Pass Prepare(LinePass pass)
    {
        LineProgram program = pass.Program;
        List<int> tables = [.. program.Steps.SelectMany(StepTable.Write)];
        var frame = new LineFrame<V, T>
        {
            Lines = pass.Outer * pass.Inner,
            Inner = pass.Inner,
            Steps = program.Steps.Length,
            Indices = tables.Count,
            Scale = V.Of(program.Scale),
        };
        tables.AddRange(program.Indices);
        (frame.Input, frame.Factors, frame.Output) =
            (Append(tables, program.Input), Append(tables, program.Factors), Append(tables, program.Output));

        // Short lines come in numbers that keep the threads busy.
        long wanted =
            Math.Max(pass.Inner > 1 ? Columns : 1, ElementsPerThread * limits.Threads / program.Steps.Max(step => step.Count));
        bool shared = Bytes(0) <= StepTable.SharedBytes && limits.SharedBytes >= StepTable.SharedBytes;
        while (2L << frame.Shift <= Math.Min(Math.Min(wanted, limits.Threads), frame.Lines)
            && Bytes(frame.Shift + 1) <= (shared ? StepTable.SharedBytes : ScratchBytes))
        {
            frame.Shift++;
        }

        frame.Room = (int)(Bytes(frame.Shift) / type.Bytes);
        long terms = (program.Steps.Sum(step => (long)step.Count * step.Radix) << frame.Shift) / limits.Threads;
        long most = Math.Clamp(shared ? long.MaxValue : ScratchBytes / Bytes(frame.Shift), 1, limits.GroupsFor(terms));
        long groups = Math.Min(((frame.Lines - 1) >> frame.Shift) + 1, most);

        // Arrays hold no integers, so the tables travel as the bits of float32 numbers. No array is empty.
        return new(
            frame, groups, NdArray.Wrap<double>([.. program.Constants, 0]).To(type).To(device),
            NdArray.From<float>(MemoryMarshal.Cast<int, float>(CollectionsMarshal.AsSpan(tables))).To(device),
            shared ? null : new Space([new Axis(groups * frame.Room)], type, device));

        long Bytes(int shift) => (long)StepTable.Skewed((2 * program.Room) << shift) * type.Bytes;
    }

    /// <param name="Frame">What is known before the arrays are.</param>
    /// <param name="Groups">The most groups in one launch.</param>
    /// <param name="Constants">The program's constants.</param>
    /// <param name="Tables">Its integers.</param>
    /// <param name="Scratch">The space of the buffers, unless they are in shared memory.</param>
    private sealed record Pass(LineFrame<V, T> Frame, long Groups, NdArray Constants, NdArray Tables, Space? Scratch);
}
