using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Samples so far below a sensor's offset that it cannot have measured them. One alone is dead. Many together are padding or a
/// mask, which get no weight either, but keep their values in the result.
/// </summary>
internal static class Padding
{
    /// <summary>That distance, in read noises and in photons.</summary>
    private const double FarBelow = 10;

    /// <summary>So many samples at the least value are no chance.</summary>
    private const int FewestBlank = 16;

    /// <summary>A sample is padding if this share of its surroundings lies as low. A corner of a mask has about a half.</summary>
    private const double LeastShare = 0.3;

    /// <summary>The level under which some values were not measured; null if none lies there.</summary>
    /// <param name="values">With NaN where they say nothing.</param>
    /// <param name="sensor">Without a gain, its offset is not known.</param>
    public static double? BoundIn(NdArray values, Sensor sensor)
    {
        double lowest = sensor.Offset - (FarBelow * (sensor.ReadNoise + sensor.Gain));
        double least = sensor.Gain > 0 ? Masks.Least(values) : lowest;

        // An offset may be overestimated. But a real dark area has noise, while padding has one value, and a dead pixel zero.
        bool isBlank = least < lowest && (least == 0 || values.Count<RealKernels.Equal>(least) >= FewestBlank);
        return isBlank ? lowest : null;
    }

    /// <summary>1 where a sample is under a level.</summary>
    public static NdArray Under(NdArray values, double lowest) => values.Map<IsUnder>(lowest);

    /// <summary>1 where it is padding, in place.</summary>
    /// <param name="under">From <see cref="Under"/>.</param>
    public static NdArray Among(NdArray under)
    {
        using NdArray share = GaussianSmoothing.Of(under, width: 1);
        return under.SetProduct(under, share.SetMapped<RealKernels.Above>(share, LeastShare));
    }

    /// <summary>Gives a result its data's padding back, in place.</summary>
    /// <param name="solution">The result of one picture.</param>
    /// <param name="data">That picture as it was given.</param>
    /// <param name="lowest">From <see cref="BoundIn"/>.</param>
    /// <param name="shift">What the result's levels exceed the data's by.</param>
    public static void PutBack(NdArray solution, NdArray data, double lowest, double shift)
    {
        using NdArray padding = Among(Under(data, lowest));
        Launch.Map<Replace>([solution, data, padding], shift);
    }

    private readonly struct IsUnder : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.IfEqual(x, x, V.IfLess(x, t, V.Of(1), default), default);
    }

    private readonly struct Replace : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) =>
            at.Store(0, V.IfEqual(at.Load(2), default, at.Load(0), at.Load(1) + at.Parameter(0)));
    }
}
