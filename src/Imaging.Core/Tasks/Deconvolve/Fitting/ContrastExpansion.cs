using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Imaging;

/// <summary>A contrast about one PSF, to second order in some changes.</summary>
/// <param name="IsBright">Whether bright details outweigh dark ones over the whole picture.</param>
/// <param name="Values">Its part in each block of the picture.</param>
/// <param name="Slopes">For each change, each block's part of the derivative.</param>
/// <param name="Hessian">The second derivatives.</param>
internal sealed record ContrastExpansion(bool IsBright, double[] Values, double[][] Slopes, Matrix<double> Hessian)
{
    /// <summary>No direction counts as flatter than this share of the steepest.</summary>
    private const double LeastCurvature = 0.02;

    /// <summary>No block has more say than the one with this many above it.</summary>
    private const int Loudest = 8;

    /// <summary>
    /// How well the blocks agree on the direction of some sums: the squared sums over the sums of squares. By chance it is
    /// χ² at most, with a degree of freedom for each sum. One object, however bright, cannot raise it above 1.
    /// </summary>
    public static double Agreement(params double[][] parts)
    {
        Vector<double> sums = Totals(parts);
        return sums * (CurveFit.Inverse(CurveFit.Gram(parts)) * sums);
    }

    /// <summary>The agreement on some slopes, with the loudest blocks turned down so that they cannot drown the rest.</summary>
    public double AgreementOn(int[] some)
    {
        double[] sizes = [.. Values.Select((_, block) => Math.Sqrt(some.Sum(i => Slopes[i][block] * Slopes[i][block])))];
        double most = sizes.OrderDescending().Take(Loudest + 1).Last();
        return Agreement([.. some.Select(i => Slopes[i].Zip(sizes, Quieted).ToArray())]);

        double Quieted(double slope, double size) => size > most ? slope * most / size : slope;
    }

    /// <summary>Newton's step, turned uphill wherever the contrast curves upwards.</summary>
    public double[] Ascent()
    {
        Evd<double> axes = Hessian.Evd(Symmetricity.Symmetric);
        Vector<double> curvatures = axes.D.Diagonal().PointwiseAbs();
        Vector<double> slopes = axes.EigenVectors.TransposeThisAndMultiply(Totals(Slopes));
        curvatures = curvatures.PointwiseMaximum((LeastCurvature * curvatures.Maximum()) + 1e-30);
        return [.. axes.EigenVectors * slopes.PointwiseDivide(curvatures)];
    }

    private static Vector<double> Totals(double[][] parts) => Vector<double>.Build.Dense(parts.Length, i => parts[i].Sum());
}
