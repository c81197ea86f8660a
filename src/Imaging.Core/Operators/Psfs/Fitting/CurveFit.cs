using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace Imaging;

/// <summary>
/// Levenberg and Marquardt's least squares for a few numbers, with slopes from differences. Unlike Math.NET's, it forms no dense
/// matrix over the residuals, stops at the accuracy that they allow, and can leave some of the numbers alone.
/// </summary>
/// <param name="residuals">A new array for some numbers.</param>
/// <param name="free">The numbers that may change.</param>
/// <param name="longestStep">The most by which any may change at once.</param>
internal sealed class CurveFit(Func<double[], double[]> residuals, int[] free, Func<int, double> longestStep)
{
    private const int MostRetreats = 6;

    /// <summary>It stops when a step gains less than this share of the squares, or moves no number by this much.</summary>
    private const double LeastGain = 1e-4, LeastMove = 2e-4;

    private double[][] slopes = [];

    public double[] Numbers { get; private set; } = [];

    public double[] Residuals { get; private set; } = [];

    public double Squares => TensorPrimitives.SumOfSquares<double>(Residuals);

    /// <summary>The inner products of some columns with each other.</summary>
    public static Matrix<double> Gram(double[][] columns) => Matrix<double>.Build.Dense(
        columns.Length, columns.Length, (i, j) => TensorPrimitives.Dot<double>(columns[i], columns[j]));

    /// <summary>The inverse of a Gram matrix with its diagonal raised by a share. It exists even if a column is zero.</summary>
    public static Matrix<double> Inverse(Matrix<double> gram, double damping = 0)
    {
        Vector<double> diagonal = gram.Diagonal();
        double floor = (1e-12 * diagonal.Maximum()) + 1e-100;
        return (gram + Matrix<double>.Build.DenseOfDiagonalVector((damping * diagonal) + floor)).Inverse();
    }

    /// <summary>The inner product of each column with a vector.</summary>
    public static Vector<double> Products(double[][] columns, double[] vector) =>
        Vector<double>.Build.Dense(columns.Length, i => TensorPrimitives.Dot<double>(columns[i], vector));

    public CurveFit Descend(double[] start, int mostSteps = 30)
    {
        Numbers = start;
        Residuals = residuals(start);
        double damping = 1e-3;
        for (int step = 0; step < mostSteps && free.Length > 0; step++)
        {
            slopes = Array.ConvertAll(free, Slope);
            double[] before = Numbers;
            double squares = Squares;
            Matrix<double> gram = Gram(slopes);
            Vector<double> gradient = Products(slopes, Residuals);
            for (int retreat = 0; retreat < MostRetreats && !TryStep(Inverse(gram, damping) * gradient); retreat++)
                damping = Math.Max(10 * damping, 1e-2);
            damping /= 10;
            if (Squares >= (1 - LeastGain) * squares || free.All(i => Math.Abs(Numbers[i] - before[i]) < LeastMove))
                break;
        }

        return this;
    }

    /// <summary>The standard error of each number, by White's sandwich, which allows for uneven noise.</summary>
    public double[] Errors()
    {
        Matrix<double> inverse = Inverse(Gram(slopes));
        double[][] scores = Array.ConvertAll(slopes, slope =>
        {
            var score = new double[slope.Length];
            TensorPrimitives.Multiply(slope, Residuals, score);
            return score;
        });
        Vector<double> variances = (inverse * Gram(scores) * inverse).Diagonal();
        var errors = new double[Numbers.Length];
        for (int i = 0; i < free.Length; i++)
            errors[free[i]] = Math.Sqrt(Math.Abs(variances[i]));
        return errors;
    }

    /// <summary>The difference is taken downwards, since an aperture may be at its upper bound.</summary>
    private double[] Slope(int number)
    {
        double[] moved = [.. Numbers];
        moved[number] -= PsfFamily.Step;
        double[] slope = residuals(moved);
        TensorPrimitives.Subtract(Residuals, slope, slope);
        TensorPrimitives.Divide(slope, PsfFamily.Step, slope);
        return slope;
    }

    private bool TryStep(Vector<double> uphill)
    {
        double excess = Math.Max(1, free.Select((number, i) => Math.Abs(uphill[i]) / longestStep(number)).Max());
        double[] trial = [.. Numbers];
        for (int i = 0; i < free.Length; i++)
            trial[free[i]] -= uphill[i] / excess;
        double[] left = residuals(trial);
        if (!(TensorPrimitives.SumOfSquares<double>(left) < Squares))
            return false;
        Numbers = trial;
        Residuals = left;
        return true;
    }
}
