using ILGPU;
using ILGPU.Algorithms;
using ILGPU.Algorithms.ScanReduceOperations;
using Grid = ILGPU.Grid;

namespace Imaging.Gpu;

/// <summary>
/// Running sums in place. ILGPU.Algorithms scans each group's numbers, the groups' totals are scanned in turn, and each group
/// then adds what came before it. Unlike that library's scan of a whole array, these entry points can be kept on disk.
/// </summary>
internal static class ScanKernel<T, TAdd>
    where T : unmanaged
    where TAdd : struct, IScanReduceOperation<T>
{
    public static void Launch(GpuDevice device, NdArray x)
    {
        long groups = Cpu.Blocks.Ceiling(x.Length, device.Limits.Threads);
        using NdArray totals = NdArray.Uninitialized(new Space([new Axis(groups)], x.Type, device));
        var frame = new ScanFrame<T>(GpuStorage.ViewOf<T>(x), GpuStorage.ViewOf<T>(totals), 0);
        Cover(nameof(WithinGroups));
        if (groups > 1)
        {
            Launch(device, totals);
            Cover(nameof(AddEarlierGroups));
        }

        GC.KeepAlive(x);

        void Cover(string entry)
        {
            foreach ((long first, KernelConfig config) in device.Limits.Cover(x.Length, int.Log2(device.Limits.Threads)))
            {
                device.Launch(
                    typeof(ScanKernel<T, TAdd>), entry, config, frame with { FirstGroup = first / device.Limits.Threads });
            }
        }
    }

    public static void WithinGroups(ScanFrame<T> frame)
    {
        long group = frame.FirstGroup + Grid.IdxX, place = (group * Group.DimX) + Group.IdxX;
        T sum = GroupExtensions.InclusiveScan<T, TAdd>(place < frame.Values.Length ? frame.Values[place] : default);
        if (place < frame.Values.Length)
            frame.Values[place] = sum;
        if (Group.IdxX == Group.DimX - 1)
            frame.Totals[group] = sum;
    }

    public static void AddEarlierGroups(ScanFrame<T> frame)
    {
        long group = frame.FirstGroup + Grid.IdxX, place = (group * Group.DimX) + Group.IdxX;
        if (group > 0 && place < frame.Values.Length)
            frame.Values[place] = default(TAdd).Apply(frame.Totals[group - 1], frame.Values[place]);
    }
}

/// <summary>What a launch of <see cref="ScanKernel{T, TAdd}"/> works on, from a first group on.</summary>
internal readonly record struct ScanFrame<T>(ArrayView<T> Values, ArrayView<T> Totals, long FirstGroup)
    where T : unmanaged;
