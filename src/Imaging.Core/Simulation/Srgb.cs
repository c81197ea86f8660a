using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The transfer curve of IEC 61966-2-1, on a scale where white keeps its value. The straight part goes on below zero, and the
/// power law above white.
/// </summary>
internal static class Srgb
{
    private const double Toe = 12.92, Knee = 0.04045, Lift = 0.055, Gamma = 2.4;

    /// <summary>A copy in linear light.</summary>
    public static NdArray Decode(NdArray encoded, double white) => white > 0 && double.IsFinite(white)
        ? encoded.RequireReal("sRGB").Map<Decoding>(white)
        : throw new ArgumentException(Invariant($"The value of sRGB white must be positive and finite, not {white}."));

    public static NdArray DecodeInPlace(NdArray encoded, double white) => encoded.SetMapped<Decoding>(encoded, white);

    /// <summary>Encodes linear light, in place.</summary>
    public static NdArray Encode(NdArray linear, double white) => linear.SetMapped<Encoding>(linear, white);

    /// <summary>The derivative of the encoded value by the linear one.</summary>
    public static NdArray EncodingSlope(NdArray linear, double white) => linear.Map<Slope>(white);

    /// <summary>A power of a share of white, which is taken to be above the straight part.</summary>
    [MethodImpl(AggressiveInlining)]
    private static V Power<V>(V share, V exponent)
        where V : struct, ILanes<V> => LaneMath.Exp(exponent * LaneMath.Log(V.Max(share, V.Of(Knee / Toe))));

    private readonly struct Decoding : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) =>
            V.IfLess(V.Of(Knee), x / t, t * Power(((x / t) + V.Of(Lift)) / V.Of(1 + Lift), V.Of(Gamma)), x / V.Of(Toe));
    }

    private readonly struct Encoding : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) =>
            V.IfLess(V.Of(Knee / Toe), x / t, t * ((V.Of(1 + Lift) * Power(x / t, V.Of(1 / Gamma))) - V.Of(Lift)), V.Of(Toe) * x);
    }

    private readonly struct Slope : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.Of((1 + Lift) / Gamma) * Power(x / t, V.Of((1 / Gamma) - 1));
    }
}
