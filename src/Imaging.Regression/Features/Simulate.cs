namespace Imaging.Regression;

/// <summary>Seeded problems with a known answer, in float64, and how well a fit finds it.</summary>
public static class Simulate
{
    /// <summary>
    /// Normal features of unit variance, (sample, …shape), with the correlation ρᵏ between features that lie k apart in order.
    /// </summary>
    public static NdArray Design(int samples, IReadOnlyList<long> shape, double correlation = 0, long seed = 0)
    {
        if (!(Math.Abs(correlation) < 1))
            throw new ArgumentException(Invariant($"The correlation must lie between −1 and 1, not {correlation}."));
        NdArray design = Noise.Gaussian(new NdArray(new Space([samples, .. shape]).To(ElementType.Float64)), 1, seed);
        int features = (int)(design.Length / samples);
        for (long start = 0; start < design.Length; start += features)
        {
            Span<double> row = design.AsSpan<double>(start, features);
            for (int j = 1; j < features; j++)
                row[j] = (correlation * row[j - 1]) + (Math.Sqrt(1 - (correlation * correlation)) * row[j]);
        }

        return design;
    }

    /// <summary>Coefficients of which some, at random places, have a random sign and a size from 1 to 2.</summary>
    public static NdArray SparseWeights(int features, int count, int seed = 0)
    {
        if (count < 0 || count > features)
            throw new ArgumentException($"From 0 to {features} weights can be other than zero, not {count}.");
        var random = new Random(seed);
        var weights = new double[features];
        for (int j = 0; j < count; j++)
        {
            int sign = (2 * random.Next(2)) - 1;
            weights[j] = sign * (1 + random.NextDouble());
        }

        random.Shuffle(weights);
        return NdArray.Wrap(weights);
    }

    /// <summary>The share of the true support that was found, and the share of the found one that is false.</summary>
    /// <param name="truth">The true coefficients.</param>
    /// <param name="found">The fitted ones.</param>
    /// <param name="threshold">The size above which a fitted one counts.</param>
    public static (double Recall, double FalseDiscoveries) Support(NdArray truth, NdArray found, double threshold = 0)
    {
        if (truth.Length != found.Length)
            throw new ArgumentException($"There are {truth.Length} true coefficients, but {found.Length} fitted ones.");
        bool[] isTrue = [.. Host.Read(truth).Select(value => value != 0)];
        bool[] isFound = [.. Host.Read(found).Select(value => Math.Abs(value) > threshold)];
        double both = isTrue.Zip(isFound).Count(marks => marks is (true, true));
        double real = isTrue.Count(mark => mark);
        double claimed = isFound.Count(mark => mark);
        double recall = real == 0 ? 1 : both / real;
        double falseDiscoveries = claimed == 0 ? 0 : 1 - (both / claimed);
        return (recall, falseDiscoveries);
    }
}
