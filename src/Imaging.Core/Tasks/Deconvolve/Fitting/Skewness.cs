using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The contrast f(u) = u³ / √(1 + u²/t), which rewards bright peaks and punishes dark ones. Beyond √t it grows only as u·|u|, so
/// that the few brightest objects do not decide alone.
/// </summary>
internal static class Skewness
{
    /// <summary>t, for values whose root mean square is 1.</summary>
    public const double Knee = 9;

    public readonly struct Value : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => x * x * x / V.Sqrt(V.Of(1) + (x * x / t));
    }

    public readonly struct Slope : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t)
        {
            V r = x * x / t, s = V.Of(1) + r;
            return x * x * (V.Of(3) + r + r) / (s * V.Sqrt(s));
        }
    }

    public readonly struct Curvature : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t)
        {
            V r = x * x / t, s = V.Of(1) + r;
            return x * (V.Of(6) + (r * (V.Of(5) + r + r))) / (s * s * V.Sqrt(s));
        }
    }
}
