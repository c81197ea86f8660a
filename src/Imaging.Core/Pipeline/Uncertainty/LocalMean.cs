using Imaging.Kernels;

namespace Imaging;

/// <summary>Gaussian averages over about as many samples in a line, a picture or a volume.</summary>
internal static class LocalMean
{
    /// <summary>The greatest standard deviation of a window, in samples.</summary>
    private const double Widest = 12;

    /// <summary>A Gaussian window averages as well as a box that is this many of its standard deviations long.</summary>
    private static readonly double SpanPerWidth = 2 * Math.Sqrt(Math.PI);

    /// <summary>The space axes that are longer than one sample.</summary>
    public static int[] AxesOf(Space space) => [.. space.AxesOf(AxisRole.Space).Where(axis => space.Shape[axis] > 1)];

    /// <summary>The squares of some real values over a unit.</summary>
    public static NdArray Squares(NdArray values, double unit)
    {
        NdArray scaled = values / unit;
        return scaled.SetProduct(scaled, scaled);
    }

    /// <summary>How many samples a window really holds, when it is asked to hold some.</summary>
    public static double Count(Space space, double samples) =>
        AxesOf(space).Aggregate(1.0, (count, axis) => count * Math.Min(space.Shape[axis], SpanPerWidth * Width(space, samples)));

    /// <summary>The mean of the values around each.</summary>
    /// <param name="values">They are real.</param>
    /// <param name="samples">About how many each mean takes in.</param>
    /// <param name="kinds">Zeros and ones. If they are given, only values of the same kind are averaged together.</param>
    /// <param name="scan">That of a skewed stack, whose window is sheared so that it is round in the specimen.</param>
    public static NdArray Of(NdArray values, double samples, NdArray? kinds = null, Skew? scan = null)
    {
        double width = Width(values.Space, samples);
        NdArray all = Smoothed(values);
        if (kinds is null)
            return all;
        using NdArray marked = values * kinds;
        using NdArray sums = Smoothed(marked);
        using NdArray shares = Smoothed(kinds);
        Launch.Map<OfOwnKind>([all, sums, shares, kinds]);
        return all;

        NdArray Smoothed(NdArray x) =>
            scan is null ? GaussianSmoothing.Of(x, width) : new Convolution(x.Space, scan.Shear(Psf.Gaussian(width))).Apply(x);
    }

    private static double Width(Space space, double samples) =>
        Math.Min(Widest, Math.Pow(samples, 1.0 / Math.Max(1, AxesOf(space).Length)) / SpanPerWidth);

    /// <summary>The arrays are the mean of all values, the part of it that the ones give, their share, and the kinds.</summary>
    private readonly struct OfOwnKind : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V sum = at.Load(1), share = at.Load(2), kind = at.Load(3);
            at.Store(0, V.IfEqual(kind, default, at.Load(0) - sum, sum) / V.IfEqual(kind, default, V.Of(1) - share, share));
        }
    }
}
