using ILGPU;
using Imaging.Kernels;
using Grid = ILGPU.Grid;

namespace Imaging.Gpu;

/// <summary><see cref="MatrixRows"/> and the arrays of a product, as one argument of a launch.</summary>
internal struct MatrixFrame<T>(MatrixRows matrix, NdArray x, NdArray result, int threads)
    where T : unmanaged
{
    // Starts and columns that are missing are never touched, but their views must be valid ones.
    public readonly ArrayView<int> Starts = GpuStorage.ViewOf<int>(matrix.Starts ?? x);
    public readonly ArrayView<int> Columns = GpuStorage.ViewOf<int>(matrix.Columns ?? x);
    public readonly ArrayView<T> Weights = GpuStorage.ViewOf<T>(matrix.Weights), X = GpuStorage.ViewOf<T>(x);
    public readonly ArrayView<T> Result = GpuStorage.ViewOf<T>(result);
    public readonly long Rows = matrix.Rows, Width = matrix.Width;
    public readonly int IsDense = matrix.Starts is null ? 1 : 0, IsComplex = x.Space.IsComplex ? 1 : 0;

    /// <summary>2 to this power is the number of threads that share a row, each taking a few entries at least.</summary>
    public readonly int Sharing = int.Log2((int)Math.Clamp(matrix.Width / 4, 1, threads));

    public long FirstRow;
}

/// <summary>
/// The entry point for <see cref="MatrixRows"/>. Neighbouring threads take neighbouring entries, and add up in a fixed order.
/// </summary>
internal static class GatherSum<V, T>
    where V : unmanaged, IOneLane<V, T>
    where T : unmanaged
{
    public static void Run(MatrixFrame<T> m)
    {
        ArrayView<V> shared = SharedMemory.Allocate<V>(2 * Tiling.MostThreads);
        int thread = Group.IdxX, team = 1 << m.Sharing, member = thread & (team - 1);
        long row = m.FirstRow + (((Grid.IdxX * Group.DimX) + thread) >> m.Sharing), start = 0, end = 0;
        if (row < m.Rows)
            (start, end) = m.IsDense == 1 ? (row * m.Width, (row + 1) * m.Width) : (m.Starts[row], m.Starts[row + 1]);

        V real = V.Of(0), imaginary = V.Of(0);
        for (long entry = start + member; entry < end; entry += team)
        {
            long column = m.IsDense == 1 ? entry - start : m.Columns[entry];
            if (m.IsComplex == 1)
            {
                Pair<V> product = PairAt(m.Weights, entry) * PairAt(m.X, column);
                (real, imaginary) = (real + product.Real, imaginary + product.Imaginary);
            }
            else
            {
                real += V.Read(m.Weights[entry]) * V.Read(m.X[column]);
            }
        }

        for (int half = team >> 1; half > 0; half >>= 1)
        {
            (shared[2 * thread], shared[(2 * thread) + 1]) = (real, imaginary);
            Group.Barrier();
            (real, imaginary) = (real + shared[2 * (thread ^ half)], imaginary + shared[(2 * (thread ^ half)) + 1]);
            Group.Barrier();
        }

        if (row < m.Rows && member == 0)
        {
            m.Result[(row << m.IsComplex) + m.IsComplex] = V.Write(imaginary);
            m.Result[row << m.IsComplex] = V.Write(real);
        }
    }

    private static Pair<V> PairAt(ArrayView<T> array, long index) =>
        new(V.Read(array[2 * index]), V.Read(array[(2 * index) + 1]));
}
