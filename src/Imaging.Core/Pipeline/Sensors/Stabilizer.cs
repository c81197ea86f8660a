using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Gives a sensor's noise a deviation of 1 at every level. Above the offset it is the generalised Anscombe transform. Below, it
/// goes on along its tangent, so that read noise keeps its shape and nothing is cut off.
/// </summary>
internal sealed class Stabilizer(Sensor sensor)
{
    /// <summary>In photons squared.</summary>
    private double ReadVariance => Math.Pow(sensor.ReadNoise / sensor.Gain, 2);

    /// <summary>The number under the root where there is no light.</summary>
    private double Dark => ReadVariance + 0.375;

    public NdArray Apply(NdArray values)
    {
        NdArray result = values.Like();
        Launch.Map<Forward>([result, values], sensor.Gain, sensor.Offset, Dark);
        return result;
    }

    /// <summary>
    /// Turns denoised values, in place, into the levels whose transformed noisy values have them as their mean.
    /// </summary>
    public NdArray Invert(NdArray denoised)
    {
        // The algebraic inverse is too dark, by a quarter of a photon in bright light and by less without. These two were
        // fitted to the exact means, which they meet within 0.03 photons for any read noise.
        double biasInTheDark = 0.1 * ReadVariance / (Dark + 0.4);
        double transition = 0.6 + (0.5 * Math.Sqrt(ReadVariance));
        Launch.Map<Backward>([denoised], sensor.Gain, sensor.Offset, Dark, biasInTheDark, transition);
        return denoised;
    }

    private readonly struct Forward : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V photons = (at.Load(1) - at.Parameter(1)) / at.Parameter(0);
            V root = V.Sqrt(V.Max(photons, default) + at.Parameter(2));
            at.Store(0, V.MultiplyAdd(V.Of(2), root, V.Min(photons, default) / root));
        }
    }

    private readonly struct Backward : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V root = V.Sqrt(at.Parameter(2)), rise = at.Load(0) - (V.Of(2) * root), above = V.Max(rise, default);
            V photons = V.MultiplyAdd(V.Of(0.25) * above, above, rise * root);
            V darkness = LaneMath.Exp(V.Min(-photons, default) / at.Parameter(4));
            V bias = V.MultiplyAdd(darkness, at.Parameter(3) - V.Of(0.25), V.Of(0.25));
            at.Store(0, V.MultiplyAdd(photons + bias, at.Parameter(0), at.Parameter(1)));
        }
    }
}
