using ILGPU;
using ILGPU.Algorithms;
using ILGPU.Algorithms.RadixSortOperations;
using ILGPU.Runtime;

namespace Imaging.Gpu;

/// <summary>
/// ILGPU.Algorithms' radix sort of keys with their places. Its floating-point keys put negative numbers in the wrong
/// order, so the keys are unsigned integers, which sort as the bits of numbers without a sign do.
/// </summary>
internal sealed class RadixSorter<TKey, TOrder>(Accelerator accelerator)
    where TKey : unmanaged
    where TOrder : struct, IRadixSortOperation<TKey>
{
    private RadixSortPairs<TKey, Stride1D.Dense, int, Stride1D.Dense>? sort;

    /// <summary>The int32 numbers of scratch that a sort needs.</summary>
    public int ScratchFor(long length) => accelerator.ComputeRadixSortPairsTempStorageSize<TKey, int, TOrder>((int)length);

    public void Sort(NdArray keys, NdArray order, NdArray scratch)
    {
        // The library compiles one of its kernels at the first launch.
        using Lock.Scope turn = KernelCache.Compiler.EnterScope();
        sort ??= accelerator.CreateRadixSortPairs<TKey, Stride1D.Dense, int, Stride1D.Dense, TOrder>();
        sort(
            accelerator.DefaultStream,
            GpuStorage.ViewOf<TKey>(keys),
            GpuStorage.ViewOf<int>(order),
            GpuStorage.ViewOf<int>(scratch));
    }
}
