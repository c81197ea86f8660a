using System.Numerics.Tensors;

namespace Imaging.Regression;

/// <summary>
/// Half the mean squared residual, as coordinate descent sees it. A state is a vector that follows the coefficients.
/// </summary>
/// <param name="vectors">What a unit of each coefficient takes from the state, and last the state at zero.</param>
/// <param name="means">Of the features, and last of the target; zeros without an intercept.</param>
/// <param name="samples">Their effective number.</param>
internal abstract class Squares(double[][] vectors, double[] means, double samples)
{
    public int Count => vectors.Length - 1;

    public double Samples => samples;

    public abstract double[] Curvatures { get; }

    public double[][] Vectors => vectors;

    public double[] Means => means;

    public double Intercept(double[] beta) => means[^1] - TensorPrimitives.Dot<double>(means.AsSpan(0, Count), beta);

    public double[] State(double[] beta)
    {
        double[] state = [.. vectors[^1]];
        for (int j = 0; j < Count; j++)
            Move(state, j, beta[j]);
        return state;
    }

    public void Move(double[] state, int j, double change)
    {
        if (change != 0)
            TensorPrimitives.MultiplyAdd<double>(vectors[j], -change, state, state);
    }

    /// <summary>The mean product of a feature with the residual.</summary>
    public abstract double Pull(double[] state, int j);

    /// <summary>The mean squared residual.</summary>
    public abstract double Error(double[] state, double[] beta);
}

/// <summary>The state is the residual, and the columns are centred and scaled by the roots of the weights.</summary>
internal sealed class DataSquares(double[][] columns, double[] means, double samples) : Squares(columns, means, samples)
{
    public override double[] Curvatures => field ??= [.. Vectors.Select(column => TensorPrimitives.SumOfSquares<double>(column))];

    public static DataSquares Of(Design design, double[] y, double[] weights, bool intercept)
    {
        int n = design.Samples, p = (int)design.Coefficients.Length;
        double total = weights.Sum();
        double[] roots = [.. weights.Select(w => Math.Sqrt(w / total))];
        using NdArray transposed = NdArray.Wrap(design.Rows, n, p).Transpose(1, 0);
        var columns = new double[p + 1][];
        var means = new double[p + 1];
        HostWork.For(Device.Cpu, p + 1, j =>
        {
            double[] column = j < p ? transposed.AsSpan<double>(j * n, n).ToArray() : [.. y];
            if (intercept)
            {
                // Taking the first value out first leaves a constant column exactly zero.
                double first = column[0];
                TensorPrimitives.Subtract<double>(column, first, column);
                means[j] += first;

                double rest = TensorPrimitives.Dot<double>(column, weights) / total;
                TensorPrimitives.Subtract<double>(column, rest, column);
                means[j] += rest;
            }

            TensorPrimitives.Multiply<double>(column, roots, column);
            columns[j] = column;
        });
        return new(columns, means, total * total / weights.Sum(w => w * w));
    }

    public override double Pull(double[] state, int j) => TensorPrimitives.Dot<double>(Vectors[j], state);

    public override double Error(double[] state, double[] beta) => TensorPrimitives.SumOfSquares<double>(state);
}

/// <summary>The state is the residual's mean product with each feature, and last with the target.</summary>
internal sealed class GramSquares(GramMatrix gram, bool intercept)
    : Squares(gram.Moments(intercept), intercept ? gram.Means.ToArray() : new double[gram.Features + 1], gram.Weight)
{
    public override double[] Curvatures => field ??= [.. Vectors.Select((row, j) => row[j])];

    public override double Pull(double[] state, int j) => state[j];

    public override double Error(double[] state, double[] beta) =>
        Math.Max(0, state[^1] - TensorPrimitives.Dot<double>(state.AsSpan(0, Count), beta));
}
