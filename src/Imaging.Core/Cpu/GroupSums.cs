namespace Imaging.Cpu;

/// <summary>Totals over groups whose members lie side by side, in buffers of the lanes' own precision.</summary>
internal static unsafe class GroupSums
{
    /// <summary>
    /// The values that a buffer holds: few enough that a kernel's second pass finds its data in the first cache.
    /// </summary>
    public const int Chunk = 768;

    /// <summary>The spare values that a buffer needs on either side, since the loops here move whole vectors.</summary>
    public const int Padding = 32;

    private const int SmallGroup = 8;

    [MethodImpl(AggressiveInlining)]
    public static V Load<V>(byte* source, long index)
        where V : struct, IVector<V> => V.IsDouble ? V.Load((double*)source, index) : V.Load((float*)source, index);

    [MethodImpl(AggressiveOptimization)]
    public static void Fill<V>(byte* target, int count, V value)
        where V : struct, IVector<V>
    {
        for (int i = 0; i < count; i += V.Count)
            V.Store(target, i, value);
    }

    [MethodImpl(AggressiveOptimization)]
    public static double Sum<V>(byte* source, int count)
        where V : struct, IVector<V>
    {
        V sum = default;
        for (int i = 0; i < count; i += V.Count)
            sum += Load<V>(source, i) & V.Less(V.Indices(), V.Of(count - i));
        return V.Sum(sum);
    }

    /// <summary>Gives each value's place the total of its group. All members get the same bits.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Share<V>(byte* values, byte* totals, int count, int members)
        where V : struct, IVector<V>
    {
        if (members > SmallGroup)
        {
            for (int i = 0; i < count; i += members)
                Fill(At<V>(totals, i), members, V.Of(Sum<V>(At<V>(values, i), members)));
            return;
        }

        // Each lane adds its neighbours at every distance, masking those that belong to another group.
        V size = V.Of(members), one = V.Of(1);
        V places = V.Indices() - (size * V.Floor((V.Indices() + V.Of(0.5)) / size)), advance = V.Of(V.Count % members);
        for (int i = 0; i < count; i += V.Count)
        {
            V total = default, other = places - size;
            for (int distance = 1 - members; distance < 0; distance++)
            {
                other += one;
                total += Load<V>(values, i + distance) & ~V.Less(other, default);
            }

            for (int distance = 0; distance < members; distance++)
            {
                other += one;
                total += Load<V>(values, i + distance) & V.Less(other, size);
            }

            V.Store(totals, i, total);
            places += advance;
            places -= size & ~V.Less(places, size);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static byte* At<V>(byte* buffer, int index)
        where V : struct, IVector<V> => buffer + (index * (V.IsDouble ? sizeof(double) : sizeof(float)));
}
