using Imaging.Kernels;

namespace Imaging;

/// <summary>The noise in one picture's measurements, from which more can be drawn.</summary>
/// <param name="Sensor">Its level. A complex sample has that in each part.</param>
internal sealed record DataNoise(Sensor Sensor)
{
    /// <summary>Counts are drawn as whole photons up to this many. Beyond, their distribution is as good as normal.</summary>
    private const double ManyPhotons = 1000;

    /// <summary>Whether it is Gaussian, and has its level only over blocks of several samples.</summary>
    public bool IsCorrelated { get; init; }

    /// <summary>The level at which the sensor saturates, if it does.</summary>
    public double? Ceiling { get; init; }

    /// <summary>Whether no value may fall below zero.</summary>
    public bool IsNeverNegative { get; init; }

    /// <summary>A warning, if its level may be far off.</summary>
    public string? Doubt { get; init; }

    /// <summary>For Gaussian noise that is uneven, a factor on the deviation of each sample.</summary>
    public NdArray? Unevenness { get; init; }

    /// <summary>Makes some expected values noisy, in place.</summary>
    public NdArray AddTo(NdArray expected, long seed)
    {
        using NdArray white = Noise.White(expected.Space, seed);
        using NdArray normal = IsCorrelated ? GaussianSmoothing.Of(white, DataSplit.Grain) : white.Reshape(white.Space);
        if (Unevenness is not null)
            normal.SetProduct(normal, Unevenness.Reshape(normal.Space));
        if (Sensor.Gain > 0)
        {
            using NdArray few = expected.Like();
            Launch.Map<FewPhotons>([few, expected], Sensor.Gain, Sensor.Offset);
            using NdArray counted = Noise.Poisson(few, gain: 1, seed);
            Launch.Map<Expose>([expected, normal, few, counted], Sensor.Gain, Sensor.Offset, Sensor.ReadNoise);
        }
        else
        {
            expected.SetCombination(1, expected, Sensor.ReadNoise, normal);
        }

        return Clip(expected);
    }

    /// <summary>Keeps some values within the sensor's range, in place.</summary>
    public NdArray Clip(NdArray values)
    {
        double highest = Ceiling is { } top ? values.Type.Round(top) : double.PositiveInfinity;
        if (IsNeverNegative || Ceiling is not null)
            Launch.Map<RealKernels.Clamp>([values, values], IsNeverNegative ? 0 : double.NegativeInfinity, highest);
        return values;
    }

    /// <summary>The photons of a level, as far as they are drawn one by one.</summary>
    private readonly struct FewPhotons : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) =>
            at.Store(0, V.Min(V.Max((at.Load(1) - at.Parameter(1)) / at.Parameter(0), default), V.Of(ManyPhotons)));
    }

    /// <summary>The arrays are the levels, normal numbers, and the few photons as expected and as drawn.</summary>
    private readonly struct Expose : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V level = at.Load(0), gain = at.Parameter(0), few = at.Load(2);
            V otherLight = V.Max(level - at.Parameter(1) - (gain * V.Of(ManyPhotons)), default);
            V deviation = V.Sqrt(V.MultiplyAdd(gain, otherLight, at.Parameter(2) * at.Parameter(2)));
            at.Store(0, V.MultiplyAdd(deviation, at.Load(1), V.MultiplyAdd(gain, at.Load(3) - few, level)));
        }
    }
}
