using Imaging.Kernels;

namespace Imaging;

/// <summary>Two copies of some data, with the same mean and independent noise.</summary>
/// <param name="Kept">Most of the measurement, on which methods are tried.</param>
/// <param name="Held">The rest, which they must predict.</param>
internal sealed record DataSplit(NdArray Kept, NdArray Held)
{
    /// <summary>
    /// The share of the photons that is held out. Less makes the scores noisier, and more the trials less typical.
    /// </summary>
    public const double Share = 0.2;

    /// <summary>The variance of the kept copy over that of the data.</summary>
    public const double Noisier = 1 / (1 - Share);

    /// <summary>The width, in samples, over which correlated noise is taken to hang together.</summary>
    public const double Grain = 1.2;

    /// <summary>Far from the seeds with which users simulate the noise that is to be split.</summary>
    public const long Seed = 0x5EED_0000_0000;

    /// <summary>
    /// Thins counts binomially, as if a share of the photons had gone to another camera. Gaussian noise is split by adding
    /// more of it to one copy, and taking that from the other (Pang et al., 2021).
    /// </summary>
    /// <param name="data">A real picture. A NaN stays in both copies.</param>
    /// <param name="sensor">Its noise.</param>
    /// <param name="isCorrelated">Whether that is Gaussian, and has its level only over blocks of several samples.</param>
    /// <param name="seed">Picks the split.</param>
    public static DataSplit Of(NdArray data, Sensor sensor, bool isCorrelated, int seed)
    {
        using NdArray white = Noise.White(data.Space, Seed + seed);
        using NdArray? grainy = isCorrelated ? GaussianSmoothing.Of(white, Grain) : null;
        using NdArray? uniform = sensor.Gain > 0 ? Noise.Uniform(data.Space, Seed + seed) : null;
        var split = new DataSplit(data.Like(), data.Like());
        Launch.Map<Thin>([split.Kept, split.Held, data, grainy ?? white, uniform], sensor.Gain, sensor.Offset, sensor.ReadNoise);
        return split;
    }

    /// <summary>The arrays are the two copies, the data, normal numbers and, for counts, uniform ones.</summary>
    private readonly struct Thin : IKernel
    {
        /// <summary>From this many photons on, the binomial distribution is taken to be normal.</summary>
        private const double Many = 12;

        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            // How far the held share lies from its mean. What is not drawn as whole photons is drawn as normal noise.
            V y = at.Load(2), gain = at.Parameter(0), variance = at.Parameter(2) * at.Parameter(2), surplus = default;
            if (at.Has(4))
            {
                V photons = (y - at.Parameter(1)) / gain;
                V whole = V.IfLess(photons, V.Of(Many), V.Floor(V.Max(photons, default) + V.Of(0.5)), default);

                // Read noise would pass for photons.
                whole = V.IfLess(variance, V.Of(0.1) * gain * gain, whole, default);
                surplus = gain * (Binomial(whole, at.Load(4)) - (V.Of(Share) * whole));
                variance = V.IfEqual(whole, default, V.MultiplyAdd(gain * gain, photons, variance), variance);
            }

            surplus = V.MultiplyAdd(at.Load(3), V.Sqrt(V.Of(Share * (1 - Share)) * V.Max(variance, default)), surplus);
            at.Store(0, y - (surplus / V.Of(1 - Share)));
            at.Store(1, y + (surplus / V.Of(Share)));
        }

        /// <summary>The inverse of the distribution of successes in n trials. More than seven are too rare to matter.</summary>
        [MethodImpl(AggressiveInlining)]
        private static V Binomial<V>(V n, V uniform)
            where V : struct, ILanes<V>
        {
            V chance = LaneMath.Exp(n * LaneMath.Log(V.Of(1 - Share))), count = default, k = default;
            for (int step = 0; step < 7; step++)
            {
                uniform -= chance;
                count += V.IfLess(default, uniform, V.Of(1), default);
                chance *= (n - k) * V.Of(Share / (1 - Share)) / (k + V.Of(1));
                k += V.Of(1);
            }

            return V.Min(count, n);
        }
    }
}
