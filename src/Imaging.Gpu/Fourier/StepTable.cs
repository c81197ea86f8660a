using System.Runtime.InteropServices;
using ILGPU;
using Imaging.Kernels;

namespace Imaging.Gpu;

/// <summary>The layouts that the host and the kernels of transforms must agree on.</summary>
internal static class StepTable
{
    /// <summary>CUDA gives a group 48 KB of shared memory, of which a driver may take a little.</summary>
    public const int SharedBytes = 47 * 1024;

    private const int Fields = 7;

    public static int[] Write(LineStep step) =>
        [(int)step.Kind, step.Target, step.Count, step.Constants, step.Indices, step.Radix, step.Stride];

    public static LineStep Read(ArrayView<int> table, int step)
    {
        int at = step * Fields;
        return new((StepKind)table[at], table[at + 1], table[at + 2], table[at + 3], table[at + 4], table[at + 5], table[at + 6]);
    }

    /// <summary>Arrays hold no integers, so tables travel as the bits of float32 numbers.</summary>
    public static NdArray Upload<TEntry>(ReadOnlySpan<TEntry> table, Device device)
        where TEntry : unmanaged => NdArray.From<float>(MemoryMarshal.Cast<TEntry, float>(table)).To(device);

    /// <summary>
    /// A gap after every 32 numbers of a buffer spreads strides that are powers of two over the memory's banks.
    /// </summary>
    public static int Skewed(int index) => index + (index >> 5);
}
