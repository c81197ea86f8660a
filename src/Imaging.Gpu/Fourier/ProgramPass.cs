using System.Runtime.InteropServices;
using ILGPU;
using Imaging.Kernels;

namespace Imaging.Gpu;

/// <summary>Keeps any <see cref="LineProgram"/> on a device, and launches it once, or in parts if it is huge.</summary>
internal sealed class ProgramPass<V, T>
    where V : unmanaged, IOneLane<V, T>
    where T : unmanaged
{
    // Enough neighbouring columns for whole memory transactions. More would only leave fewer groups to run at once.
    private const int Columns = 8;
    private const int ElementsPerThread = 8;

    // The buffers of long lines take about this much device memory at a time.
    private const long ScratchBytes = 64 << 20;

    private readonly GpuDevice device;
    private readonly NdArray constants;
    private readonly NdArray integers;
    private readonly long groupsPerLaunch;

    /// <summary>What is known before the arrays are.</summary>
    private readonly LineFrame<V, T> known;

    /// <summary>The space of the buffers, unless they are in shared memory.</summary>
    private readonly Space? scratchSpace;

    public ProgramPass(GpuDevice device, LinePass pass, ElementType type)
    {
        this.device = device;
        GroupLimits limits = device.Limits;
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
        groupsPerLaunch = Math.Min(((frame.Lines - 1) >> frame.Shift) + 1, most);
        known = frame;
        scratchSpace = shared ? null : new Space([new Axis(groupsPerLaunch * frame.Room)], type, device);

        // No array is empty.
        constants = NdArray.Wrap<double>([.. program.Constants, 0]).To(type).To(device);
        integers = StepTable.Upload<int>(CollectionsMarshal.AsSpan(tables), device);

        long Bytes(int shift) => (long)StepTable.Skewed((2 * program.Room) << shift) * type.Bytes;
    }

    public void Run(in PassArrays arrays, Workspace workspace)
    {
        LineFrame<V, T> frame = known;
        (frame.Source, frame.Target) = (GpuStorage.ViewOf<T>(arrays.Source), GpuStorage.ViewOf<T>(arrays.Target));
        (frame.Constants, frame.Tables) = (GpuStorage.ViewOf<T>(constants), GpuStorage.ViewOf<int>(integers));

        // A missing array is never touched, but its view must be a valid one.
        (frame.Filter, frame.Scratch) = (GpuStorage.ViewOf<T>(arrays.Filter ?? constants), frame.Constants);
        frame.Sign = V.Of(arrays.Conjugate ? -1 : 1);
        if (scratchSpace is null)
        {
            Launch(frame, nameof(LineKernel<,>.InSharedMemory));
            return;
        }

        using var lease = workspace.Rent(scratchSpace, out NdArray scratch);
        frame.Scratch = GpuStorage.ViewOf<T>(scratch);
        Launch(frame, nameof(LineKernel<,>.InDeviceMemory));
    }

    private static PortFrame Append(List<int> tables, LinePort? port)
    {
        var frame = new PortFrame(tables.Count, port?.Samples ?? 0, port?.Parts ?? 1, port?.Blank ?? -1, port?.Unread ?? -1);
        tables.AddRange(port?.Slots ?? []);
        return frame;
    }

    private void Launch(LineFrame<V, T> frame, string entry)
    {
        for (; frame.FirstLine < frame.Lines; frame.FirstLine += groupsPerLaunch << frame.Shift)
        {
            int groups = (int)Math.Min(groupsPerLaunch, ((frame.Lines - frame.FirstLine - 1) >> frame.Shift) + 1);
            device.Launch(typeof(LineKernel<V, T>), entry, new KernelConfig(groups, device.Limits.Threads), frame);
        }
    }
}
