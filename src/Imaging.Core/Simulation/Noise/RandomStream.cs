namespace Imaging;

/// <summary>
/// The random numbers of one element: SplitMix64 (Steele, Lea and Flood, 2014), started from a hash of a key and the element's
/// index. Only correctly rounded operations follow, so the draws have the same bits everywhere.
/// </summary>
internal struct RandomStream(ulong key, long index)
{
    /// <summary>Beyond this, the logarithm of a probability loses too many digits to cancellation.</summary>
    public const double MaxPoissonMean = 1e10;

    private const ulong Increment = 0x9E3779B97F4A7C15;

    private ulong state = Mix(key + ((ulong)index * Increment));

    /// <summary>A key for one seed and one use of it.</summary>
    public static ulong Key(long seed, ulong purpose) => Mix(Mix((ulong)seed + Increment) + purpose);

    /// <summary>A standard normal number, by Marsaglia's polar method.</summary>
    public double Normal()
    {
        while (true)
        {
            double u = (2 * Uniform()) - 1, v = (2 * Uniform()) - 1, s = (u * u) + (v * v);
            if (s < 1)
                return u * Math.Sqrt(-2 * PortableLane.Log(s) / s);
        }
    }

    public double Poisson(double mean) => mean < 10 ? PoissonByProduct(mean) : PoissonByRejection(mean);

    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    /// <summary>log k!, by Stirling's series once its first omitted term, 1/(1680 k⁷), is below 10⁻¹⁰.</summary>
    private static double LogFactorial(double k)
    {
        double divisor = 1;
        while (k < 10)
            divisor *= ++k;
        double r = 1 / (k * k), series = ((1.0 / 12) - (r * ((1.0 / 360) - (r / 1260)))) / k;
        return (k * (PortableLane.Log(k) - 1)) + series + PortableLane.Log(Math.Sqrt(2 * Math.PI * k) / divisor);
    }

    /// <summary>An odd multiple of 2⁻⁵³ between 0 and 1, so never 0, ½ or 1.</summary>
    public double Uniform() => (long)((Mix(state += Increment) >> 11) | 1) * (1.0 / (1L << 53));

    /// <summary>Counts the arrivals of a unit-rate process within a time: their gaps are −log of uniform numbers.</summary>
    private double PoissonByProduct(double mean)
    {
        double limit = PortableLane.Exp(-mean), count = 0;
        for (double product = Uniform(); product > limit; product *= Uniform())
            count++;
        return count;
    }

    /// <summary>Hörmann's transformed rejection with squeeze (PTRS, 1993), whose constants hold from a mean of 10.</summary>
    private double PoissonByRejection(double mean)
    {
        double b = 0.931 + (2.53 * Math.Sqrt(mean)), a = (0.02483 * b) - 0.059;
        while (true)
        {
            double u = Uniform() - 0.5, v = Uniform(), edge = 0.5 - Math.Abs(u);
            double k = Math.Floor((((2 * a / edge) + b) * u) + mean + 0.43);
            if (edge >= 0.07 && v <= 0.9277 - (3.6224 / (b - 2)))
                return k;
            double hat = (1.1239 + (1.1328 / (b - 3.4))) / ((a / (edge * edge)) + b);
            if (k >= 0 && PortableLane.Log(v * hat) <= (k * PortableLane.Log(mean)) - mean - LogFactorial(k))
                return k;
        }
    }
}
