namespace Imaging.Kernels;

/// <summary>
/// A transform of one line, as steps on a small buffer of complex elements. Every kind of transform and every length comes
/// down to these steps, so a device needs to know nothing else. A slot is one part of an element: 2e or 2e + 1.
/// </summary>
/// <param name="Input">Where the line's samples go.</param>
/// <param name="Factors">Where a filter's samples go, if a step multiplies by one.</param>
/// <param name="Output">Where the results are found.</param>
/// <param name="Scale">What the input is multiplied by on its way in.</param>
/// <param name="Steps">The steps, in order.</param>
/// <param name="Constants">The steps' complex constants, as parts.</param>
/// <param name="Indices">The elements that the steps read.</param>
/// <param name="Room">The elements in the buffer.</param>
internal sealed record LineProgram(
    LinePort Input, LinePort? Factors, LinePort Output, double Scale,
    LineStep[] Steps, double[] Constants, int[] Indices, int Room);

/// <summary>How a line in an array maps to a program's buffer.</summary>
/// <param name="Slots">The slot of each real number of the line.</param>
/// <param name="Parts">The real numbers in a sample.</param>
/// <param name="Blank">A slot that no sample fills and that must be zero, or −1.</param>
/// <param name="Unread">A slot for all the numbers that no step reads, or −1.</param>
internal sealed record LinePort(int[] Slots, int Parts, int Blank = -1, int Unread = -1)
{
    public int Samples => Slots.Length / Parts;
}

internal enum StepKind
{
    /// <summary>
    /// One stage of a decimation in frequency, in place. Butterfly j of each block has its legs a stride apart, and
    /// multiplies leg k by constant j·(radix − 1) + k − 1, which is 1 where the stride is.
    /// </summary>
    Butterflies,

    /// <summary>
    /// A last stage of any odd radix 2h + 1, by plain sums, from the region that its one index names. Output k ≤ h of each block
    /// takes constant kh + j − 1 for leg j.
    /// </summary>
    Sums,

    /// <summary>target[i] = a·z[p] + b·conj z[q], with the next two constants and the next two indices.</summary>
    Blend,

    /// <summary>target[i] = z[p]·target[i], where the target holds a complex filter.</summary>
    Product,

    /// <summary>As <see cref="Product"/>, part by part, for a real filter.</summary>
    ProductOfParts,
}

/// <summary>Work whose items are independent of each other.</summary>
/// <param name="Kind">What it does.</param>
/// <param name="Target">The first element that it writes.</param>
/// <param name="Count">The elements that it writes.</param>
/// <param name="Constants">Its first complex constant.</param>
/// <param name="Indices">Its first index.</param>
/// <param name="Radix">The legs of a butterfly.</param>
/// <param name="Stride">The distance between legs.</param>
internal readonly record struct LineStep(StepKind Kind, int Target, int Count, int Constants, int Indices, int Radix, int Stride);
