namespace Imaging;

/// <summary>
/// Simulates and measures noise. A simulated value depends only on the seed, the element's index and its clean value, so it is
/// the same on every machine, device and number of threads.
/// </summary>
public static class Noise
{
    private const int Chunk = 1 << 16;

    /// <summary>A copy with independent Gaussian noise added to each real number, so to both parts of a complex one.</summary>
    /// <param name="clean">The picture.</param>
    /// <param name="sigma">The standard deviation, in the picture's units.</param>
    /// <param name="seed">Picks the noise.</param>
    public static NdArray Gaussian(NdArray clean, double sigma, long seed = 0) =>
        GaussianIn(clean, sigma, seed, clean.Space, Patch.Whole(clean.Space));

    /// <summary>
    /// A copy with photon noise: each x becomes gain · Poisson(x / gain), whose mean is x and variance gain · x.
    /// </summary>
    /// <param name="clean">The picture, which must be real and not negative.</param>
    /// <param name="gain">What one photon adds to a value.</param>
    /// <param name="seed">Picks the noise, which is independent of the Gaussian noise of the same seed.</param>
    public static NdArray Poisson(NdArray clean, double gain = 1, long seed = 0) =>
        PoissonIn(clean, gain, seed, clean.Space, Patch.Whole(clean.Space));

    /// <summary>A copy in which a share of the samples are set to the picture's least or greatest value, half to each.</summary>
    public static NdArray SaltAndPepper(NdArray clean, double share, long seed = 0)
    {
        if (share is not (>= 0 and <= 1))
            throw new ArgumentException(Invariant($"The share must be from 0 to 1, not {share}."));
        clean.RequireReal("Salt and pepper").RequireFinite("The picture");
        double lowest = clean.Min(), highest = clean.Max();
        double edge = MathNet.Numerics.Distributions.Normal.InvCDF(0, 1, share / 2);
        ulong key = RandomStream.Key(seed, purpose: 4);
        return Draw(clean, (x, index) => new RandomStream(key, index).Normal() switch
        {
            var z when z < edge => lowest,
            var z when z > -edge => highest,
            _ => x,
        });
    }

    /// <summary>The gain for <see cref="Poisson"/> with which the brightest sample expects a given number of photons.</summary>
    public static double GainFor(NdArray clean, double photons) => GainAt(Brightest(clean), photons);

    /// <summary>
    /// The standard deviation of white noise in each real number of a picture, pooled over its colours and batch axes. Flat
    /// areas, such as masks and saturated skies, are left out; if nothing else remains, the estimate is zero.
    /// </summary>
    /// <remarks>
    /// For noise that is correlated between neighbours, as in a JPEG, the robust estimate is that of its coarser scales.
    /// </remarks>
    public static double Estimate(NdArray picture, NoiseEstimator estimator = NoiseEstimator.Robust)
    {
        NoiseLevel level = NoiseLevel.Of(picture.RequireFinite("The picture"), Patch.Whole(picture.Space), estimator);
        return Math.Max(level.Sigma, level.Coarse);
    }

    /// <summary>The camera whose noise has the variance gain·x + readNoise², from a picture with dark and bright areas.</summary>
    /// <param name="counts">The picture, less the camera's dark level.</param>
    public static (double Gain, double ReadNoise) EstimateCamera(NdArray counts)
    {
        counts.RequireReal("Photon noise").RequireFinite("The picture");
        (double Mean, double Variance)[] bins = new NoiseBlocks(counts, Patch.Whole(counts.Space)).ByBrightness();
        if (bins.Length < 4 || bins[^1].Mean - bins[0].Mean < 3 * Math.Sqrt(bins[^1].Variance))
        {
            throw new ArgumentException(
                "A gain needs a picture of 100×100 or more, with areas whose levels differ by far more than the noise.");
        }

        // Theil and Sen's median slope ignores the levels at which there is only texture.
        int apart = bins.Length / 3;
        double[] slopes =
            [.. bins.SelectMany((a, i) => bins.Skip(i + apart).Select(b => (b.Variance - a.Variance) / (b.Mean - a.Mean)))];
        double gain = Math.Max(0, Quantile.Of(slopes, 0.5));
        double darkVariance = bins.Take(bins.Length / 4).Average(bin => bin.Variance - (gain * bin.Mean));
        return (gain, Math.Sqrt(Math.Max(0, darkVariance)));
    }

    /// <summary>Gives a region the noise that it would have in the whole.</summary>
    internal static NdArray GaussianIn(NdArray clean, double sigma, long seed, Space whole, Patch region)
    {
        if (!(sigma >= 0 && double.IsFinite(sigma)))
            throw new ArgumentException(Invariant($"The noise level sigma must be zero or more, and finite, not {sigma}."));
        ulong key = RandomStream.Key(seed, purpose: 1);
        clean.RequireFinite("The picture");
        return Draw(clean, whole, region, (x, index) => x + (sigma * new RandomStream(key, index).Normal()));
    }

    /// <summary>Gives a region the noise that it would have in the whole.</summary>
    internal static NdArray PoissonIn(NdArray clean, double gain, long seed, Space whole, Patch region)
    {
        double brightest = Brightest(clean);
        if (!(gain > 0 && double.IsFinite(gain)))
            throw new ArgumentException(Invariant($"The gain must be positive and finite, not {gain}."));
        if (brightest / gain > RandomStream.MaxPoissonMean)
        {
            throw new ArgumentException(Invariant(
                $"The brightest sample expects {brightest / gain:G3} photons; the limit is {RandomStream.MaxPoissonMean:G3}."));
        }

        ulong key = RandomStream.Key(seed, purpose: 2);
        return Draw(clean, whole, region, (x, index) => gain * new RandomStream(key, index).Poisson(x / gain));
    }

    internal static double GainAt(double brightest, double photons)
    {
        if (!(photons > 0 && double.IsFinite(photons)))
            throw new ArgumentException(Invariant($"The number of photons must be positive and finite, not {photons}."));
        return brightest > 0
            ? brightest / photons
            : throw new ArgumentException("The picture is zero everywhere, so it has no brightest sample to count photons in.");
    }

    /// <summary>Gaussian noise of unit variance. It is drawn on the host, so nothing is fetched from a GPU.</summary>
    internal static NdArray White(Space space, long seed = 0) =>
        Gaussian(new NdArray(space.Device.IsHost ? space : space.To(Device.Cpu)), sigma: 1, seed).On(space.Device);

    /// <summary>An array in which each real number is 1 with some probability, and else 0.</summary>
    internal static NdArray Bernoulli(Space space, double probability, long seed) =>
        FromUniform(space, seed, uniform => Convert.ToInt32(uniform < probability));

    /// <summary>An array of real numbers that lie evenly between 0 and 1.</summary>
    internal static NdArray Uniform(Space space, long seed) => FromUniform(space, seed, uniform => uniform);

    internal static double Brightest(NdArray clean) =>
        clean.RequireReal("Photon noise").RequireFinite("The picture").Min() is < 0 and double lowest
            ? throw new ArgumentException(Invariant($"Photon noise needs no value below 0, but the picture holds {lowest:G6}."))
            : clean.Max();

    private static NdArray FromUniform(Space space, long seed, Func<double, double> map)
    {
        ulong key = RandomStream.Key(seed, purpose: 5);
        using var blank = new NdArray(space.To(space.Device.IsHost ? space.Device : Device.Cpu));
        return Draw(blank, (_, index) => map(new RandomStream(key, index).Uniform())).On(space.Device);
    }

    private static NdArray Draw(NdArray clean, Func<double, long, double> sample) =>
        Draw(clean, clean.Space, Patch.Whole(clean.Space), sample);

    /// <summary>Replaces each real number of a region by a function of its value and its index in the whole.</summary>
    private static NdArray Draw(NdArray clean, Space whole, Patch region, Func<double, long, double> sample)
    {
        NdArray noisy = clean.To(clean.Device.IsHost ? clean.Device : Device.Cpu);

        // From the last axis that is cut on, the region's numbers are neighbours in the whole too.
        int cut = Enumerable.Range(0, whole.Rank).LastOrDefault(a => region.Shape[a] < whole.Shape[a]);
        long run = region.Shape[cut] * whole.Stride(cut) * whole.Type.Parts;
        for (long start = 0; start < noisy.Space.Scalars;)
        {
            (long line, long within) = Math.DivRem(start, run);
            long corner = region.Offset(whole);
            for (int a = cut - 1; a >= 0; line /= region.Shape[a--])
                corner += line % region.Shape[a] * whole.Stride(a);
            long index = (corner * whole.Type.Parts) + within;
            int count = (int)Math.Min(Chunk, run - within);
            if (noisy.Type.IsDouble)
                Replace(noisy.AsSpan<double>(start, count), index, sample);
            else
                Replace(noisy.AsSpan<float>(start, count), index, sample);
            start += count;
        }

        return noisy.IsFinite()
            ? noisy.On(clean.Device)
            : throw new ArgumentException($"The noisy values are too large for {clean.Type.Name}. Use less noise.");
    }

    // Rejection sampling takes a different path at each element, so this loop is scalar.
    private static void Replace<T>(Span<T> values, long start, Func<double, long, double> sample)
        where T : System.Numerics.INumberBase<T>
    {
        for (int i = 0; i < values.Length; i++)
            values[i] = T.CreateTruncating(sample(double.CreateTruncating(values[i]), start + i));
    }
}
