using ILGPU.Algorithms.RadixSortOperations;
using ILGPU.Algorithms.ScanReduceOperations;
using Imaging.Gpu;
using Imaging.Kernels;

namespace Imaging;

// ILGPU.Algorithms builds on a group's collective functions, which OpenCL 3 makes optional.
// Without them, the host does this work.
public sealed partial class GpuDevice
{
    private RadixSorter<uint, DescendingUInt32>? singleSorter;
    private RadixSorter<ulong, DescendingUInt64>? doubleSorter;
    private bool? canScan;

    /// <summary>Whether the driver builds ILGPU.Algorithms' kernels.</summary>
    internal bool CanScan
    {
        get => canScan ??= TryToScan();
        init => canScan = value;
    }

    internal override void SortSizes(NdArray sizes, NdArray order)
    {
        if (!CanScan)
        {
            OnHost([sizes, order], copies => Cpu.SortSizes(copies[0], copies[1]));
            return;
        }

        TableKernels.Launch(this, nameof(TableKernels.Count), sizes, order, sizes);
        if (sizes.Type.IsDouble)
            Sort(doubleSorter ??= new(accelerator), sizes, order);
        else
            Sort(singleSorter ??= new(accelerator), sizes, order);
        KeepAlive([sizes, order]);
    }

    internal override void Scatter(NdArray source, NdArray order, NdArray target)
    {
        TableKernels.Launch(this, nameof(TableKernels.Scatter), source, order, target);
        KeepAlive([source, order, target]);
    }

    internal override void Accumulate(NdArray x)
    {
        if (!CanScan)
            OnHost([x], copies => Cpu.Accumulate(copies[0]));
        else if (x.Type.IsDouble)
            ScanKernel<double, AddDouble>.Launch(this, x);
        else
            ScanKernel<float, AddFloat>.Launch(this, x);
    }

    internal override Marked Enumerate(NdArray marks)
    {
        if (!CanScan)
        {
            using Marked found = Marked.In(marks.OnHost());
            return new(found.Count, found.Places.To(this), found.Numbers.To(this));
        }

        NdArray places = Marked.Table(marks.Length, this), numbers = Marked.Table(marks.Length, this);
        TableKernels.Launch(this, nameof(TableKernels.Mark), marks, numbers, places);
        ScanKernel<int, AddInt32>.Launch(this, numbers);
        int count = Marked.Entry(numbers, marks.Length - 1);
        TableKernels.Launch(this, nameof(TableKernels.List), marks, numbers, places);
        KeepAlive([marks]);
        return new(count, places, numbers);
    }

    private static void OnHost(NdArray[] arrays, Action<NdArray[]> work)
    {
        NdArray[] copies = Array.ConvertAll(arrays, array => array.OnHost());
        work(copies);
        foreach ((NdArray copy, NdArray array) in copies.Zip(arrays))
            copy.CopyTo(array);
    }

    private void Sort<TKey, TOrder>(RadixSorter<TKey, TOrder> sorter, NdArray keys, NdArray order)
        where TKey : unmanaged
        where TOrder : struct, IRadixSortOperation<TKey>
    {
        using NdArray scratch = Marked.Table(sorter.ScratchFor(keys.Length), this);
        Send(0, (_, _) => sorter.Sort(keys, order, scratch));
    }

    private bool TryToScan()
    {
        using NdArray one = Marked.Table(1, this);
        try
        {
            ScanKernel<int, AddInt32>.Launch(this, one);
            return true;
        }
        catch (GpuException failure) when (failure.IsOfCompilation)
        {
            return false;
        }
    }
}
