using Imaging.Kernels;

namespace Imaging;

/// <summary>The limits of a sensor or a file that a picture has reached. A limit that it has not is NaN.</summary>
/// <param name="Lowest">The lower limit.</param>
/// <param name="Highest">The upper limit.</param>
/// <param name="Share">The share of the samples that lie at either.</param>
internal readonly record struct Clipping(double Lowest, double Highest, double Share)
{
    /// <summary>A level that this share of the samples have, at an end of the range, is a limit.</summary>
    private const double LeastShare = 0.02;

    /// <summary>With fewer levels than this, the ends are as common as any other.</summary>
    private const int FewestLevels = 16;

    public static Clipping None => new(double.NaN, double.NaN, 0);

    /// <param name="samples">Some from all over the picture.</param>
    public static Clipping Of(NdArray samples)
    {
        (double lowest, double below) = End(samples, sign: -1);
        (double highest, double above) = End(samples, sign: 1);
        bool isClipped = below + above > 0 && Host.Read(samples).Where(double.IsFinite).Distinct().Count() >= FewestLevels;
        return isClipped ? new(lowest, highest, below + above) : None;
    }

    /// <summary>How many of each row's samples lie at a limit.</summary>
    /// <param name="rows">It is overwritten.</param>
    public double[] CountIn(NdArray rows)
    {
        Launch.Map<MarkLimits>([rows], Lowest, Highest);
        using NdArray counts = rows.Sum(1);
        return Host.Read(counts);
    }

    private static (double Limit, double Share) End(NdArray samples, double sign)
    {
        double end = sign * Launch.Reduce<Extreme>([samples], sign, 0).Largest;
        double share = Launch.Reduce<Extreme>([samples], sign, end).First / samples.Length;
        return share > LeastShare ? (end, share) : (double.NaN, 0);
    }

    /// <summary>The largest p₀·x that is not NaN, and the number of x that equal p₁.</summary>
    internal readonly struct Extreme : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V x = at.Load(0);
            at.Offer(V.IfEqual(x, x, at.Parameter(0) * x, V.Of(double.NegativeInfinity)));
            at.Add(0, V.IfEqual(x, at.Parameter(1), V.Of(1), default));
        }
    }

    /// <summary>x becomes 1 where it is p₀ or p₁, and else 0.</summary>
    private readonly struct MarkLimits : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V x = at.Load(0);
            at.Store(0, V.IfEqual(x, at.Parameter(0), V.Of(1), V.IfEqual(x, at.Parameter(1), V.Of(1), default)));
        }
    }
}
