using Imaging.Kernels;

namespace Imaging;

// Sorts and scans of whole real arrays of fewer than 2³¹ elements.
public abstract partial class Device
{
    /// <summary>
    /// Sorts numbers that are not negative, the largest first, and fills a table with the place that each came from.
    /// </summary>
    internal abstract void SortSizes(NdArray sizes, NdArray order);

    /// <summary>Puts each of a source's numbers at the place in a target that a table gives, and so undoes a sort.</summary>
    internal abstract void Scatter(NdArray source, NdArray order, NdArray target);

    /// <summary>Replaces each number with the sum of those up to it.</summary>
    internal abstract void Accumulate(NdArray x);

    /// <inheritdoc cref="Marked"/>
    internal abstract Marked Enumerate(NdArray marks);
}
