namespace Imaging.Kernels;

/// <summary>
/// The elements of a real array that are not zero, numbered in order. The tables hold int32 bits, as a matrix's do.
/// </summary>
/// <param name="Count">How many there are.</param>
/// <param name="Places">The place in the array of each; what follows the last has no meaning.</param>
/// <param name="Numbers">For each element of the array, its number among those; zero if it is not one of them.</param>
internal sealed record Marked(int Count, NdArray Places, NdArray Numbers) : IDisposable
{
    public static Marked In(NdArray marks) => marks.Device.Enumerate(marks);

    /// <summary>A table on a device with any contents.</summary>
    public static NdArray Table(long length, Device device) =>
        NdArray.Uninitialized(new Space([new Axis(length)], ElementType.Float32, device));

    /// <summary>The table 0, 1, 2, ….</summary>
    public static NdArray Sequence(long length, Device device)
    {
        using NdArray ones = Table(length, device);
        ones.Fill(1);
        Marked all = In(ones);
        all.Numbers.Dispose();
        return all.Places;
    }

    /// <summary>One entry of a table, which on a GPU is a transfer.</summary>
    public static int Entry(NdArray table, long index) => BitConverter.ToInt32(table.Stretch(index, 1).ToArray<byte>());

    public void Dispose()
    {
        Places.Dispose();
        Numbers.Dispose();
    }
}
