using System.Numerics;
using Imaging.Kernels;

namespace Imaging.Cpu;

/// <summary>A <see cref="FeatureMap"/> in host memory, with reads and writes that may cross its edges.</summary>
internal readonly unsafe struct SampleBox<V, T>(in FeatureMap map)
    where V : unmanaged, IVector<V>
    where T : unmanaged, INumberBase<T>
{
    public readonly Zyx Shape = map.Shape, Pitch = map.Pitch;

    private readonly T* start = (T*)HostStorage.AddressOf(map.Array) + map.Start;

    [MethodImpl(AggressiveInlining)]
    public T* At(long plane, long row, long column) => start + (plane * Pitch.Z) + (row * Pitch.Y) + (column * Pitch.X);

    /// <summary>Whether a rectangle lies within the rows and the columns.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool Holds(long top, long left, long height, long width) =>
        top >= 0 && left >= 0 && top + height <= Shape.Y && left + width <= Shape.X;

    /// <summary>Copies a box out. What lies beyond the edges is zero, or repeats them.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Read(long front, long top, long left, in Zyx size, bool repeat, T* box)
    {
        nint run = (nint)(size.X * Pitch.X);
        bool isInside = Holds(top, left, size.Y, size.X);
        for (long plane = front; plane < front + size.Z; plane++)
        {
            long nearest = Math.Min(Math.Max(plane, 0), Shape.Z - 1);
            bool counts = repeat || nearest == plane;
            for (long row = top; row < top + size.Y; row++, box += run)
            {
                if (!counts)
                    new Span<T>(box, (int)run).Clear();
                else if (isInside)
                    Copy(At(nearest, row, left), box, run);
                else
                    ReadAcrossEdges(nearest, row, left, size.X, repeat, box);
            }
        }
    }

    /// <summary>Stores or adds as much of a box as fits before the far edges.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Write(long front, long top, long left, in Zyx size, bool add, T* box)
    {
        nint run = (nint)(Math.Min(size.X, Shape.X - left) * Pitch.X);
        long planes = Math.Min(size.Z, Shape.Z - front), rows = Math.Min(size.Y, Shape.Y - top);
        for (long plane = 0; plane < planes; plane++)
        {
            for (long row = 0; row < rows; row++)
            {
                T* from = box + (((plane * size.Y) + row) * size.X * Pitch.X), to = At(front + plane, top + row, left);
                nint at = 0;
                for (; at + V.Count <= run; at += V.Count)
                    Winograd<V>.Put((V*)(to + at), *(V*)(from + at), add);
                for (; at < run; at++)
                    to[at] = add ? to[at] + from[at] : from[at];
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void ReadAcrossEdges(long plane, long row, long left, long width, bool repeat, T* line)
    {
        for (long column = left; column < left + width; column++, line += Pitch.X)
        {
            if (repeat || Holds(row, column, 1, 1))
                Copy(At(plane, Math.Clamp(row, 0, Shape.Y - 1), Math.Clamp(column, 0, Shape.X - 1)), line, (nint)Pitch.X);
            else
                new Span<T>(line, (int)Pitch.X).Clear();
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
