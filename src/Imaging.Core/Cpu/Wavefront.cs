using Imaging.Kernels;

namespace Imaging.Cpu;

/// <summary>
/// Takes several steps of two alternating kernels in one trip through memory, with the same bits as separate passes.
/// </summary>
/// <remarks>
/// The grid is cut into slabs across its slowest linked axis, and each thread takes a band of slabs. Step t follows one slab
/// behind step t − 1, so the slabs in use stay in the cache. A band cannot finish its borders without its neighbours, and
/// leaves one more slab undone on each side with every step; a second phase fills in those wedges. The first and last bands
/// count as neighbours, which serves periodic axes too.
/// </remarks>
internal unsafe struct Wavefront
{
    private const int MaxDepth = 12;

    // What a core can keep in its second-level cache, and failing that in its share of the third.
    private const long NearCacheBytes = 400 << 10;
    private const long FarCacheBytes = 4 << 20;

    private Job* job;
    private delegate*<Row*, long, long, void> first;
    private delegate*<Row*, long, long, void> second;
    private double* steps;
    private long rowsPerSlab;
    private long slabs;
    private int bands;
    private int depth;

    /// <summary>Runs the steps, unless the grid has too few slabs to gain from it.</summary>
    /// <param name="team">The threads.</param>
    /// <param name="job">The job, whose parameters are those of all steps in turn.</param>
    /// <param name="count">The number of steps.</param>
    /// <param name="bytes">The size of all the arrays.</param>
    /// <param name="first">The first kernel's sweep.</param>
    /// <param name="second">The second's.</param>
    public static bool TryRun(
        Team team, Job* job, int count, long bytes,
        delegate*<Row*, long, long, void> first, delegate*<Row*, long, long, void> second)
    {
        ref Grid grid = ref job->Grid;
        long reach = job->Rows.Length;
        for (int axis = 0; axis < grid.Axes; axis++)
        {
            if (grid[axis].Run.Count > 1)
                reach = Math.Max(reach, grid[axis].Run.Stride);
        }

        // A wrap within a batch of pictures is a jump that slabs cannot follow.
        long slabs = Slabs(grid, reach, out bool spansAll);
        if (slabs < 4 || (grid.Periodic && !spansAll))
            return false;

        var wave =
            new Wavefront { job = job, first = first, second = second, slabs = slabs, rowsPerSlab = job->Rows.Count / slabs };
        wave.bands = (int)Math.Clamp(grid.Sites / Blocks.SitesPerBlock, 1, team.Threads);
        if (slabs < 2 * wave.bands)
            return false;
        long slabBytes = bytes / slabs, fit = (NearCacheBytes / slabBytes) - 1;
        long deepest = Math.Clamp(
            fit >= 3 ? fit : (FarCacheBytes / slabBytes) - 1, 1, Math.Min(MaxDepth, slabs / wave.bands / 2));

        for (int done = 0; done < count; done += wave.depth)
        {
            long trips = (count - done + deepest - 1) / deepest;
            wave.depth = (int)((count - done + trips - 1) / trips);
            wave.steps = job->Parameters + (done * Launch.MaxParameters);
            team.Run(wave.bands, &Band, &wave);
            team.Run(wave.bands, &Wedge, &wave);
        }

        return true;
    }

    /// <summary>
    /// Counts the slabs of a given thickness in one plane of a group, and says whether one axis runs through all.
    /// </summary>
    private static long Slabs(in Grid grid, long thickness, out bool spansAll)
    {
        long slabs = grid.Sites / thickness;
        slabs /= (grid.Near.Stride >= thickness ? grid.Near.Count : 1) * (grid.Far.Stride >= thickness ? grid.Far.Count : 1);
        spansAll = true;
        for (int axis = 0; axis < grid.Axes; axis++)
            spansAll &= grid[axis].Run.Stride != thickness || grid[axis].Run.Count == 1 || grid[axis].Run.Count == slabs;
        return slabs;
    }

    [MethodImpl(AggressiveOptimization)]
    private static void Band(void* state, int band)
    {
        var wave = (Wavefront*)state;
        long start = wave->Border(band), end = wave->Border(band + 1);
        for (long front = start; front < end; front++)
        {
            for (int step = 0; step < wave->depth && front - step >= start + step; step++)
                wave->Visit(front - step, step, runFirst: true, runSecond: front - step > start + step);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private static void Wedge(void* state, int band)
    {
        var wave = (Wavefront*)state;
        long border = wave->Border(band) + wave->slabs;
        for (int step = 0; step < wave->depth; step++)
        {
            for (long slab = border - step; slab <= border + step; slab++)
                wave->Visit(slab % wave->slabs, step, runFirst: slab < border + step, runSecond: true);
        }
    }

    private readonly long Border(int band) => slabs * band / bands;

    [MethodImpl(AggressiveOptimization)]
    private readonly void Visit(long slab, int step, bool runFirst, bool runSecond)
    {
        var row = new Row { Job = job, Parameters = steps + (step * Launch.MaxParameters) };
        long start = slab * rowsPerSlab, end = start + rowsPerSlab;

        // Without a wrap, a row needs only the first kernel's results before it, so both can run while it is at hand.
        bool together = rowsPerSlab == 1 || !job->Grid.Periodic;
        for (long number = start; number < end; number++)
        {
            row.MoveTo(number);
            if (runFirst)
                first(&row, 0, job->Rows.Length);
            if (runSecond && together)
                second(&row, 0, job->Rows.Length);
        }

        for (long number = start; runSecond && !together && number < end; number++)
        {
            row.MoveTo(number);
            second(&row, 0, job->Rows.Length);
        }
    }
}
