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

    /// <summary>Two 16-bit numbers for each item of each step; <see cref="SweepStep.Items"/> says which.</summary>
    public ArrayView<int> Items;

    public Route SourceRoute, TargetRoute, FilterRoute;
    public Seating Seating;
    public int StepCount, FirstStrand, Strands, Parts, Columns;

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

    public int StrandOf(int thread) => ((thread >> (AbreastBits + TeamBits)) << AbreastBits) + (thread & ((1 << AbreastBits) - 1));

    public int MemberOf(int thread) => (thread >> AbreastBits) & (Team - 1);
}

internal enum SweepStepKind
{
    /// <summary>A stage of butterflies, whose results are multiplied by constants.</summary>
    Forward,

    /// <summary>The same for the inverse DFT.</summary>
    Inverse,

    /// <summary>A forward stage whose results are multiplied by the filter.</summary>
    Filter,

    /// <summary>From the DFT of a real line's pairs of samples to its half spectrum.</summary>
    Unpack,

    /// <summary>The way back.</summary>
    Pack,

    /// <summary>From the samples of a real line that are not adjacent to their pairs.</summary>
    Gather,

    /// <summary>The way back.</summary>
    Scatter,
}

/// <summary>
/// Work on a strand whose items are independent. A sweep's first step reads the source and its last writes the target. All
/// other reads and writes go to the group's buffer.
/// </summary>
internal readonly record struct SweepStep
{
    public SweepStepKind Kind { get; init; }

    public int Radix { get; init; }

    /// <summary>The butterflies of a stage, or the pairs of samples in a real line.</summary>
    public int Count { get; init; }

    /// <summary>
    /// Its first item. A butterfly's has its place in the buffer, and its index in an array or among the constants. Item k of a
    /// real line has the places of elements k and Count − k.
    /// </summary>
    public int Items { get; init; }

    /// <summary>The distance between legs in the buffer.</summary>
    public int PlaceStride { get; init; }

    /// <summary>The distance between the indices of legs in an array.</summary>
    public int IndexStride { get; init; }

    /// <summary>The elements in a half spectrum, with its padding.</summary>
    public int Width { get; init; }

    /// <summary>Its first constant.</summary>
    public int Constants { get; init; }

    public int ConstantsPerIndex { get; init; }

    public int ConstantsPerPart { get; init; }

    public int ConstantsPerLeg { get; init; }

    public static int Item(int low, int high) => low | (high << 16);

    public static int Low(int item) => item & 0xFFFF;

    public static int High(int item) => item >> 16;
}
