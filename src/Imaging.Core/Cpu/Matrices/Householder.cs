using System.Numerics;
using System.Numerics.Tensors;

namespace Imaging.Cpu;

/// <summary>
/// Reductions by reflections H = I − τuuᴴ (Householder, 1958), of a matrix whose largest number is near 1. A complex τ lets
/// Hᴴ take any vector to a real multiple of the first unit vector, so the bidiagonal form is always real.
/// </summary>
internal static unsafe class Householder<V>
    where V : unmanaged, IVector<V>
{
    // A vector with a smaller squared length is far below the matrix's rounding, and is taken for zero before it can underflow.
    private const double Negligible = 1e-80;

    /// <summary>Replaces the triangle R in the first rows by that of the QR factorisation of R and the rows below it.</summary>
    /// <param name="matrix">As many rows as columns for the triangle, and then the others, which are spoilt.</param>
    /// <param name="count">The number of other rows.</param>
    /// <param name="twin">Room for a twin.</param>
    public static void Absorb(PaddedRows<V> matrix, int count, PaddedRows<V> twin)
    {
        for (int k = 0; k < matrix.Columns; k++)
            ClearColumn(matrix, k, matrix.Columns, matrix.Columns + count, twin);
    }

    /// <summary>Golub and Kahan's (1965) reduction to an upper bidiagonal matrix. The reflections of the rows are kept.</summary>
    /// <param name="matrix">It is spoilt.</param>
    /// <param name="rows">No fewer than its columns.</param>
    /// <param name="twins">Gets the u of each column's reflection, as a twin.</param>
    /// <param name="taus">Gets each τ.</param>
    /// <param name="diagonal">Gets the diagonal.</param>
    /// <param name="above">Gets the entries to the right of it, and a zero.</param>
    [MethodImpl(AggressiveOptimization)]
    public static void Bidiagonalize(
        PaddedRows<V> matrix, int rows, PaddedRows<V> twins, Complex* taus, double* diagonal, double* above)
    {
        int n = matrix.Columns;
        above[n - 1] = 0;
        for (int k = 0; k < n; k++)
        {
            PaddedRows<V> twin = twins.From(k * matrix.Parts);
            diagonal[k] = ClearColumn(matrix, k, k + 1, rows, twin);
            if (k + 1 == n)
                break;
            (above[k], taus[k]) = ReflectionOfRow(matrix, matrix[k], k + 1, twin);
            Reflect(matrix, k + 1, rows, twin[0], Complex.Conjugate(taus[k]), k + 1);
        }
    }

    /// <summary>Turns rows that are right singular vectors of the bidiagonal form into the conjugates of the matrix's.</summary>
    public static void Restore(PaddedRows<V> vectors, int count, PaddedRows<V> twins, Complex* taus)
    {
        for (int k = vectors.Columns - 2; k >= 0; k--)
            Reflect(vectors, 0, count, twins[k * vectors.Parts], taus[k], k + 1);
    }

    /// <summary>For x = (head, tail): the β with Hᴴx = βe₁, the τ, and the factor that turns the tail into that of u.</summary>
    [MethodImpl(AggressiveInlining)]
    private static (double Beta, Complex Tau, Complex Factor) Reflection(Complex head, double tailSquares)
    {
        double squares = (head.Real * head.Real) + (head.Imaginary * head.Imaginary) + tailSquares;
        if (squares < Negligible)
            return default;
        double beta = -Math.CopySign(Math.Sqrt(squares), head.Real);
        Complex gap = head - beta;
        return (beta, gap / -beta, Complex.Conjugate(gap) / ((gap.Real * gap.Real) + (gap.Imaginary * gap.Imaginary)));
    }

    /// <summary>Reflects row k with some later rows, so that only row k has an entry in column k, and returns that.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static double ClearColumn(PaddedRows<V> matrix, int k, int first, int end, PaddedRows<V> twin)
    {
        // With x the column below the pivot, one pass gives xᴴM, whose entry k is ‖x‖².
        int parts = matrix.Parts;
        double* pivot = matrix[k], w = twin[0];
        twin.Clear(parts);
        for (int part = 0; part < parts; part++)
            matrix.AddWeightedRows(twin[part], first, end, (k * parts) + part);
        (double beta, Complex tau, Complex factor) = Reflection(matrix.Get(pivot, k), Product(twin, k).Real);

        // Then M −= τ̄u·w, with w = uᴴM.
        for (int j = k + 1; j < matrix.Columns; j++)
            twin.SetTwin(w, j, matrix.Get(pivot, j) + (Complex.Conjugate(factor) * Product(twin, j)));
        for (int part = 0; part < parts; part++)
            new Span<double>(twin[part], (k + 1) * parts).Clear();
        Complex step = -Complex.Conjugate(tau), tailStep = step * factor;
        matrix.Add(pivot, step, w, k + 1);
        matrix.Set(pivot, k, beta);
        for (int i = first; i < end; i++)
            matrix.Add(matrix[i], tailStep * matrix.Get(matrix[i], k), w, k + 1);
        return beta;
    }

    /// <summary>An entry of xᴴM, from the sums of M's rows weighted by the real and by the imaginary parts of x.</summary>
    [MethodImpl(AggressiveInlining)]
    private static Complex Product(PaddedRows<V> sums, int column)
    {
        Complex byReal = sums.Get(sums[0], column);
        if (sums.Parts == 1)
            return byReal;
        Complex byImaginary = sums.Get(sums[1], column);
        return new(byReal.Real + byImaginary.Imaginary, byReal.Imaginary - byImaginary.Real);
    }

    /// <summary>Writes the u of the reflection that clears a row beyond a column.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static (double Beta, Complex Tau) ReflectionOfRow(PaddedRows<V> matrix, double* row, int column, PaddedRows<V> twin)
    {
        var tail = new Span<double>(row, matrix.Columns * matrix.Parts)[((column + 1) * matrix.Parts)..];
        (double beta, Complex tau, Complex factor) =
            Reflection(matrix.Get(row, column), TensorPrimitives.SumOfSquares<double>(tail));
        twin.Clear(matrix.Parts);
        twin.SetTwin(twin[0], column, 1);
        for (int j = column + 1; j < matrix.Columns; j++)
            twin.SetTwin(twin[0], j, factor * matrix.Get(row, j));
        return (beta, tau);
    }

    /// <summary>r −= τu·uᴴr for each of some rows.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void Reflect(PaddedRows<V> matrix, int first, int end, double* twin, Complex tau, int column)
    {
        // The next row's sum is taken before this row is changed, so that the processor need not wait for either.
        Complex step = -tau, dot = first < end ? matrix.Dot(twin, matrix[first], column) : default;
        for (int i = first; i < end; i++)
        {
            Complex factor = step * dot;
            if (i + 1 < end)
                dot = matrix.Dot(twin, matrix[i + 1], column);
            matrix.Add(matrix[i], factor, twin, column);
        }
    }
}
