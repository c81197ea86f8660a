using System.Runtime.Intrinsics.X86;

namespace Imaging.Cpu;

/// <summary>
/// Multiplies rows of numbers by a matrix whose columns are lanes. The matrix is kept in panels of three vectors, or of one if it
/// is narrow, and the sums of several rows with one panel stay in registers.
/// </summary>
internal static unsafe class PanelProduct<V, T>
    where V : unmanaged, IVector<V>
    where T : unmanaged
{
    /// <summary>The number of rows must be a multiple of this.</summary>
    public const int RowBlock = 8;

    private const int Wide = 3, LineBytes = 64;

    /// <summary>Whether there are 32 registers, which hold the sums of eight rows; 16 hold those of four.</summary>
    private static bool IsTall { [MethodImpl(AggressiveInlining)] get => sizeof(V) == 64; }

    /// <summary>Where the vector of a row and a column belongs among the panels.</summary>
    [MethodImpl(AggressiveInlining)]
    public static nint Place(nint row, nint column, nint depth, nint vectors) =>
        vectors % Wide == 0 ? (((column / Wide * depth) + row) * Wide) + (column % Wide) : (column * depth) + row;

    /// <summary>Writes rows × vectors of results, from rows × depth numbers.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Multiply(T* x, nint rows, nint depth, V* panels, nint vectors, V* result)
    {
        if (vectors % Wide != 0)
        {
            for (nint column = 0; column < vectors; column++)
            {
                for (nint row = 0; row < rows; row += RowBlock)
                    NarrowBlock(x + (row * depth), depth, panels + (column * depth), result + (row * vectors) + column, vectors);
            }

            return;
        }

        // The weights outgrow the second-level cache, so the blocks of one panel fetch the next between them.
        for (nint column = 0; column < vectors; column += Wide, panels += Wide * depth)
        {
            byte* ahead = (byte*)(panels + (Wide * depth));
            for (nint row = 0; row < rows; row += IsTall ? 8 : 4, ahead += depth * LineBytes)
                WideBlock(x + (row * depth), depth, panels, result + (row * vectors) + column, vectors, ahead);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private static void WideBlock(T* x, nint depth, V* panel, V* result, nint vectors, byte* ahead)
    {
        Sums s0 = default, s1 = default, s2 = default, s3 = default, s4 = default, s5 = default, s6 = default, s7 = default;
        nint twice = 2 * depth, thrice = 3 * depth;
        T* end = x + depth, lower = x + (4 * depth);
        do
        {
            V a = panel[0], b = panel[1], c = panel[2];
            s0.Add(V.Broadcast(x), a, b, c);
            s1.Add(V.Broadcast(x + depth), a, b, c);
            s2.Add(V.Broadcast(x + twice), a, b, c);
            s3.Add(V.Broadcast(x + thrice), a, b, c);
            if (IsTall)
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

            panel += Wide;
        }
        while (++x < end);

        s0.Store(result);
        s1.Store(result += vectors);
        s2.Store(result += vectors);
        s3.Store(result += vectors);
        if (IsTall)
        {
            s4.Store(result += vectors);
            s5.Store(result += vectors);
            s6.Store(result += vectors);
            s7.Store(result + vectors);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private static void NarrowBlock(T* x, nint depth, V* panel, V* result, nint vectors)
    {
        V s0 = default, s1 = default, s2 = default, s3 = default, s4 = default, s5 = default, s6 = default, s7 = default;
        nint twice = 2 * depth, thrice = 3 * depth;
        for (T* end = x + depth, lower = x + (4 * depth); x < end; x++, lower++)
        {
            V weights = *panel++;
            s0 = V.MultiplyAdd(V.Broadcast(x), weights, s0);
            s1 = V.MultiplyAdd(V.Broadcast(x + depth), weights, s1);
            s2 = V.MultiplyAdd(V.Broadcast(x + twice), weights, s2);
            s3 = V.MultiplyAdd(V.Broadcast(x + thrice), weights, s3);
            s4 = V.MultiplyAdd(V.Broadcast(lower), weights, s4);
            s5 = V.MultiplyAdd(V.Broadcast(lower + depth), weights, s5);
            s6 = V.MultiplyAdd(V.Broadcast(lower + twice), weights, s6);
            s7 = V.MultiplyAdd(V.Broadcast(lower + thrice), weights, s7);
        }

        (result[0], result[vectors], result[2 * vectors], result[3 * vectors]) = (s0, s1, s2, s3);
        (result[4 * vectors], result[5 * vectors], result[6 * vectors], result[7 * vectors]) = (s4, s5, s6, s7);
    }

    /// <summary>One row's sums with a wide panel.</summary>
    private struct Sums
    {
        private V first, second, third;

        [MethodImpl(AggressiveInlining)]
        public void Add(V x, V a, V b, V c)
        {
            first = V.MultiplyAdd(x, a, first);
            second = V.MultiplyAdd(x, b, second);
            third = V.MultiplyAdd(x, c, third);
        }

        [MethodImpl(AggressiveInlining)]
        public readonly void Store(V* result)
        {
            result[0] = first;
            result[1] = second;
            result[2] = third;
        }
    }
}
