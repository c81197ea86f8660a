using ILGPU;
using ILGPU.Runtime;
using Imaging.Kernels;

namespace Imaging.Gpu;

/// <summary>Evenly spaced complex elements, in shared memory or in the device's.</summary>
internal readonly struct Strand<V>(ArrayView<Pair<V>> memory, int start, int stride)
    where V : unmanaged, ILanes<V>
{
    public int Stride => stride;

    /// <summary>Unless ILGPU is told that an element is aligned, it may move each part by an instruction of its own.</summary>
    private ArrayView<Pair<V>> Aligned => memory.AsAligned(V.IsDouble ? 16 : 8);

    public Pair<V> this[int index] => Aligned[Locate(index)];

    public void Set(int index, Pair<V> value) => Aligned[Locate(index)] = value;

    /// <summary>The same elements with their start added to the memory's address, which frees a register.</summary>
    public Strand<V> Rebased() => new(memory.SubView(start), 0, stride);

    public int Locate(int index) => start + (index * stride);

    /// <summary>The elements from one of these on, at another stride through the memory.</summary>
    public Strand<V> From(int index, int newStride) => new(memory, Locate(index), newStride);
}

/// <summary>A step, with the strands that it reads and writes. Each is in an array, or else in the group's buffer.</summary>
internal readonly record struct StepWork<V>(
    SweepStep Step, ArrayView<int> Items, Strand<V> Source, bool ReadsArray, Strand<V> Target, bool WritesArray)
    where V : unmanaged, ILanes<V>;
