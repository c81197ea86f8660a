using System.Numerics;
using Imaging.Kernels;

namespace Imaging.Cpu;

/// <summary>Multiplies by <see cref="AxisRows"/>. A vector's lanes are neighbouring lines, which share their weights.</summary>
internal unsafe struct AxisSums<T>
    where T : unmanaged, INumberBase<T>
{
    private const int MaxTasks = 256;

    private T* weights;
    private int* starts;
    private int* columns;
    private T* x;
    private T* result;
    private long targets, sources, run, rows, rowsPerTask;
    private bool adds;

    public static void Run(Team team, AxisRows matrix, NdArray x, NdArray result, bool adds)
    {
        long rows = result.Space.Scalars / matrix.Run, work = matrix.Run * (matrix.Matrix.Width + 1);
        var sums = new AxisSums<T>
        {
            weights = (T*)HostStorage.AddressOf(matrix.Matrix.Weights),
            starts = (int*)HostStorage.AddressOf(matrix.Matrix.Starts!),
            columns = (int*)HostStorage.AddressOf(matrix.Matrix.Columns!),
            x = (T*)HostStorage.AddressOf(x),
            result = (T*)HostStorage.AddressOf(result),
            targets = matrix.Matrix.Rows,
            sources = matrix.Sources,
            run = matrix.Run,
            rows = rows,
            rowsPerTask = Math.Max(Blocks.Ceiling(Blocks.SitesPerBlock, work), Blocks.Ceiling(rows, MaxTasks)),
            adds = adds,
        };
        team.Run((int)Blocks.Ceiling(rows, sums.rowsPerTask), &RunTask, &sums);
    }

    [MethodImpl(AggressiveOptimization)]
    private static void RunTask(void* state, int task)
    {
        AxisSums<T> sums = *(AxisSums<T>*)state;
        long first = task * sums.rowsPerTask, end = Math.Min(sums.rows, first + sums.rowsPerTask);
        (long outer, long target) = Math.DivRem(first, sums.targets);
        T* from = sums.x + (outer * sums.sources * sums.run);
        for (long row = first; row < end; row++)
        {
            sums.Row(from, sums.result + (row * sums.run), sums.starts[target], sums.starts[target + 1]);
            if (++target < sums.targets)
                continue;
            target = 0;
            from += sums.sources * sums.run;
        }
    }

    /// <summary>Along the last axis a run is one number, and the scattered loads set the pace, as in a sparse product.</summary>
    [MethodImpl(AggressiveInlining)]
    private readonly void Row(T* from, T* to, int start, int end)
    {
        long i = 0;
        for (; i + Vector<T>.Count <= run; i += Vector<T>.Count)
        {
            Vector<T> sum = adds ? Vector.Load(to + i) : default;
            for (int entry = start; entry < end; entry++)
                sum += weights[entry] * Vector.Load(from + (columns[entry] * run) + i);
            sum.Store(to + i);
        }

        for (; i < run; i++)
        {
            T sum = adds ? to[i] : T.Zero;
            for (int entry = start; entry < end; entry++)
                sum += weights[entry] * from[(columns[entry] * run) + i];
            to[i] = sum;
        }
    }
}
