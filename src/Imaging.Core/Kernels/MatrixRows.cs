using System.Runtime.InteropServices;

namespace Imaging.Kernels;

/// <summary>
/// A matrix on a device, row by row: each result gathers elements of the argument, weights them and sums them. An adjoint is
/// another such matrix, so no device needs atomics.
/// </summary>
/// <param name="Rows">The number of results.</param>
/// <param name="Weights">The entries, of the argument's element type.</param>
/// <param name="Starts">Each row's first entry, and the end of the last row; null if the matrix is dense.</param>
/// <param name="Columns">Each entry's place in the argument; null if the matrix is dense.</param>
/// <remarks>Arrays have no integer type, so starts and columns are float32 arrays whose bits are int32 values.</remarks>
internal sealed record MatrixRows(long Rows, NdArray Weights, NdArray? Starts = null, NdArray? Columns = null)
{
    /// <summary>The most entries, rows or columns of a sparse matrix, so that one span holds its complex weights.</summary>
    private const int MaxSparse = (int.MaxValue / 2) - 64;

    /// <summary>The mean number of entries in a row.</summary>
    public long Width => Weights.Length / Rows;

    public static void RequireIndexable(long count, string what)
    {
        if (count > MaxSparse)
            throw new ArgumentException($"There can be at most {MaxSparse} {what}, not {count}.");
    }

    /// <summary>Sorts entries into rows, and keeps their order within each. Entries at one place add up.</summary>
    /// <param name="range">The space of the results.</param>
    /// <param name="rows">Each entry's row.</param>
    /// <param name="columns">Each entry's column.</param>
    /// <param name="weights">Each entry's real numbers, interleaved if the space is complex.</param>
    public static MatrixRows Sparse(Space range, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, ReadOnlySpan<double> weights)
    {
        var starts = new int[range.Length + 1];
        foreach (int row in rows)
            starts[row + 1]++;
        for (int row = 0; row < range.Length; row++)
            starts[row + 1] += starts[row];

        int parts = range.Type.Parts;
        int[] next = [.. starts], sorted = new int[rows.Length];
        using var values = new NdArray(
            new Space(sorted.Length).To(range.IsComplex ? ElementType.Complex128 : ElementType.Float64));
        Span<double> numbers = values.AsSpan<double>();
        for (int entry = 0; entry < rows.Length; entry++)
        {
            int place = next[rows[entry]]++;
            sorted[place] = columns[entry];
            for (int part = 0; part < parts; part++)
                numbers[(place * parts) + part] = weights[(entry * parts) + part];
        }

        return new(range.Length, values.To(range.Type).On(range.Device), Bits(starts), Bits(sorted));

        NdArray Bits(int[] integers) =>
            NdArray.From(MemoryMarshal.Cast<int, float>((ReadOnlySpan<int>)integers)).On(range.Device);
    }

    /// <summary>Writes the product with an array that the result does not overlap.</summary>
    public void Multiply(NdArray x, NdArray result) => result.Device.GatherSums(this, x, result);
}
