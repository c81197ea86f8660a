using System.Numerics;
using System.Runtime.Intrinsics;
using MathNet.Numerics.LinearAlgebra;

namespace Imaging.Mri;

/// <summary>The directions that hold most of the energy of some complex vectors.</summary>
internal static class SignalSubspace
{
    /// <summary>The factor grows until its pivots fall to this share of the least eigenvalue that is wanted.</summary>
    private const double PivotShare = 0.02;

    /// <summary>
    /// Unit eigenvectors of Σ vvᴴ whose eigenvalues exceed a share of the largest. A pivoted Cholesky factor L is built first, so
    /// that the eigenproblem is only that of LᴴL, which is as small as the signal's rank.
    /// </summary>
    /// <param name="entries">For each entry of the vectors, its value in each of them.</param>
    /// <param name="share">Of the largest eigenvalue.</param>
    public static Complex[][] Of(Complex[][] entries, double share)
    {
        List<Complex[]> factor = PivotedCholesky(entries, PivotShare * share);
        int rank = factor.Count;
        Matrix<Complex> gram = Matrix<Complex>.Build.Dense(rank, rank, (a, b) => Dot(factor[b], factor[a]));
        var small = ((gram + gram.ConjugateTranspose()) / 2).Evd(Symmetricity.Hermitian);
        return [.. Enumerable.Range(0, rank).Where(k => Eigenvalue(k) > share * Eigenvalue(rank - 1)).Select(Eigenvector)];

        double Eigenvalue(int k) => small.EigenValues[k].Real;

        Complex[] Eigenvector(int k)
        {
            var vector = new Complex[entries.Length];
            for (int a = 0; a < rank; a++)
                AddTo(vector, small.EigenVectors[a, k] / Math.Sqrt(Eigenvalue(k)), factor[a]);
            return vector;
        }
    }

    /// <summary>Σ a·conj(b).</summary>
    /// <remarks>The maps are found before the JIT would have optimised TensorPrimitives.</remarks>
    [MethodImpl(AggressiveOptimization)]
    public static Complex Dot(Complex[] a, Complex[] b)
    {
        Vector128<double> straight = default, crossed = default;
        for (int i = 0; i < a.Length; i++)
        {
            Vector128<double> x = Parts(a[i]), y = Parts(b[i]);
            straight += x * y;
            crossed += x * Vector128.Shuffle(y, Vector128.Create(1L, 0L));
        }

        return new(Vector128.Sum(straight), crossed[1] - crossed[0]);
    }

    /// <summary>sum += scale·values.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void AddTo(Span<Complex> sum, Complex scale, ReadOnlySpan<Complex> values)
    {
        for (int i = 0; i < sum.Length; i++)
            sum[i] += scale * values[i];
    }

    /// <summary>The columns of L, until the next pivot is no more than a share of the largest column's energy.</summary>
    private static List<Complex[]> PivotedCholesky(Complex[][] entries, double leastShare)
    {
        double[] left = [.. entries.Select(entry => Dot(entry, entry).Real)];
        List<Complex[]> factor = [];
        double largest = 0;
        while (factor.Count < entries.Length && left.Max() > leastShare * largest)
        {
            int pivot = Array.IndexOf(left, left.Max());
            Complex[] column = [.. entries.Select(entry => Dot(entry, entries[pivot]))];
            foreach (Complex[] earlier in factor)
                AddTo(column, -Complex.Conjugate(earlier[pivot]), earlier);
            double length = Math.Sqrt(left[pivot]);
            column = Array.ConvertAll(column, value => value / length);
            for (int i = 0; i < left.Length; i++)
                left[i] -= (column[i].Real * column[i].Real) + (column[i].Imaginary * column[i].Imaginary);
            largest = Math.Max(largest, Dot(column, column).Real);
            factor.Add(column);
        }

        return factor;
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector128<double> Parts(Complex value) => Unsafe.BitCast<Complex, Vector128<double>>(value);
}
