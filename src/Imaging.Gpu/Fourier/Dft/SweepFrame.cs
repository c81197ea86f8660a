using ILGPU;
using Imaging.Kernels;

namespace Imaging.Gpu;

/// <summary>
/// Everything that a launch hands to <see cref="SweepKernel{V, T}"/>. A strand is a line, or one of the equal parts of a long
/// line. Strands are numbered as the elements of an array of the shape (outer, parts, columns).
/// </summary>
internal struct SweepFrame<V>
    where V : unmanaged, ILanes<V>
{
    public ArrayView<Pair<V>> Source, Target, Filter, Constants;
    public ArrayView<SweepStep> Steps;

    /// <summary>The real array, for a step that gathers or scatters.</summary>
    public ArrayView<V> Samples;

    /// <summary>A number for each item of each step; <see cref="SweepStep.Items"/> says what it holds.</summary>
    public ArrayView<int> Items;

    public Route SourceRoute, TargetRoute, FilterRoute;
    public Seating Seating;
    public int StepCount, FirstStrand, Outer, Parts, Columns;

    /// <summary>The distance between two strands in a group's buffer.</summary>
    public int Pitch;

    /// <summary>−1 conjugates the filter.</summary>
    public V Sign;
}

/// <summary>The strides, in complex elements, by which strands lie in an array. That of the columns is 1.</summary>
internal readonly record struct Route(int Outer, int Part, int Element)
{
    public int Start(int outer, int part, int column) => (outer * Outer) + (part * Part) + column;
}

/// <summary>How the threads of a group share its strands. Each number is the exponent of a power of two.</summary>
/// <param name="StrandBits">The group's strands.</param>
/// <param name="TeamBits">The threads that work on one strand.</param>
/// <param name="AbreastBits">The neighbouring threads that take the same item of neighbouring strands.</param>
internal readonly record struct Seating(int StrandBits, int TeamBits, int AbreastBits)
{
    public int Team => 1 << TeamBits;

    public int Threads => Team << StrandBits;

    public int StrandOf(int thread) =>
        ((thread >> (AbreastBits + TeamBits)) << AbreastBits) + (thread & ((1 << AbreastBits) - 1));

    public int MemberOf(int thread) => (thread >> AbreastBits) & (Team - 1);
}
