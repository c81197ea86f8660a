namespace Imaging;

/// <summary>The weights of filters along one axis, and what they do to white noise.</summary>
internal static class LineFilter
{
    /// <summary>The mean of some samples.</summary>
    public static double[] Box(int samples) => [.. Enumerable.Repeat(1.0 / samples, samples)];

    /// <summary>The binomial filter of an even order, whose variance is a quarter of that.</summary>
    public static double[] Binomial(int order) =>
        Enumerable.Repeat<double[]>([0.5, 0.5], order).Aggregate(Compose);

    /// <summary>Evaluates the polynomial through an even number of samples, at a point between the middle two.</summary>
    public static double[] Lagrange(int samples, double fraction)
    {
        double place = (samples / 2) - 1 + fraction;
        IEnumerable<int> nodes = Enumerable.Range(0, samples);
        return [.. nodes.Select(j => nodes.Where(k => k != j).Aggregate(1.0, (weight, k) => weight * (place - k) / (j - k)))];
    }

    /// <summary>The same weights, some samples apart.</summary>
    public static double[] Spread(double[] filter, int step) =>
        [.. Enumerable.Range(0, ((filter.Length - 1) * step) + 1).Select(j => j % step == 0 ? filter[j / step] : 0)];

    /// <summary>One filter after another.</summary>
    public static double[] Compose(double[] first, double[] second)
    {
        var both = new double[first.Length + second.Length - 1];
        for (int i = 0; i < first.Length; i++)
        {
            for (int j = 0; j < second.Length; j++)
                both[i + j] += first[i] * second[j];
        }

        return both;
    }

    /// <summary>The covariance of what two symmetric filters of odd length make of the same noise of level 1.</summary>
    public static double Covariance(double[] first, double[] second) => first.Length < second.Length
        ? Covariance(second, first)
        : first.Skip((first.Length - second.Length) / 2).Zip(second, (a, b) => a * b).Sum();

    /// <summary>The variance that a filter leaves of noise of level 1.</summary>
    public static double Variance(double[] filter) => filter.Sum(weight => weight * weight);
}
