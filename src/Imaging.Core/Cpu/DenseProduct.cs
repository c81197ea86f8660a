using System.Numerics;
using System.Runtime.InteropServices;

namespace Imaging.Cpu;

/// <summary>The product of two matrices in host memory, each stored row by row.</summary>
internal static class DenseProduct
{
    private const int BlockRows = 4;

    /// <summary>Writes left·right, where the result overlaps neither and has so many columns.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Multiply(ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> result, int columns)
    {
        int rows = result.Length / columns, inner = right.Length / columns, width = 2 * Vector<double>.Count;
        ArgumentOutOfRangeException.ThrowIfNotEqual(left.Length, rows * inner);
        if (columns < width)
        {
            Narrow(left, right, result, columns);
            return;
        }

        // The last block of columns overlaps the one before, and the last block of rows repeats its last row.
        for (int first = 0; first < columns; first += width)
        {
            int column = Math.Min(first, columns - width);
            for (int row = 0; row < rows; row += BlockRows)
                Block(left[(row * inner)..], right[column..], result[((row * columns) + column)..], inner, columns, rows - row);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private static void Narrow(ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> result, int columns)
    {
        int inner = right.Length / columns;
        for (int i = 0; i < result.Length; i++)
        {
            (int row, int column) = Math.DivRem(i, columns);
            double sum = 0;
            for (int k = 0; k < inner; k++)
                sum += left[(row * inner) + k] * right[(k * columns) + column];
            result[i] = sum;
        }
    }

    /// <summary>Four rows by two vectors, whose sums stay in registers.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void Block(
        ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> result, int inner, int columns, int rows)
    {
        int lanes = Vector<double>.Count, second = Math.Min(1, rows - 1), third = Math.Min(2, rows - 1);
        int fourth = Math.Min(3, rows - 1);
        ReadOnlySpan<double> a = left[..inner], b = left.Slice(second * inner, inner);
        ReadOnlySpan<double> c = left.Slice(third * inner, inner), d = left.Slice(fourth * inner, inner);
        ref double source = ref MemoryMarshal.GetReference(right);
        Vector<double> a0 = default, a1 = default, b0 = default, b1 = default;
        Vector<double> c0 = default, c1 = default, d0 = default, d1 = default;
        for (int k = 0; k < a.Length; k++)
        {
            Vector<double> low = Vector.LoadUnsafe(ref source, (nuint)(k * columns));
            Vector<double> high = Vector.LoadUnsafe(ref source, (nuint)((k * columns) + lanes));
            Accumulate(a[k], low, high, ref a0, ref a1);
            Accumulate(b[k], low, high, ref b0, ref b1);
            Accumulate(c[k], low, high, ref c0, ref c1);
            Accumulate(d[k], low, high, ref d0, ref d1);
        }

        Store(a0, a1, result);
        Store(b0, b1, result[(second * columns)..]);
        Store(c0, c1, result[(third * columns)..]);
        Store(d0, d1, result[(fourth * columns)..]);
    }

    [MethodImpl(AggressiveInlining)]
    private static void Accumulate(
        double factor, Vector<double> low, Vector<double> high, ref Vector<double> lowSum, ref Vector<double> highSum)
    {
        var spread = new Vector<double>(factor);
        lowSum = Vector.MultiplyAddEstimate(spread, low, lowSum);
        highSum = Vector.MultiplyAddEstimate(spread, high, highSum);
    }

    [MethodImpl(AggressiveInlining)]
    private static void Store(Vector<double> low, Vector<double> high, Span<double> row)
    {
        low.CopyTo(row);
        high.CopyTo(row[Vector<double>.Count..]);
    }
}
