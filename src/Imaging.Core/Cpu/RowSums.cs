using System.Numerics;
using Imaging.Kernels;

namespace Imaging.Cpu;

/// <summary>
/// Multiplies by <see cref="MatrixRows"/>. One thread sums each row, in double precision beyond short stretches.
/// </summary>
internal unsafe struct RowSums<T>
    where T : unmanaged, INumberBase<T>
{
    private const int MaxTasks = 256;

    // The vectors that are summed in their own precision.
    private const int Stretch = 128;

    private T* weights;
    private int* starts;
    private int* columns;
    private T* x;
    private T* result;
    private long rows, rowsPerTask, width;
    private bool complex;

    public static void Run(Team team, MatrixRows matrix, NdArray x, NdArray result)
    {
        var sums = new RowSums<T>
        {
            weights = (T*)HostStorage.AddressOf(matrix.Weights),
            starts = matrix.Starts is null ? null : (int*)HostStorage.AddressOf(matrix.Starts),
            columns = matrix.Columns is null ? null : (int*)HostStorage.AddressOf(matrix.Columns),
            x = (T*)HostStorage.AddressOf(x),
            result = (T*)HostStorage.AddressOf(result),
            rows = matrix.Rows,
            rowsPerTask = Math.Max(Blocks.Ceiling(Blocks.SitesPerBlock, matrix.Width + 1), Blocks.Ceiling(matrix.Rows, MaxTasks)),
            width = x.Space.Scalars,
            complex = x.Space.IsComplex,
        };
        team.Run((int)Blocks.Ceiling(sums.rows, sums.rowsPerTask), &RunTask, &sums);
    }

    [MethodImpl(AggressiveOptimization)]
    private static void RunTask(void* state, int task)
    {
        RowSums<T> sums = *(RowSums<T>*)state;
        for (long row = task * sums.rowsPerTask, end = Math.Min(sums.rows, row + sums.rowsPerTask); row < end; row++)
        {
            if (!sums.complex)
            {
                sums.result[row] = T.CreateTruncating(sums.starts == null ? sums.Dense(row) : sums.Sparse(row));
                continue;
            }

            Complex sum = sums.starts == null ? sums.DenseComplex(row) : sums.SparseComplex(row);
            (sums.result[2 * row], sums.result[(2 * row) + 1]) =
                (T.CreateTruncating(sum.Real), T.CreateTruncating(sum.Imaginary));
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static double Wide(T value) => double.CreateTruncating(value);

    [MethodImpl(AggressiveInlining)]
    private static Complex PairAt(T* numbers) => new(Wide(numbers[0]), Wide(numbers[1]));

    // Scattered loads set the pace here, and vector instructions make no fewer of them.
    [MethodImpl(AggressiveInlining)]
    private readonly double Sparse(long row)
    {
        double even = 0, odd = 0;
        long entry = starts[row], end = starts[row + 1];
        for (; entry + 1 < end; entry += 2)
        {
            even += Wide(weights[entry] * x[columns[entry]]);
            odd += Wide(weights[entry + 1] * x[columns[entry + 1]]);
        }

        return even + (entry < end ? odd + Wide(weights[entry] * x[columns[entry]]) : odd);
    }

    [MethodImpl(AggressiveInlining)]
    private readonly Complex SparseComplex(long row)
    {
        Complex sum = 0;
        for (long entry = starts[row], end = starts[row + 1]; entry < end; entry++)
            sum += PairAt(weights + (2 * entry)) * PairAt(x + (2L * columns[entry]));
        return sum;
    }

    [MethodImpl(AggressiveInlining)]
    private readonly double Dense(long row)
    {
        T* w = weights + (row * width);
        int lanes = Vector<T>.Count;
        double sum = 0;
        long i = 0;
        while (i + (2 * lanes) <= width)
        {
            Vector<T> even = default, odd = default;
            for (long end = Math.Min(width, i + (Stretch * lanes)); i + (2 * lanes) <= end; i += 2 * lanes)
            {
                even += Vector.Load(w + i) * Vector.Load(x + i);
                odd += Vector.Load(w + i + lanes) * Vector.Load(x + i + lanes);
            }

            sum += Wide(Vector.Sum(even + odd));
        }

        for (; i < width; i++)
            sum += Wide(w[i] * x[i]);
        return sum;
    }

    /// <summary>A load that is one number further on brings each imaginary part into its real part's lane.</summary>
    [MethodImpl(AggressiveOptimization)]
    private readonly Complex DenseComplex(long row)
    {
        T* w = weights + (row * width);
        int lanes = Vector<T>.Count;
        Complex sum = 0;
        long i = 0;
        while (i + lanes < width)
        {
            Vector<T> real = default, imaginary = default;
            for (long end = Math.Min(width, i + (Stretch * lanes)); i + lanes < end; i += lanes)
            {
                Vector<T> a = Vector.Load(w + i), b = Vector.Load(w + i + 1), c = Vector.Load(x + i), d = Vector.Load(x + i + 1);
                real += (a * c) - (b * d);
                imaginary += (a * d) + (b * c);
            }

            for (int lane = 0; lane < lanes; lane += 2)
                sum += new Complex(Wide(real[lane]), Wide(imaginary[lane]));
        }

        for (; i < width; i += 2)
            sum += PairAt(w + i) * PairAt(x + i);
        return sum;
    }
}
