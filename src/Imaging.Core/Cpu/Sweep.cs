using Imaging.Kernels;

namespace Imaging.Cpu;

/// <summary>The vector loops: runs one kernel along part of a row.</summary>
/// <typeparam name="K">The kernel.</typeparam>
/// <typeparam name="V">The lanes.</typeparam>
/// <typeparam name="T">The type in memory.</typeparam>
[SkipLocalsInit]
internal static unsafe class Sweep<K, V, T>
    where K : struct, IGroupKernel
    where V : struct, IVector<V>
    where T : unmanaged
{
    private static int LaneBytes { [MethodImpl(AggressiveInlining)] get => V.IsDouble ? sizeof(double) : sizeof(float); }

    /// <summary>Sweeps sites <paramref name="from"/> to <paramref name="to"/> of a row's planes, each site by itself.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Singly(Row* row, long from, long to) => EachPlane<Pass.Alone>(row, from, to, null);

    /// <summary>
    /// Sweeps the whole groups that have members in sites <paramref name="from"/> to <paramref name="to"/> of a row.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public static void InGroups(Row* row, long from, long to)
    {
        const int Chunk = GroupSums.Chunk;
        byte* gathered = stackalloc byte[(Chunk + (2 * GroupSums.Padding)) * sizeof(double)];
        byte* totals = stackalloc byte[(Chunk + GroupSums.Padding) * sizeof(double)];
        gathered += GroupSums.Padding * sizeof(double);
        long adjacent = row->Job->Grid.Adjacent, stride = Math.Max(Chunk / adjacent, 1) * adjacent;

        for (long start = from; start < to; start += stride)
        {
            long end = Math.Min(start + stride, to);
            if (adjacent <= Chunk)
            {
                Gather(row, start, end, gathered);
                if (adjacent > 1)
                    GroupSums.Share<V>(gathered, totals, (int)(end - start), (int)adjacent);
                EachPlane<Pass.Applying>(row, start, end, adjacent > 1 ? totals : gathered);
                continue;
            }

            double total = 0;
            for (long part = start; part < end; part += Chunk)
            {
                Gather(row, part, Math.Min(part + Chunk, end), gathered);
                total += GroupSums.Sum<V>(gathered, (int)Math.Min(Chunk, end - part));
            }

            GroupSums.Fill(totals, Chunk, V.Of(total));
            for (long part = start; part < end; part += Chunk)
                EachPlane<Pass.Applying>(row, part, Math.Min(part + Chunk, end), totals);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private static void Gather(Row* row, long from, long to, byte* buffer)
    {
        GroupSums.Fill<V>(buffer, (int)(to - from), default);
        EachPlane<Pass.Gathering>(row, from, to, buffer);
    }

    [MethodImpl(AggressiveOptimization)]
    private static void EachPlane<TPass>(Row* row, long from, long to, byte* buffer)
        where TPass : struct
    {
        long start = row->Start;
        (Run near, Run far) = (row->Job->Grid.Near, row->Job->Grid.Far);
        for (long outer = 0; outer < far.Count; outer++)
        {
            for (long inner = 0; inner < near.Count; inner++)
            {
                row->Start = start + (outer * far.Stride) + (inner * near.Stride);
                Stretch<TPass>(row, from, to, buffer);
            }
        }

        row->Start = start;
    }

    /// <summary>Splits a stretch into whole vectors that need no masks and the ones at either end that do.</summary>
    [MethodImpl(AggressiveInlining)]
    private static void Stretch<TPass>(Row* row, long from, long to, byte* buffer)
        where TPass : struct
    {
        long margin = row->Job->Rows.Margin, whole = ~(V.Count - 1L);
        long head = Math.Min(to, from + ((Math.Max(margin - from, 0) + V.Count - 1) & whole));
        long tail = head + (Math.Max(Math.Min(to, row->Job->Rows.Length - margin) - head, 0) & whole);
        buffer -= (row->Start + from) * LaneBytes;
        int axes = row->Job->Grid.Axes;
        if (head < tail && axes == 3)
            Loop<TPass, Where.Inside3>(row, head, tail, buffer);
        else if (head < tail && axes == 2)
            Loop<TPass, Where.Inside2>(row, head, tail, buffer);
        else if (head < tail)
            Loop<TPass, Where.Inside1>(row, head, tail, buffer);
        if (from < head || tail < to)
            Loop<TPass, Where.AtEdge>(row, from, to, buffer, row->Start + head, tail - head);
    }

    /// <summary>
    /// The buffer is indexed by site. The loop at the edges leaps over the sites between them, so both ends share its set-up.
    /// </summary>
    [MethodImpl(NoInlining | AggressiveOptimization)]
    private static void Loop<TPass, TWhere>(Row* row, long from, long to, byte* buffer, long leapFrom = 0, long leap = 0)
        where TPass : struct
        where TWhere : struct
    {
        var at = new CpuSite<V, T, TPass, TWhere>(row);
        for (long site = row->Start + from, end = row->Start + to; site < end; site += V.Count)
        {
            if (typeof(TWhere) == typeof(Where.AtEdge) && site == leapFrom && (site += leap) == end)
                break;
            at.MoveTo(site, end);
            if (typeof(TPass) == typeof(Pass.Alone))
                K.Apply(ref at, K.Gather<V, CpuSite<V, T, TPass, TWhere>>(ref at));
            else if (typeof(TPass) == typeof(Pass.Gathering))
                V.Store(buffer, site, GroupSums.Load<V>(buffer, site) + K.Gather<V, CpuSite<V, T, TPass, TWhere>>(ref at));
            else
                K.Apply(ref at, GroupSums.Load<V>(buffer, site));
        }

        at.Finish();
    }
}
