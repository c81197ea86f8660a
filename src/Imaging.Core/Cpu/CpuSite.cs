using Imaging.Kernels;

namespace Imaging.Cpu;

/// <summary>A vector of consecutive sites. Every member inlines, so the fields that a kernel uses become registers.</summary>
/// <typeparam name="V">The lanes.</typeparam>
/// <typeparam name="T">The type in memory.</typeparam>
/// <typeparam name="TPass">One of <see cref="Pass"/>.</typeparam>
/// <typeparam name="TWhere">One of <see cref="Where"/>.</typeparam>
internal unsafe struct CpuSite<V, T, TPass, TWhere> : ISite<V>
    where V : struct, IVector<V>
    where T : unmanaged
    where TPass : struct
    where TWhere : struct
{
    private readonly Row* row;
    private readonly T* array0, array1, array2, array3, array4, array5;
    private readonly V parameter0, parameter1, parameter2, parameter3, parameter4, parameter5;
    private readonly V after0, after1, after2, before0, before1, before2;
    private readonly long next0, next1, next2, previous0, previous1, previous2, plane0, plane1, plane2;
    private long index;
    private long count;
    private V active, first, last;
    private V held0, held1, held2;
    private V sum0, sum1, sum2, largest;

    [MethodImpl(AggressiveInlining)]
    public CpuSite(Row* row)
    {
        this.row = row;
        long* arrays = row->Job->Addresses;
        array0 = (T*)arrays[0];
        array1 = (T*)arrays[1];
        array2 = (T*)arrays[2];
        array3 = (T*)arrays[3];
        array4 = (T*)arrays[4];
        array5 = (T*)arrays[5];
        parameter0 = V.Of(row->Parameters[0]);
        parameter1 = V.Of(row->Parameters[1]);
        parameter2 = V.Of(row->Parameters[2]);
        parameter3 = V.Of(row->Parameters[3]);
        parameter4 = V.Of(row->Parameters[4]);
        parameter5 = V.Of(row->Parameters[5]);
        after0 = V.Of(row->WeightAfter[0]);
        after1 = V.Of(row->WeightAfter[1]);
        after2 = V.Of(row->WeightAfter[2]);
        before0 = V.Of(row->WeightBefore[0]);
        before1 = V.Of(row->WeightBefore[1]);
        before2 = V.Of(row->WeightBefore[2]);
        next0 = row->Next[0];
        next1 = row->Next[1];
        next2 = row->Next[2];
        previous0 = row->Previous[0];
        previous1 = row->Previous[1];
        previous2 = row->Previous[2];
        plane0 = row->Plane[0];
        plane1 = row->Plane[1];
        plane2 = row->Plane[2];
        largest = V.Of(double.NegativeInfinity);
    }

    public readonly int Axes
    {
        [MethodImpl(AggressiveInlining)]
        get => typeof(TWhere) == typeof(Where.AtEdge) ? row->Job->Grid.Axes : typeof(TWhere) == typeof(Where.Inside3)
            ? 3 : typeof(TWhere) == typeof(Where.Inside2) ? 2 : 1;
    }

    /// <summary>Moves to a site of the grid, in a stretch that stops before another.</summary>
    [MethodImpl(AggressiveInlining)]
    public void MoveTo(long site, long end)
    {
        index = site;
        if (typeof(TWhere) != typeof(Where.AtEdge))
            return;
        long place = site - row->Start, margin = row->Job->Rows.Margin;
        count = end - site;
        active = Before(count);
        first = Before(margin - place) & active;
        last = ~Before(row->Job->Rows.Length - margin - place) & active;
    }

    /// <summary>Hands a reduction's results to the row.</summary>
    [MethodImpl(AggressiveInlining)]
    public readonly void Finish()
    {
        if (V.IsDouble && row->Tally != null)
            Tally.Add(row->Tally, sum0, sum1, sum2, largest);
    }

    [MethodImpl(AggressiveInlining)]
    public readonly V Parameter(int i) =>
        i < 3 ? Pick(i, parameter0, parameter1, parameter2) : Pick(i - 3, parameter3, parameter4, parameter5);

    [MethodImpl(AggressiveInlining)]
    public readonly bool Has(int array) => Address(array) != null;

    [MethodImpl(AggressiveInlining)]
    public readonly V Load(int array) => Read(Address(array));

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(int array, V value) => Write(Address(array), index, value, count);

    [MethodImpl(AggressiveInlining)]
    public readonly V Load(int field, int axis) => Read(Address(field) + Pick(axis, plane0, plane1, plane2));

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(int field, int axis, V value) =>
        Write(Address(field) + Pick(axis, plane0, plane1, plane2), index, value, count);

    [MethodImpl(AggressiveInlining)]
    public void Hold(int field, int axis, V value)
    {
        if (typeof(TPass) != typeof(Pass.Alone))
            Store(field, axis, value);
        else if (axis == 0)
            held0 = value;
        else if (axis == 1)
            held1 = value;
        else
            held2 = value;
    }

    [MethodImpl(AggressiveInlining)]
    public readonly V Held(int field, int axis) =>
        typeof(TPass) == typeof(Pass.Alone) ? Pick(axis, held0, held1, held2) : Load(field, axis);

    [MethodImpl(AggressiveInlining)]
    public readonly Pair<V> LoadPair(int array)
    {
        T* source = Address(array) + (2 * index);
        V low = typeof(TWhere) == typeof(Where.AtEdge) ? V.LoadMasked(source, Before(2 * count)) : V.Load(source, 0);
        V high = typeof(TWhere) == typeof(Where.AtEdge)
            ? V.LoadMasked(source + V.Count, Before((2 * count) - V.Count))
            : V.Load(source, V.Count);
        V lowHalf = V.Less(V.Indices(), V.Of(V.Count / 2));
        return new(
            Select(lowHalf, V.Spread(low, true, 0), V.Spread(high, true, 0)),
            Select(lowHalf, V.Spread(low, true, 1), V.Spread(high, true, 1)));
    }

    [MethodImpl(AggressiveInlining)]
    public readonly void StorePair(int array, Pair<V> value)
    {
        T* target = Address(array) + (2 * index);
        Write(target, 0, Interleave(value, 0), 2 * count);
        Write(target, V.Count, Interleave(value, V.Count / 2), (2 * count) - V.Count);
    }

    [MethodImpl(AggressiveInlining)]
    public readonly V Next(int array, int axis) => Neighbour(Address(array) + Pick(axis, next0, next1, next2), axis, last, -1);

    [MethodImpl(AggressiveInlining)]
    public readonly V Previous(int field, int axis) =>
        Neighbour(Address(field) + Pick(axis, previous0, previous1, previous2), axis, first, 1);

    [MethodImpl(AggressiveInlining)]
    public readonly V WeightAfter(int axis) => Linked(Pick(axis, after0, after1, after2), axis, last);

    [MethodImpl(AggressiveInlining)]
    public readonly V WeightBefore(int axis) => Linked(Pick(axis, before0, before1, before2), axis, first);

    [MethodImpl(AggressiveInlining)]
    public void Add(int sum, V value)
    {
        if (typeof(TWhere) == typeof(Where.AtEdge))
            value &= active;
        if (sum == 0)
            sum0 += value;
        else if (sum == 1)
            sum1 += value;
        else
            sum2 += value;
    }

    [MethodImpl(AggressiveInlining)]
    public void Offer(V value) =>
        largest = V.Max(largest, typeof(TWhere) == typeof(Where.AtEdge) ? Select(active, value, largest) : value);

    [MethodImpl(AggressiveInlining)]
    private static V Before(long lanes) => V.Less(V.Indices(), V.Of(lanes));

    [MethodImpl(AggressiveInlining)]
    private static V Select(V mask, V then, V otherwise) => (mask & then) | (~mask & otherwise);

    [MethodImpl(AggressiveInlining)]
    private static U Pick<U>(int i, U a, U b, U c) => i == 0 ? a : i == 1 ? b : c;

    [MethodImpl(AggressiveInlining)]
    private static V Interleave(Pair<V> value, int from) =>
        Select(V.EvenLanes(), V.Spread(value.Real, false, from), V.Spread(value.Imaginary, false, from));

    [MethodImpl(AggressiveInlining)]
    private static void Write(T* target, long index, V value, long lanes)
    {
        if (typeof(TWhere) != typeof(Where.AtEdge) || lanes >= V.Count)
            V.Store(target, index, value);
        else
            V.StoreMasked(target + index, value, Before(lanes));
    }

    [MethodImpl(AggressiveInlining)]
    private readonly T* Address(int i) =>
        i == 0 ? array0 : i == 1 ? array1 : i == 2 ? array2 : i == 3 ? array3 : i == 4 ? array4 : array5;

    [MethodImpl(AggressiveInlining)]
    private readonly V Read(T* source) =>
        typeof(TWhere) == typeof(Where.AtEdge) ? V.LoadMasked(source + index, active) : V.Load(source, index);

    /// <summary>Lanes at the row's end find their neighbour one row's length away, at its other end.</summary>
    [MethodImpl(AggressiveInlining)]
    private readonly V Neighbour(T* source, int axis, V ends, int direction) =>
        typeof(TWhere) != typeof(Where.AtEdge) || axis != row->Job->Rows.Axis
            ? Read(source)
            : V.LoadMasked(source + index, active & ~ends)
                | V.LoadMasked(source + index + (direction * row->Job->Rows.Length), ends);

    [MethodImpl(AggressiveInlining)]
    private readonly V Linked(V weight, int axis, V ends) =>
        typeof(TWhere) != typeof(Where.AtEdge) || axis != row->Job->Rows.Axis || row->Job->Grid.Periodic
            ? weight
            : weight & ~ends;
}
