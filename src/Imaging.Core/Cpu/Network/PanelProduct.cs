using System.Runtime.Intrinsics.X86;

namespace Imaging.Cpu;

/// <summary>
/// Multiplies rows of numbers by a matrix whose columns are lanes. The matrix is kept in panels of up to three vectors, and the
/// sums of several rows with one panel stay in registers.
/// </summary>
internal static unsafe class PanelProduct<V, T>
    where V : unmanaged, IVector<V>
    where T : unmanaged
{
    /// <summary>The number of rows must be a multiple of this.</summary>
    public const int RowBlock = 8;

    private const int LineBytes = 64;

    /// <summary>A panel's vectors, as a constant that is compiled into its loop.</summary>
    private interface IWidth
    {
        static abstract int Vectors { get; }
    }

    /// <summary>Where the vector of a row and a column belongs among the panels.</summary>
    [MethodImpl(AggressiveInlining)]
    public static nint Place(nint row, nint column, nint depth, nint vectors)
    {
        nint first = 0, width;
        while (column >= first + (width = WidthFor(vectors - first)))
            first += width;
        return (first * depth) + (row * width) + column - first;
    }

    /// <summary>Writes rows × vectors of results, from rows × depth numbers.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Multiply(T* x, nint rows, nint depth, V* panels, nint vectors, V* result)
    {
        for (nint column = 0, width; column < vectors; column += width, panels += width * depth)
        {
            width = WidthFor(vectors - column);
            if (width == 3)
                Multiply<Three>(x, rows, depth, panels, result + column, vectors);
            else if (width == 2)
                Multiply<Two>(x, rows, depth, panels, result + column, vectors);
            else
                Multiply<One>(x, rows, depth, panels, result + column, vectors);
        }
    }

    /// <summary>The next panel's width. A single vector waits for its loads, so four are taken as two pairs.</summary>
    [MethodImpl(AggressiveInlining)]
    private static nint WidthFor(nint remaining) => remaining == 4 ? 2 : Math.Min(remaining, 3);

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void Multiply<W>(T* x, nint rows, nint depth, V* panel, V* result, nint vectors)
        where W : struct, IWidth
    {
        // 32 registers hold the sums of eight rows, and 16 those of four.
        bool isTall = sizeof(V) == 64 || W.Vectors == 1;
        nint height = isTall ? 8 : 4, twice = 2 * depth, thrice = 3 * depth;

        // The weights outgrow the second-level cache, so the blocks of one panel fetch the next between them.
        byte* ahead = (byte*)(panel + (W.Vectors * depth));
        for (; rows > 0; rows -= height, x += (height - 1) * depth, result += vectors)
        {
            Sums<W> s0 = default, s1 = default, s2 = default, s3 = default;
            Sums<W> s4 = default, s5 = default, s6 = default, s7 = default;
            T* end = x + depth, lower = x + (4 * depth);
            V* weights = panel;
            do
            {
                V a = weights[0], b = W.Vectors > 1 ? weights[1] : default, c = W.Vectors > 2 ? weights[2] : default;
                s0.Add(V.Broadcast(x), a, b, c);
                s1.Add(V.Broadcast(x + depth), a, b, c);
                s2.Add(V.Broadcast(x + twice), a, b, c);
                s3.Add(V.Broadcast(x + thrice), a, b, c);
                if (isTall)
                {
                    s4.Add(V.Broadcast(lower), a, b, c);
                    s5.Add(V.Broadcast(lower + depth), a, b, c);
                    s6.Add(V.Broadcast(lower + twice), a, b, c);
                    s7.Add(V.Broadcast(lower + thrice), a, b, c);
                    lower++;
                    if (Sse.IsSupported)
                        Sse.Prefetch1(ahead);
                    ahead += LineBytes;
                }

                weights += W.Vectors;
            }
            while (++x < end);

            s0.Store(result);
            s1.Store(result += vectors);
            s2.Store(result += vectors);
            s3.Store(result += vectors);
            if (isTall)
            {
                s4.Store(result += vectors);
                s5.Store(result += vectors);
                s6.Store(result += vectors);
                s7.Store(result += vectors);
            }
        }
    }

    private struct One : IWidth
    {
        public static int Vectors => 1;
    }

    private struct Two : IWidth
    {
        public static int Vectors => 2;
    }

    private struct Three : IWidth
    {
        public static int Vectors => 3;
    }

    /// <summary>One row's sums with a panel.</summary>
    private struct Sums<W>
        where W : struct, IWidth
    {
        private V first, second, third;

        [MethodImpl(AggressiveInlining)]
        public void Add(V x, V a, V b, V c)
        {
            first = V.MultiplyAdd(x, a, first);
            if (W.Vectors > 1)
                second = V.MultiplyAdd(x, b, second);
            if (W.Vectors > 2)
                third = V.MultiplyAdd(x, c, third);
        }

        [MethodImpl(AggressiveInlining)]
        public readonly void Store(V* result)
        {
            result[0] = first;
            if (W.Vectors > 1)
                result[1] = second;
            if (W.Vectors > 2)
                result[2] = third;
        }
    }
}
