using System.Numerics;
using Imaging.Kernels;

namespace Imaging.Cpu;

/// <summary>A <see cref="FeatureMap"/> in host memory, with reads and writes that may cross its edges.</summary>
internal readonly unsafe struct PixelRectangle<V, T>(in FeatureMap map, int channels)
    where V : unmanaged, IVector<V>
    where T : unmanaged, INumberBase<T>
{
    public readonly long Rows = map.Rows, Columns = map.Columns, Pitch = map.Pitch;

    private readonly T* start = (T*)HostStorage.AddressOf(map.Array) + map.Start;

    [MethodImpl(AggressiveInlining)]
    public T* At(long row, long column) => start + (row * Pitch) + (column * channels);

    [MethodImpl(AggressiveInlining)]
    public bool Holds(long top, long left, int side) => top >= 0 && left >= 0 && top + side <= Rows && left + side <= Columns;

    /// <summary>Copies a square out. What lies beyond the edges is zero, or repeats them.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Read(long top, long left, int side, bool repeat, T* square)
    {
        if (Holds(top, left, side))
        {
            T* from = At(top, left);
            for (nint row = 0, run = side * channels; row < side; row++, from += Pitch, square += run)
                Copy(from, square, run);
            return;
        }

        for (long row = top; row < top + side; row++)
        {
            for (long column = left; column < left + side; column++, square += channels)
            {
                if (repeat || Holds(row, column, 1))
                    Copy(At(Math.Clamp(row, 0, Rows - 1), Math.Clamp(column, 0, Columns - 1)), square, channels);
                else
                    new Span<T>(square, channels).Clear();
            }
        }
    }

    /// <summary>Stores or adds as much of a square as fits above the bottom and before the right edge.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Write(long top, long left, int side, bool add, T* square)
    {
        nint run = (nint)Math.Min(side, Columns - left) * channels;
        T* to = At(top, left);
        for (long rows = Math.Min(side, Rows - top); rows > 0; rows--, to += Pitch, square += side * channels)
        {
            nint at = 0;
            for (; at + V.Count <= run; at += V.Count)
                Winograd<V>.Put((V*)(to + at), *(V*)(square + at), add);
            for (; at < run; at++)
                to[at] = add ? to[at] + square[at] : square[at];
        }
    }

    /// <summary>
    /// Each loop's last piece overlaps the one before it. The windows of a grey picture are narrower than a vector.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    private static void Copy(T* from, T* to, nint count)
    {
        if (count >= V.Count)
            Copy<V>(from, to, count);
        else if (count >= Lanes128<T>.Count)
            Copy<Lanes128<T>>(from, to, count);
        else
            Copy<T>(from, to, count);
    }

    [MethodImpl(AggressiveInlining)]
    private static void Copy<TPiece>(T* from, T* to, nint count)
        where TPiece : unmanaged
    {
        nint last = count - (sizeof(TPiece) / sizeof(T));
        for (nint at = 0; at < last; at += sizeof(TPiece) / sizeof(T))
            *(TPiece*)(to + at) = *(TPiece*)(from + at);
        *(TPiece*)(to + last) = *(TPiece*)(from + last);
    }
}
