namespace Imaging.Kernels;

/// <summary>A sum that each element of a target gathers from lines of a source, so no device needs atomics.</summary>
internal interface IRayKernel
{
    /// <summary>
    /// The target's new value, given its old one and a range of the terms. A device may split the terms as it likes.
    /// </summary>
    static abstract V Apply<V, S>(ref S at, in RayLaunch launch, V earlier, int from, int to)
        where V : struct, ILanes<V>
        where S : struct, IRaySite<V>;
}

/// <summary>
/// A ray kernel's place in its target, which is slabs of lines, and its view of the source and of a table of numbers.
/// </summary>
internal interface IRaySite<V>
    where V : struct, ILanes<V>
{
    int Slab { get; }

    int Line { get; }

    /// <summary>Each lane's place along the line.</summary>
    V Lane { get; }

    /// <summary>Whether any lane's place is within a range.</summary>
    bool Touches(int first, int end);

    V Of(int whole);

    /// <summary>A whole number that all lanes share.</summary>
    int Whole(V value);

    /// <summary>An entry of the table, in every lane.</summary>
    V Number(long index);

    /// <summary>The source's numbers at the lanes' own places in a line.</summary>
    V Load(long line);

    /// <summary>
    /// Points each lane at a whole, non-negative place in a line of the source. The places rise or fall along the
    /// lanes, by at most <see cref="RayLaunch.Step"/> before they were rounded, which lets a CPU fetch them all with
    /// two loads and a permutation.
    /// </summary>
    void Seek(long line, V place);

    /// <summary>The numbers some places on from there.</summary>
    V Read(int tap);
}

/// <summary>Where the lines of an array are: the numbers before the first, and from one slab or line to the next.</summary>
internal readonly record struct LineLayout(long Start, long SlabStride, long LineStride)
{
    [MethodImpl(AggressiveInlining)]
    public long At(int slab, int line) => Start + (slab * SlabStride) + (line * LineStride);
}

/// <summary>The extent of one run of a <see cref="IRayKernel"/>.</summary>
internal record struct RayLaunch
{
    /// <summary>The longest line. Places along it, doubled, fit the 20 bits that a CPU reads of them.</summary>
    public const int LongestLine = 1 << 18;

    public LineLayout Target;
    public LineLayout Source;
    public int Slabs, Lines, Lanes, Terms;

    /// <summary>The samples in a line of the source, and the zeros on each side of them.</summary>
    public int Samples, Margin;

    /// <summary>The most bins, and the most rows, whose rays pass one voxel.</summary>
    public int Taps, RowTaps;

    /// <summary>0 for the rays that cross every row of a slice, 1 for those that cross every column.</summary>
    public int Major;

    /// <summary>The columns and rows of a slice, and the detector's bins.</summary>
    public int Width, Height, Bins;

    /// <summary>The most that the places of neighbouring lanes differ by.</summary>
    public float Step;

    /// <summary>The numbers past its last line that a source must have room for. They are loaded, but never used.</summary>
    public readonly int Slack => (int)(16 * Step) + 64;
}
