namespace Imaging.Mri;

/// <summary>
/// Patterns in k-space, for experiments. Trajectories are float64, in cycles per field of view, with (ky, kx) along the last
/// axis.
/// </summary>
public static class Sampling
{
    /// <summary>The density of a random mask is 1/(r + this)², where the radius r is 1 at the edge of k-space.</summary>
    private const double DensityCore = 0.15;

    /// <summary>A random mask that is denser toward zero frequency, at sample n/2, and has a fully sampled box there.</summary>
    /// <param name="shape">The picture's.</param>
    /// <param name="share">The share of the samples to keep, the box included.</param>
    /// <param name="calibration">The side of the box.</param>
    /// <param name="seed">Picks the samples.</param>
    public static NdArray VariableDensity(IReadOnlyList<long> shape, double share, int calibration = 24, long seed = 0)
    {
        if (share is not (> 0 and <= 1))
            throw new ArgumentException(Invariant($"The share must be above 0 and at most 1, not {share}."));
        var mask = new NdArray(new Space([.. shape]));
        ulong key = RandomStream.Key(seed, purpose: 3);

        // The least of exponential waiting times are a weighted sample without replacement.
        double Wait(int index)
        {
            long[] k = [.. shape.Select((n, a) => (index / mask.Space.Stride(a) % n) - (n / 2))];
            if (k.All(step => 2 * step >= -calibration && 2 * step < calibration))
                return 0;
            double radius = Math.Sqrt(k.Select((step, a) => Math.Pow(2.0 * step / shape[a], 2)).Sum());
            var random = new RandomStream(key, index);
            double rayleigh = double.Hypot(random.Normal(), random.Normal());
            return Math.Pow(rayleigh * (DensityCore + radius), 2);
        }

        int kept = (int)Math.Ceiling(share * mask.Length);
        foreach (int index in Enumerable.Range(0, (int)mask.Length).OrderBy(Wait).Take(kept))
            mask.AsSpan<float>()[index] = 1;
        return mask;
    }

    /// <summary>Spokes through zero frequency, each of twice the picture's side in samples: (spoke, sample, 2).</summary>
    /// <param name="size">The picture's side.</param>
    /// <param name="spokes">Their number.</param>
    /// <param name="golden">Whether they turn by the golden angle, so that any run of them is nearly even.</param>
    public static NdArray Radial(int size, int spokes, bool golden = false)
    {
        double halfTurns = golden ? (Math.Sqrt(5) - 1) / 2 : 1.0 / spokes;
        return Polar(spokes, 2 * size, (spoke, t) => (size * (t - 0.5), spoke * halfTurns));
    }

    /// <summary>Archimedean spirals from zero frequency outward: (arm, sample, 2).</summary>
    /// <param name="size">The picture's side.</param>
    /// <param name="arms">Their number.</param>
    /// <param name="spacing">The distance between neighbouring turns; 1 samples fully.</param>
    public static NdArray Spiral(int size, int arms, double spacing = 1)
    {
        LeafFunctional.Positive(spacing, "The spacing");
        int samples = (int)Math.Ceiling(Math.PI * size * size / (2 * Math.Max(1, arms) * spacing));
        return Polar(arms, samples, (arm, t) =>
        {
            double radius = size / 2.0 * Math.Sqrt(t);
            double halfTurns = ((size * Math.Sqrt(t) / spacing) + (2 * arm)) / arms;
            return (radius, halfTurns);
        });
    }

    /// <summary>Lines of points, from a radius and a number of half turns at each share of a line.</summary>
    private static NdArray Polar(int lines, int samples, Func<int, double, (double Radius, double HalfTurns)> point)
    {
        var result = new NdArray(new Space(lines, samples, 2).To(ElementType.Float64));
        Span<double> numbers = result.AsSpan<double>();
        for (int i = 0; i < lines * samples; i++)
        {
            (double radius, double turns) = point(i / samples, (double)(i % samples) / samples);
            numbers[2 * i] = radius * double.SinPi(turns);
            numbers[(2 * i) + 1] = radius * double.CosPi(turns);
        }

        return result;
    }
}
