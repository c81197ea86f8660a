using System.Numerics;
using Imaging.Kernels;

namespace Imaging.Cpu;

/// <summary>
/// Copies a tile of a <see cref="BoxMap"/> between two plain axes, where the source runs down the target's columns.
/// </summary>
internal static unsafe class BoxTransposition<T>
    where T : unmanaged, INumberBase<T>
{
    /// <summary>
    /// Whether <see cref="Run"/> beats a copy row by row: it can move squares, or the rows are too short to pay.
    /// </summary>
    public static bool Suits(in AxisMap rows, in AxisMap columns, long cell) => rows.IsPlain && columns.IsPlain
        && (HasSquares(rows, columns, cell) || (columns.Targets * cell < 16 && rows.Targets > columns.Targets));

    [MethodImpl(AggressiveOptimization)]
    public static void Run(T* from, T* to, in AxisMap rows, in AxisMap columns, long cell, long height, long width)
    {
        int side = Lanes128<T>.Count;
        long down = rows.TargetStride, across = columns.SourceStride;
        long high = height / side * side, wide = HasSquares(rows, columns, cell) ? width / side * side : 0;
        for (long row = 0; row < high; row += side)
        {
            for (long column = 0; column < wide; column += side)
                Square(from + row + (column * across), across, to + (row * down) + column, down);
        }

        for (long row = high; row < height; row++)
            BoxLine<T>.Stride(from + row, across, to + (row * down), 1, wide, add: false);
        for (long column = wide; column < width; column++)
        {
            T* source = from + (column * across), target = to + (column * columns.TargetStride);
            for (long part = 0; part < cell; part++)
                BoxLine<T>.Stride(source + part, rows.SourceStride, target + part, down, height, add: false);
        }
    }

    private static bool HasSquares(in AxisMap rows, in AxisMap columns, long cell) =>
        cell == 1 && rows.SourceStride == 1 && columns.TargetStride == 1;

    [MethodImpl(AggressiveInlining)]
    private static void Square(T* from, long across, T* to, long down)
    {
        Lanes128<T> a = Lanes128<T>.Load(from, 0), b = Lanes128<T>.Load(from, across);
        if (Lanes128<T>.IsDouble)
        {
            Rows<Lanes128<T>, T>.Zip(ref a, ref b);
        }
        else
        {
            Lanes128<T> c = Lanes128<T>.Load(from, 2 * across), d = Lanes128<T>.Load(from, 3 * across);
            Rows<Lanes128<T>, T>.Transpose(ref a, ref b, ref c, ref d);
            Lanes128<T>.Store(to, 2 * down, c);
            Lanes128<T>.Store(to, 3 * down, d);
        }

        Lanes128<T>.Store(to, 0, a);
        Lanes128<T>.Store(to, down, b);
    }
}
