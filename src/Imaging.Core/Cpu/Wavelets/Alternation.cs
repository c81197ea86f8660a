using System.Runtime.Intrinsics;

namespace Imaging.Cpu;

/// <summary>
/// Parts the even samples of a line from the odd ones, and joins them again. Samples of the size of a lane of
/// <typeparamref name="V"/> or of <typeparamref name="W"/> move by shuffles, and larger ones 16 bytes at a time.
/// </summary>
internal static unsafe class Alternation<V, W>
    where V : unmanaged, IVector<V>
    where W : unmanaged, IVector<W>
{
    [MethodImpl(AggressiveOptimization)]
    public static void Split(byte* line, byte* even, byte* odd, long pairs, long size)
    {
        if (Suits<V>(pairs, size))
        {
            Split<V>(line, even, odd, pairs, size);
        }
        else if (Suits<W>(pairs, size))
        {
            Split<W>(line, even, odd, pairs, size);
        }
        else
        {
            for (long at = 0, end = pairs * size; at < end; at += size)
            {
                Move(line + (2 * at), even + at, size, end - at);
                Move(line + (2 * at) + size, odd + at, size, end - at);
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public static void Merge(byte* even, byte* odd, byte* line, long pairs, long size)
    {
        if (Suits<V>(pairs, size))
        {
            Merge<V>(even, odd, line, pairs, size);
        }
        else if (Suits<W>(pairs, size))
        {
            Merge<W>(even, odd, line, pairs, size);
        }
        else
        {
            for (long at = 0, end = pairs * size; at < end; at += size)
            {
                Move(even + at, line + (2 * at), size, end - at);
                Move(odd + at, line + (2 * at) + size, size, end - at);
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static bool Suits<L>(long pairs, long size)
        where L : unmanaged, IVector<L> => size * L.Count == sizeof(L) && pairs >= L.Count;

    [MethodImpl(AggressiveOptimization)]
    private static void Split<L>(byte* line, byte* even, byte* odd, long pairs, long size)
        where L : unmanaged, IVector<L>
    {
        L lower = L.Less(L.Indices(), L.Of(L.Count / 2));
        for (long p = 0; p < pairs; p += L.Count)
        {
            long at = Math.Min(p, pairs - L.Count) * size;
            L a = *(L*)(line + (2 * at)), b = *((L*)(line + (2 * at)) + 1);
            *(L*)(even + at) = (L.Spread(a, true, 0) & lower) | (L.Spread(b, true, 0) & ~lower);
            *(L*)(odd + at) = (L.Spread(a, true, 1) & lower) | (L.Spread(b, true, 1) & ~lower);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private static void Merge<L>(byte* even, byte* odd, byte* line, long pairs, long size)
        where L : unmanaged, IVector<L>
    {
        L mask = L.EvenLanes();
        for (long p = 0; p < pairs; p += L.Count)
        {
            long at = Math.Min(p, pairs - L.Count) * size;
            L a = *(L*)(even + at), b = *(L*)(odd + at);
            *(L*)(line + (2 * at)) = (L.Spread(a, false, 0) & mask) | (L.Spread(b, false, 0) & ~mask);
            *((L*)(line + (2 * at)) + 1) = (L.Spread(a, false, L.Count / 2) & mask) | (L.Spread(b, false, L.Count / 2) & ~mask);
        }
    }

    /// <summary>Copies a sample, and perhaps more, up to some room, which later samples will overwrite.</summary>
    [MethodImpl(AggressiveInlining)]
    private static void Move(byte* from, byte* to, long size, long room)
    {
        long at = 0;
        for (; at < size && at + 16 <= room; at += 16)
            Vector128.Load(from + at).Store(to + at);
        for (; at < size; at += 4)
            *(int*)(to + at) = *(int*)(from + at);
    }
}
