namespace Imaging.Gpu;

/// <summary>The kernel tells the kinds apart by their order.</summary>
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
    /// Its first item. An item has two halves of 16 bits. A butterfly's are its place in the buffer, and its index in an array
    /// or among the constants. Item k of a real line has the place of element k, and to pack or unpack also that of Count − k.
    /// </summary>
    public int Items { get; init; }

    /// <summary>The distance between legs in the buffer.</summary>
    public int PlaceStride { get; init; }

    /// <summary>The distance between the indices of legs in an array, or between the two samples of a pair.</summary>
    public int IndexStride { get; init; }

    /// <summary>The elements in a half spectrum, with its padding.</summary>
    public int Width { get; init; }

    /// <summary>Its first constant.</summary>
    public int Constants { get; init; }

    /// <summary>The strides of its constants along an item's index, along the parts of a line, and along the legs.</summary>
    public int ConstantsPerIndex { get; init; }

    /// <inheritdoc cref="ConstantsPerIndex"/>
    public int ConstantsPerPart { get; init; }

    /// <inheritdoc cref="ConstantsPerIndex"/>
    public int ConstantsPerLeg { get; init; }

    public static int Item(int low, int high) => low | (high << 16);

    public static int Low(int item) => item & 0xFFFF;

    public static int High(int item) => item >> 16;
}
