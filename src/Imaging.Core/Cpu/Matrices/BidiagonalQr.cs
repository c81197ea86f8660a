namespace Imaging.Cpu;

/// <summary>
/// The singular values of a real upper bidiagonal matrix, by the shifted QR sweeps of Golub and Reinsch (1970). Each is right to
/// a few roundings of the largest.
/// </summary>
internal static unsafe class BidiagonalQr
{
    // About two are usual.
    private const int MostSweepsPerValue = 60;

    // A smaller sum of squares has lost digits to underflow.
    private const double LeastSquares = 1e-290;

    /// <summary>Leaves the singular values on the diagonal, in no order and with any signs.</summary>
    /// <param name="d">The diagonal.</param>
    /// <param name="e">The entries to the right of it, which are spoilt.</param>
    /// <param name="n">The number of columns.</param>
    /// <param name="vectors">Gets the rotations of the columns, unless the reference is null.</param>
    [MethodImpl(AggressiveOptimization)]
    public static void Diagonalize<V>(double* d, double* e, int n, ref RotatedBasis<V> vectors)
        where V : unmanaged, IVector<V>
    {
        double size = 0;
        for (int i = 0; i < n; i++)
            size = Math.Max(size, Math.Max(Math.Abs(d[i]), Math.Abs(e[i])));
        double small = 0.5 * ElementType.Float64.Epsilon * size;

        for (int last = n - 1, sweeps = 0; last > 0;)
        {
            int first = last;
            while (first > 0 && Math.Abs(e[first - 1]) > small && Math.Abs(d[first - 1]) > small)
                first--;
            if (first > 0 && Math.Abs(e[first - 1]) > small)
                ClearRow(d, e, first - 1, last);
            else if (first > 0)
                e[first - 1] = 0;

            if (first == last)
                last--;
            else if (sweeps++ > MostSweepsPerValue * n)
                throw new ArithmeticException($"The SVD of a matrix with {n} singular values did not settle.");
            else
                Sweep(d, e, first, last, Unsafe.IsNullRef(ref vectors) ? null : vectors.Reserve(first, last));
        }
    }

    /// <summary>The rotation that takes (f, g) to (r, 0).</summary>
    [MethodImpl(AggressiveInlining)]
    private static (double Cosine, double Sine, double Length) Rotation(double f, double g)
    {
        double squares = (f * f) + (g * g), r = Math.Sqrt(squares);
        return squares < LeastSquares ? (1, 0, f) : (f / r, g / r, r);
    }

    /// <summary>Rotates away the rest of a row whose diagonal entry is negligible, which splits the matrix there.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void ClearRow(double* d, double* e, int row, int last)
    {
        double stray = e[row];
        d[row] = e[row] = 0;
        for (int i = row + 1; i <= last; i++)
        {
            (double c, double s, d[i]) = Rotation(d[i], stray);
            stray = -s * e[i];
            e[i] *= c;
        }
    }

    /// <summary>Wilkinson's shift: the eigenvalue of the last 2×2 block of BᵀB that is nearer to its last entry.</summary>
    [MethodImpl(AggressiveInlining)]
    private static double Shift(double* d, double* e, int first, int last)
    {
        double higher = last - 1 > first ? e[last - 2] : 0;
        double upper = (d[last - 1] * d[last - 1]) + (higher * higher), lower = (d[last] * d[last]) + (e[last - 1] * e[last - 1]);
        double corner = d[last - 1] * e[last - 1], half = 0.5 * (upper - lower);
        return lower - (corner * corner / (half + Math.CopySign(Math.Sqrt((half * half) + (corner * corner)), half)));
    }

    /// <summary>Chases a bulge down a block, and notes the cosine and sine of each rotation of two columns.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void Sweep(double* d, double* e, int first, int last, double* noted)
    {
        double f = (d[first] * d[first]) - Shift(d, e, first, last), bulge = d[first] * e[first];
        double diagonal = d[first], right = e[first];
        for (int i = first; i < last; i++)
        {
            (double c, double s, double r) = Rotation(f, bulge);
            if (i > first)
                e[i - 1] = r;
            if (noted != null)
            {
                *noted++ = c;
                *noted++ = s;
            }

            double turned = (c * right) - (s * diagonal), below = c * d[i + 1];
            (c, s, d[i]) = Rotation((c * diagonal) + (s * right), s * d[i + 1]);
            f = (c * turned) + (s * below);
            diagonal = (c * below) - (s * turned);
            bulge = s * e[i + 1];
            right = c * e[i + 1];
        }

        e[last - 1] = f;
        d[last] = diagonal;
    }
}
