using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The generalised Anscombe transform. It turns the noise of a camera, gain·Poisson(x/gain) plus Gaussian read noise, into noise
/// that is nearly Gaussian with σ = 1, which any <see cref="Denoiser"/> can remove. Subtract the camera's dark level first.
/// </summary>
public sealed class AnscombeTransform
{
    private readonly double gain;

    // In photons squared.
    private readonly double readVariance;

    /// <param name="gain">What one photon adds to a value.</param>
    /// <param name="readNoise">The standard deviation of the Gaussian noise, in the data's units.</param>
    public AnscombeTransform(double gain = 1, double readNoise = 0)
    {
        this.gain = gain > 0 && double.IsFinite(gain)
            ? gain
            : throw new ArgumentException(Invariant($"The gain must be positive and finite, not {gain}."));
        readVariance = readNoise >= 0 && double.IsFinite(readNoise)
            ? Math.Pow(readNoise / gain, 2)
            : throw new ArgumentException(Invariant($"The read noise must be finite and not negative, but it is {readNoise}."));
    }

    /// <summary>2√(z/gain + 3/8 + (readNoise/gain)²), or zero where the root's argument is negative.</summary>
    /// <param name="data">Real values, which only read noise can make negative.</param>
    public NdArray Apply(NdArray data)
    {
        data.RequireReal("Photon noise").RequireFinite("The data");
        return readVariance == 0 && data.Min() is < 0 and double lowest
            ? throw new ArgumentException(
                Invariant($"Photon counts cannot be negative, but the data holds {lowest:G6}. State its read noise."))
            : Run<Stabilize>(data);
    }

    /// <summary>
    /// The clean value whose transformed noisy values have the given mean, and never less than zero: the closed form of Mäkitalo
    /// and Foi's unbiased inverse. It is meant for denoised values; the algebraic inverse would make those too dark.
    /// </summary>
    public NdArray UnbiasedInverse(NdArray denoised) =>
        Run<Unbias>(denoised.RequireReal("Photon noise").RequireFinite("The denoised array"));

    /// <summary>Transforms, denoises with σ = 1, and takes the unbiased inverse.</summary>
    public NdArray Denoise(NdArray data, Denoiser denoiser)
    {
        using NdArray stabilized = Apply(data), denoised = denoiser.For(NoiseKind.Counts).Denoise(stabilized, 1);
        return UnbiasedInverse(denoised);
    }

    private NdArray Run<K>(NdArray x)
        where K : struct, IKernel
    {
        NdArray result = x.Like();
        Launch.Map<K>([result, x], gain, readVariance);
        return result.IsFinite()
            ? result
            : throw new ArgumentException(
                Invariant($"With a gain of {gain:G3}, the values are beyond the range of {x.Type.Name}."));
    }

    internal readonly struct Stabilize : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) =>
            at.Store(0, V.Of(2) * V.Sqrt(V.Max((at.Load(1) / at.Parameter(0)) + V.Of(0.375) + at.Parameter(1), default)));
    }

    /// <summary>
    /// D²/4 − 1/8 + √(3/2)/4·D⁻¹ − 11/8·D⁻² + 5√(3/2)/8·D⁻³ photons, which is zero at D = √(3/2), less the read variance.
    /// </summary>
    internal readonly struct Unbias : IKernel
    {
        private const double Dark = 1.224744871391589;

        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V d = V.Max(at.Load(1), V.Of(Dark));
            V tail = ((((V.Of(0.625 * Dark) / d) - V.Of(1.375)) / d) + V.Of(0.25 * Dark)) / d;
            V photons = V.MultiplyAdd(V.Of(0.25) * d, d, tail) - V.Of(0.125) - at.Parameter(1);
            at.Store(0, V.IfLess(V.Of(Dark), d, at.Parameter(0) * V.Max(photons, default), default));
        }
    }
}
