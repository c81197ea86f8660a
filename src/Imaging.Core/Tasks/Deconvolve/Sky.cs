using Imaging.Kernels;

namespace Imaging;

/// <summary>The smooth level under a sparse scene, such as the sky between stars.</summary>
internal static class Sky
{
    /// <summary>The width of its smoothing, in samples.</summary>
    public const double Width = 12;

    private const int Rounds = 5;

    /// <summary>Samples are cut off this many deviations above the sky, so that stars do not raise it.</summary>
    private const double CutOff = 2.5;

    /// <summary>A sparse scene has at most this share of its samples far above its sky.</summary>
    private const double MostAbove = 0.25;

    /// <summary>
    /// And once it is smoothed by a point's width, it has this many times more energy above the sky than below.
    /// </summary>
    private const double LeastLopsided = 5, PointWidth = 1.5;

    /// <summary>The sky of a finite picture.</summary>
    public static NdArray Of(NdArray picture, Sensor sensor)
    {
        NdArray sky = GaussianSmoothing.Of(picture, Width);
        for (int round = 1; round < Rounds; round++)
        {
            using NdArray clipped = sky;
            Launch.Map<Clip>([clipped, picture], sensor.Gain, sensor.Offset, sensor.ReadNoise);
            sky = GaussianSmoothing.Of(clipped, Width);
        }

        return sky;
    }

    /// <summary>Whether most of a picture is its sky and noise.</summary>
    public static bool IsSparse(NdArray picture, Sensor sensor)
    {
        using NdArray sky = Of(picture, sensor);
        double far = (3 * Math.Sqrt(sensor.VarianceAt(sky.Mean()))) + sensor.Gain;
        sky.SetCombination(1, picture, -1, sky);
        using NdArray smooth = GaussianSmoothing.Of(sky, PointWidth);
        using NdArray below = smooth.Clamp(double.NegativeInfinity, 0);
        bool isLopsided = smooth.Dot(smooth) > (1 + LeastLopsided) * below.Dot(below);
        return isLopsided && sky.Count<RealKernels.Above>(far) < MostAbove * sky.Length;
    }

    /// <summary>
    /// The sky becomes the picture, cut off above the sky. A photon more is allowed, for a sky that is nearly dark.
    /// </summary>
    private readonly struct Clip : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V sky = at.Load(0), gain = at.Parameter(0);
            V variance = V.MultiplyAdd(gain, V.Max(sky - at.Parameter(1), default), at.Parameter(2) * at.Parameter(2));
            at.Store(0, V.Min(at.Load(1), V.MultiplyAdd(V.Of(CutOff), V.Sqrt(variance), sky + gain)));
        }
    }
}
