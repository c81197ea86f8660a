using System.Numerics;

namespace Imaging.Cpu;

/// <summary>A dense matrix in host memory, seen transposed if need be so that it has at least as many rows as columns.</summary>
/// <param name="data">Its real numbers, row by row. Complex ones are interleaved.</param>
/// <param name="height">Its rows as it is stored.</param>
/// <param name="width">Its columns as it is stored.</param>
/// <param name="parts">The real numbers in an element.</param>
internal readonly unsafe struct HostMatrix(double* data, int height, int width, int parts)
{
    public int Rows => Math.Max(height, width);

    public int Columns => Math.Min(height, width);

    public int Parts => parts;

    /// <summary>The real numbers in a row.</summary>
    public int RowLength => Columns * parts;

    public Span<double> Numbers => new(data, height * width * parts);

    /// <summary>Copies some rows to places that are a stride apart, and fills the gaps with zeros.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Read(int first, int count, double* target, int stride)
    {
        new Span<double>(target, count * stride).Clear();
        if (height >= width)
            CopyRows(data + (first * RowLength), RowLength, target, stride, count);
        else
            Transpose(data + (first * parts), width * parts, target, stride, Columns, count);
    }

    /// <summary>Overwrites some rows.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Write(int first, int count, double* source, int stride)
    {
        if (height >= width)
            CopyRows(source, stride, data + (first * RowLength), RowLength, count);
        else
            Transpose(source, stride, data + (first * parts), width * parts, count, Columns);
    }

    [MethodImpl(AggressiveInlining)]
    private void CopyRows(double* source, nint sourceStride, double* target, nint targetStride, int count)
    {
        for (int row = 0; row < count; row++, source += sourceStride, target += targetStride)
            Unsafe.CopyBlockUnaligned(target, source, (uint)RowLength * sizeof(double));
    }

    private void Transpose(double* source, nint sourceStride, double* target, nint targetStride, int rows, int columns)
    {
        if (parts == 1)
            Transpose<double>(source, sourceStride, target, targetStride, rows, columns);
        else
            Transpose<Complex>(source, sourceStride, target, targetStride, rows, columns);
    }

    /// <summary>It takes a few rows at a time, so that each line of the cache is used whole on both sides.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void Transpose<T>(double* source, nint sourceStride, double* target, nint targetStride, int rows, int columns)
        where T : unmanaged
    {
        const int Band = 8;
        for (int first = 0; first < rows; first += Band)
        {
            int end = Math.Min(first + Band, rows);
            for (int column = 0; column < columns; column++)
            {
                var to = (T*)(target + (column * targetStride));
                for (int row = first; row < end; row++)
                    to[row] = ((T*)(source + (row * sourceStride)))[column];
            }
        }
    }
}
