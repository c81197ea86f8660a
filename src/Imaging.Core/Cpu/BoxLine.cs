using System.Numerics;
using Imaging.Kernels;

namespace Imaging.Cpu;

/// <summary>Part of one row of a <see cref="BoxMap"/>'s target, cut into the stretches along which its map is linear.</summary>
internal readonly unsafe struct BoxLine<T>(AxisMap map, long cell, long first, long end)
    where T : unmanaged, INumberBase<T>
{
    [MethodImpl(AggressiveInlining)]
    public static void Stride(T* from, long fromStride, T* to, long toStride, long count, bool add)
    {
        for (; add && count > 0; count--, from += fromStride, to += toStride)
            *to += *from;
        for (; count > 1; count -= 2, from += 2 * fromStride, to += 2 * toStride)
            (*to, to[toStride]) = (*from, from[fromStride]);
        if (count > 0)
            *to = *from;
    }

    [MethodImpl(AggressiveInlining)]
    public void Write(T* from, T* to, bool add)
    {
        if (map.IsPlain)
            Move(from, first, 1, to, first, 1, end - first, add);
        else if (map.Rule == AxisRule.Place)
            Place(from, to, add);
        else if (map.Rule == AxisRule.Wrap)
            Wrap(from, to, add);
        else
            Fold(from, to, add);
    }

    public void Clear(T* to) => Clear(to, first, end);

    // Only a whole target has zeros, so its rows are contiguous.
    [MethodImpl(AggressiveInlining)]
    private void Clear(T* to, long start, long stop)
    {
        if (start < stop)
            new Span<T>(to + (start * cell), (int)((stop - start) * cell)).Clear();
    }

    [MethodImpl(AggressiveOptimization)]
    private void Place(T* from, T* to, bool add)
    {
        long lowest = SourcesBefore(first), count = SourcesBefore(end) - lowest, place = map.Start + (lowest * map.Step);
        if (!add && (count == 0 || map.Step > 1))
        {
            Clear(to, first, end);
        }
        else if (!add)
        {
            Clear(to, first, place);
            Clear(to, place + count, end);
        }

        Move(from, lowest, 1, to, place, map.Step, count, add);
    }

    [MethodImpl(AggressiveInlining)]
    private long SourcesBefore(long target) =>
        Math.Clamp(map.Step == 1 ? target - map.Start : Blocks.Ceiling(target - map.Start, map.Step), 0, map.Sources);

    [MethodImpl(AggressiveOptimization)]
    private void Wrap(T* from, T* to, bool add)
    {
        for (long target = first, lap = (map.Start + first) / map.Sources; target < end; lap++)
        {
            long stop = Math.Min(end, ((lap + 1) * map.Sources) - map.Start);
            Move(from, map.Source(target, 0), map.RunsBackwards(lap) ? -1 : 1, to, target, 1, stop - target, add);
            target = stop;
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void Fold(T* from, T* to, bool add)
    {
        if (!add)
            Clear(to, first, end);

        // A lap's first source is its target 0 or, if it runs backwards, its last.
        long n = map.Targets;
        for (long lap = 0, origin = -map.Start; origin < map.Sources; lap++, origin += n)
        {
            bool backwards = map.RunsBackwards(lap);
            long lowest = Math.Max(0, origin + (backwards ? n - end : first));
            long count = Math.Min(map.Sources, origin + (backwards ? n - first : end)) - lowest;
            Move(
                from, lowest, 1,
                to, backwards ? n - 1 - (lowest - origin) : lowest - origin, backwards ? -1 : 1,
                count, add: true);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private void Move(T* from, long source, long sourceStep, T* to, long target, long targetStep, long count, bool add)
    {
        long along = map.SourceStride, onto = map.TargetStride;
        if (count > 0)
            Move(from + (source * along), sourceStep * along, to + (target * onto), targetStep * onto, count, add);
    }

    [MethodImpl(AggressiveOptimization)]
    private void Move(T* from, long fromStride, T* to, long toStride, long count, bool add)
    {
        if (fromStride == cell && toStride == cell)
        {
            if (add)
                Add(from, to, count * cell);
            else
                Buffer.MemoryCopy(from, to, count * cell * sizeof(T), count * cell * sizeof(T));
        }
        else if (fromStride == 0 && toStride == 1 && !add)
        {
            new Span<T>(to, (int)count).Fill(*from);
        }
        else
        {
            for (long part = 0; part < cell; part++)
                Stride(from + part, fromStride, to + part, toStride, count, add);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void Add(T* from, T* to, long count)
    {
        long i = 0;
        for (; i <= count - Vector<T>.Count; i += Vector<T>.Count)
            (Vector.Load(to + i) + Vector.Load(from + i)).Store(to + i);
        for (; i < count; i++)
            to[i] += from[i];
    }
}
