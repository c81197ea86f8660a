using System.Numerics.Tensors;

namespace Imaging.Regression;

/// <summary>All that a least-squares fit needs of the samples seen so far, in a size that does not grow with them.</summary>
public sealed class GramMatrix
{
    private readonly double keep;

    /// <summary>The weighted means of the features and the target, and the sums of the products of their deviations.</summary>
    private readonly double[] means, products;

    /// <param name="features">Their number, at most 16000.</param>
    /// <param name="forgetting">The share of its weight that every earlier sample loses when one arrives.</param>
    public GramMatrix(int features, double forgetting = 0)
    {
        if (features is < 1 or > 16000 || forgetting is not (>= 0 and < 1))
        {
            throw new ArgumentException(Invariant(
                $"There must be 1 to 16000 features and a forgetting from 0 to below 1, not {features} and {forgetting}."));
        }

        Features = features;
        keep = 1 - forgetting;
        means = new double[features + 1];
        products = new double[means.Length * means.Length];
    }

    /// <summary>The number of features.</summary>
    public int Features { get; }

    /// <summary>The samples' total weight, after forgetting.</summary>
    public double Weight { get; private set; }

    internal ReadOnlySpan<double> Means => means;

    /// <summary>
    /// Takes in samples, oldest first, by Welford's update, which keeps its digits however far the data is from zero.
    /// </summary>
    public void Add(Design design, NdArray targets, NdArray? weights = null)
    {
        if (design.Coefficients.Length != Features)
            throw new ArgumentException($"The samples have {design.Coefficients.Length} features, not {Features}.");
        double[] y = design.PerSample(targets, "The target");
        double[] w = design.Weights(weights);
        var away = new double[means.Length];
        for (int i = 0; i < y.Length; i++)
        {
            design.Rows.AsSpan(i * Features, Features).CopyTo(away);
            away[Features] = y[i];
            TensorPrimitives.Subtract<double>(away, means, away);
            Weight = (keep * Weight) + w[i];
            double share = w[i] > 0 ? w[i] / Weight : 0;
            TensorPrimitives.MultiplyAdd<double>(away, share, means, means);
            TensorPrimitives.Multiply<double>(products, keep, products);
            for (int j = 0; j < means.Length; j++)
            {
                Span<double> row = products.AsSpan(j * means.Length, means.Length);
                TensorPrimitives.MultiplyAdd<double>(away, w[i] * (1 - share) * away[j], row, row);
            }
        }
    }

    /// <summary>The mean products, row by row, with the target last: about the means, or about zero.</summary>
    internal double[][] Moments(bool centred)
    {
        if (!(Weight > 0))
            throw new ArgumentException("The Gram matrix holds no samples yet.");
        return [.. products.Chunk(means.Length).Select(Row)];

        double[] Row(double[] sums, int j) => [.. sums.Select((sum, k) => (sum / Weight) + (centred ? 0 : means[j] * means[k]))];
    }
}
