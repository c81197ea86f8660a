using System.Numerics;
using System.Numerics.Tensors;

namespace Imaging.Cpu;

/// <summary>
/// The singular values of a matrix, and their soft thresholding. Only orthogonal maps are used and no Gram matrix is formed, so
/// the error is a few roundings of the largest value whatever the condition. Unlike Math.NET's SVD it is vectorised, allocates
/// nothing, and forms no vectors of the longer side, which for a video is the number of pixels.
/// </summary>
internal static unsafe class SingularValues<V>
    where V : unmanaged, IVector<V>
{
    // A matrix with more rows than this for each column is first reduced to a triangle.
    private const double LeastTallness = 1.6;

    // Its inverse power of two is still finite.
    private const int LeastExponent = -1000;

    /// <summary>Finds the values, and with a step lowers each of the matrix's by that much, to no less than zero.</summary>
    /// <param name="device">Whose threads to use.</param>
    /// <param name="matrix">Finite numbers. Without a step they are spoilt.</param>
    /// <param name="values">Gets one value for each column, in no order.</param>
    /// <param name="step">The threshold, if there is one.</param>
    public static void Find(CpuDevice device, HostMatrix matrix, double* values, double? step)
    {
        // Scaling by a power of two is exact, and keeps squares within range.
        Span<double> numbers = matrix.Numbers;
        double largest = Math.Max(TensorPrimitives.Max<double>(numbers), -TensorPrimitives.Min<double>(numbers));
        double unit = Math.ScaleB(1, Math.Max(Math.ILogB(largest), LeastExponent));
        TensorPrimitives.Multiply(numbers, 1 / unit, numbers);
        FindNearOne(device, matrix, values, step / unit);
        if (step is not null)
            TensorPrimitives.Multiply(numbers, unit, numbers);
        for (int k = 0; k < matrix.Columns; k++)
            values[k] = unit * Math.Abs(values[k]);
    }

    private static void FindNearOne(CpuDevice device, HostMatrix matrix, double* values, double? step)
    {
        int n = matrix.Columns, parts = matrix.Parts, stride = PaddedRows<V>.StrideFor(matrix.RowLength);
        bool isTall = matrix.Rows > LeastTallness * n;
        int rows = isTall ? n : matrix.Rows, workRows = Math.Max(rows, n * parts);
        using var room = new PinnedScratch(((workRows + (n * parts)) * stride) + (3 * n));
        PaddedRows<V> work = new(room.Start, n, parts), twins = work.From(workRows);
        var taus = (Complex*)twins[n * parts];
        var above = (double*)(taus + n);

        if (isTall)
            TallQr<V>.Reduce(device, matrix, work);
        else
            matrix.Read(0, rows, work[0], stride);
        Householder<V>.Bidiagonalize(work, rows, twins, taus, values, above);
        if (step is not { } threshold)
        {
            BidiagonalQr.Diagonalize(values, above, n, ref Unsafe.NullRef<RotatedBasis<V>>());
            return;
        }

        // The result is A·Σ (1 − step/σ)·vvᴴ, over the right singular vectors v whose σ exceeds the step.
        int kept = KeepVectors(device, values, above, threshold, work);
        if (kept == 0)
        {
            matrix.Numbers.Clear();
            return;
        }

        device.Share(
            (int)Blocks.Ceiling(kept, Unreflection.Batch),
            new Unreflection(work, kept, twins, taus),
            worthwhile: n * parts >= Unreflection.LeastShared);
        RowProjection<V>.Apply(device, matrix, work, kept * parts);
    }

    /// <summary>Writes √(1 − step/σ)·v for the bidiagonal form's vectors that are kept, and counts them.</summary>
    private static int KeepVectors(CpuDevice device, double* values, double* above, double step, PaddedRows<V> vectors)
    {
        int n = vectors.Columns, kept = 0;
        using var room = new PinnedScratch(RotatedBasis<V>.RoomFor(n));
        var basis = new RotatedBasis<V>(device, n, room.Start);
        BidiagonalQr.Diagonalize(values, above, n, ref basis);
        basis.CatchUp();
        vectors.Clear(n * vectors.Parts);
        for (int k = 0; k < n; k++)
        {
            double value = Math.Abs(values[k]);
            if (value > step)
                basis.Copy(k, Math.Sqrt((value - step) / value), vectors[kept++], vectors.Parts);
        }

        return kept;
    }

    /// <summary>Undoes the reflections of some vectors. As a real map, a complex vector z needs i·z beside it too.</summary>
    private readonly struct Unreflection(PaddedRows<V> vectors, int count, PaddedRows<V> twins, Complex* taus) : ISharedWork
    {
        public const int Batch = 16;
        public const int LeastShared = 64;

        [MethodImpl(AggressiveOptimization)]
        public void Run(int part)
        {
            int first = part * Batch, end = Math.Min(first + Batch, count);
            Householder<V>.Restore(vectors.From(first), end - first, twins, taus);
            for (int k = first; vectors.Parts > 1 && k < end; k++)
            {
                for (int j = 0; j < vectors.Columns; j++)
                    vectors.Set(vectors[count + k], j, Complex.ImaginaryOne * vectors.Get(vectors[k], j));
            }
        }
    }
}
