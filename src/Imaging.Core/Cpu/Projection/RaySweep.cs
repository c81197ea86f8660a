using System.Numerics;
using Imaging.Kernels;

namespace Imaging.Cpu;

/// <summary>
/// Runs a ray kernel a few terms at a time over neighbouring lines, which read nearly the same part of the source.
/// </summary>
internal static unsafe class RaySweep<K, V, T, W>
    where K : struct, IRayKernel
    where V : struct, IVector<V>
    where T : unmanaged, INumberBase<T>
    where W : struct, IWindow<V>
{
    private const int Terms = 64, MostLines = 16, TasksPerThread = 8;

    public static void Run(Team team, RayJob* job)
    {
        RayLaunch launch = job->Launch;
        long lines = (long)launch.Slabs * launch.Lines;
        long least = Blocks.Ceiling(Blocks.SitesPerBlock, (long)launch.Lanes * launch.Terms);
        job->Share = (int)Math.Max(least, Math.Min(MostLines, lines / (TasksPerThread * team.Threads)));
        team.Run(checked((int)(launch.Slabs * Blocks.Ceiling(launch.Lines, job->Share))), &RunTask, job);
    }

    [MethodImpl(AggressiveOptimization)]
    private static void RunTask(void* state, int task)
    {
        var job = (RayJob*)state;
        (int slab, int group) = Math.DivRem(task, (int)Blocks.Ceiling(job->Launch.Lines, job->Share));
        int end = Math.Min(job->Launch.Lines, (group + 1) * job->Share);
        for (int from = 0; from < job->Launch.Terms; from += Terms)
        {
            for (int first = 0; first < job->Launch.Lanes; first += V.Count)
            {
                for (int line = group * job->Share; line < end; line++)
                    Update(job, slab, line, first, from);
            }
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    [SkipLocalsInit]
    private static void Update(RayJob* job, int slab, int line, int first, int from)
    {
        var at = new CpuRaySite<V, T, W>(job, job->Source, slab, line, first);
        T* target = (T*)job->Target + job->Launch.Target.At(slab, line) + first;
        int left = job->Launch.Lanes - first;
        V earlier = left >= V.Count ? V.Load(target, 0) : V.LoadMasked(target, V.Less(V.Indices(), V.Of(left)));
        V value = K.Apply(ref at, job->Launch, earlier, from, Math.Min(from + Terms, job->Launch.Terms));
        if (left >= V.Count)
            V.Store(target, 0, value);
        else
            V.StoreMasked(target, value, V.Less(V.Indices(), V.Of(left)));
    }
}
