using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Imaging;

/// <summary>
/// The one-sided Jacobi SVD (Hestenes, 1958): rotations of pairs of rows, until all rows are orthogonal. Unlike Math.NET's SVD it
/// allocates nothing and forms no square factor of the longer side, which for a video is the number of pixels.
/// </summary>
internal static class JacobiSvd
{
    private const int MaxSweeps = 60;

    /// <summary>
    /// Turns a matrix's rows into its right singular vectors, in no order. One whose value is zero has no meaning.
    /// </summary>
    /// <param name="matrix">Row by row, with no more rows than columns.</param>
    /// <param name="values">Gets the singular value of each row.</param>
    public static void Factor(Span<double> matrix, Span<double> values)
    {
        int rows = values.Length, columns = matrix.Length / rows;
        double size = Math.Abs(TensorPrimitives.MaxMagnitude<double>(matrix));
        if (size > 0)
            TensorPrimitives.Divide(matrix, size, matrix);
        for (int i = 0; i < rows; i++)
            values[i] = TensorPrimitives.SumOfSquares<double>(matrix.Slice(i * columns, columns));

        double tolerance = ElementType.Float64.Epsilon * Math.Sqrt(columns);
        double negligible = Math.Pow(ElementType.Float64.Epsilon, 2) * TensorPrimitives.Max<double>(values);
        for (int sweep = 0; Sweep(matrix, values, tolerance, negligible); sweep++)
        {
            if (sweep == MaxSweeps)
                throw new ArithmeticException($"The SVD of a {rows}×{columns} matrix did not settle in {MaxSweeps} sweeps.");
        }

        for (int i = 0; i < rows; i++)
        {
            Span<double> row = matrix.Slice(i * columns, columns);
            double length = values[i] > negligible ? Math.Sqrt(values[i]) : 0;
            TensorPrimitives.Multiply(row, length > 0 ? 1 / length : 0, row);
            values[i] = size * length;
        }
    }

    /// <summary>Visits every pair, and says whether any needed a rotation.</summary>
    private static bool Sweep(Span<double> matrix, Span<double> squares, double tolerance, double negligible)
    {
        int columns = matrix.Length / squares.Length;
        bool rotated = false;
        for (int i = 0; i < squares.Length; i++)
        {
            for (int j = i + 1; j < squares.Length; j++)
            {
                if (Math.Min(squares[i], squares[j]) <= negligible)
                    continue;
                Span<double> a = matrix.Slice(i * columns, columns), b = matrix.Slice(j * columns, columns);
                double product = TensorPrimitives.Dot<double>(a, b);
                if (Math.Abs(product) <= tolerance * Math.Sqrt(squares[i] * squares[j]))
                    continue;
                double zeta = (squares[j] - squares[i]) / (2 * product);
                double tangent = Math.CopySign(1, zeta) / (Math.Abs(zeta) + Math.Sqrt(1 + (zeta * zeta)));
                double cosine = 1 / Math.Sqrt(1 + (tangent * tangent));

                // Leaving the longer row first sorts them as the sweep goes, which saves sweeps (de Rijk, 1989).
                (squares[i], squares[j]) = squares[i] >= squares[j]
                    ? Rotate(a, b, cosine, cosine * tangent)
                    : Rotate(a, b, cosine * tangent, -cosine);
                rotated = true;
            }
        }

        return rotated;
    }

    /// <summary>(a, b) ← (ca − sb, sa + cb), and their new squared lengths.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static (double, double) Rotate(Span<double> a, Span<double> b, double c, double s)
    {
        Span<Vector<double>> first = MemoryMarshal.Cast<double, Vector<double>>(a);
        Span<Vector<double>> second = MemoryMarshal.Cast<double, Vector<double>>(b);
        Vector<double> firstSquares = default, secondSquares = default;
        for (int k = 0; k < first.Length; k++)
        {
            Vector<double> u = (c * first[k]) - (s * second[k]), v = (s * first[k]) + (c * second[k]);
            (first[k], second[k], firstSquares, secondSquares) = (u, v, firstSquares + (u * u), secondSquares + (v * v));
        }

        (double aa, double bb) = (Vector.Sum(firstSquares), Vector.Sum(secondSquares));
        for (int k = first.Length * Vector<double>.Count; k < a.Length; k++)
        {
            (a[k], b[k]) = ((c * a[k]) - (s * b[k]), (s * a[k]) + (c * b[k]));
            (aa, bb) = (aa + (a[k] * a[k]), bb + (b[k] * b[k]));
        }

        return (aa, bb);
    }
}
