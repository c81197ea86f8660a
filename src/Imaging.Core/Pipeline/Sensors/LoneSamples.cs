using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Finds hot and cold samples: those that stand further from their eight neighbours in a plane than the noise and the optics
/// allow. A star's neighbours differ among themselves by a share of its height that its PSF fixes. A hot pixel's do not.
/// </summary>
internal static class LoneSamples
{
    /// <summary>
    /// The <see cref="Steepness"/> that is assumed where the PSF is not known. It spares a bright Gaussian point of σ = 0.43.
    /// </summary>
    public const double AnyOptics = 15;

    /// <summary>In standard deviations: how far noise may take a sample, and the range of its neighbours' usual spread.</summary>
    private const double NoiseReach = 5, LeastSpread = 1.5, MostSpread = 2.5;

    /// <summary>The steepness that is allowed over a spread which noise could explain.</summary>
    private const double NoiseSteepness = 3;

    /// <summary>The factor by which a point may be steeper than its PSF says.</summary>
    private const double Leeway = 2;

    /// <summary>The same again at the picture's edges, since a point beyond one shows only its steep flank.</summary>
    private const double AtAnEdge = 3;

    /// <summary>
    /// The least distance of a bad sample, over the contrast. Without a PSF it must exceed a photograph's highlights.
    /// </summary>
    private const double LeastWithPsf = 0.25, LeastWithoutPsf = 2;

    /// <summary>The steepness of a Gaussian of σ = 1 or more.</summary>
    private const double SmoothPsf = 3.5;

    /// <summary>The steepnesses that are tried on a PSF start here, and grow by this factor.</summary>
    private const double Gentlest = 1.2, Growth = 1.4;

    /// <summary>What is below this share of a PSF's peak is taken to be lost in the noise.</summary>
    private const double Faintest = 0.002;

    /// <summary>How many times its neighbours' spread a point can stand above them, when it is seen through a kernel.</summary>
    /// <param name="kernel">On the host.</param>
    public static double Steepness(NdArray kernel)
    {
        int[] axes = kernel.Space.AxesOf(AxisRole.Space);
        if (axes.Length < 2)
            return AnyOptics;

        // The brightest along the other axes is the plane of focus. Zeros around it keep its edges from being excused.
        NdArray plane = kernel;
        for (int axis = kernel.Space.Rank - 1; axis >= 0; axis--)
            plane = axes.AsSpan(^2..).Contains(axis) ? plane : plane.Max(axis);
        NdArray point = new Pad(plane.Space, width: 2).Apply(plane).To(ElementType.Float32);
        var quiet = new Sensor(0, 0, Faintest * point.Max());
        for (double steepness = Gentlest; Leeway * steepness < AnyOptics; steepness *= Growth)
        {
            if (Mark(point, quiet, steepness, contrast: 0)!.IsFinite())
                return Leeway * steepness;
        }

        return AnyOptics;
    }

    /// <summary>A copy of a picture with NaN at its lone samples; null if it has no planes.</summary>
    /// <param name="picture">A NaN in it is nobody's neighbour.</param>
    /// <param name="sensor">Its noise.</param>
    /// <param name="steepness">From its PSF.</param>
    /// <param name="contrast">The standard deviation of its values. A sample that stands out by much less does no harm.</param>
    public static NdArray? Mark(NdArray picture, Sensor sensor, double steepness, double contrast)
    {
        if (PlaneOf(picture.Space) is not [int down, int across])
            return null;
        using NdArray higher = picture.Like(), lower = picture.Like();
        Launch.Over<Ungrouped<SortPair>>(Grid.Linked(picture.Space, [(across, 1, 0)], periodic: false), [higher, lower, picture]);

        // Two bad samples may touch. Only a smooth PSF can tell them from the end of a thin line.
        double allowsPairs = steepness <= SmoothPsf ? 1 : 0;
        double least = contrast * (steepness < AnyOptics ? LeastWithPsf : LeastWithoutPsf);
        NdArray marked = picture.Like();
        Launch.Over<Ungrouped<Judge>>(
            Grid.Linked(picture.Space, [(down, 1, 0), (across, 1, 0)], periodic: false),
            [marked, picture, higher, lower],
            [sensor.Gain, sensor.Offset, sensor.ReadNoise, steepness, allowsPairs, least]);
        return marked;
    }

    private static int[] PlaneOf(Space space) =>
        [.. space.AxesOf(AxisRole.Space).Where(axis => space.Shape[axis] > 2).TakeLast(2)];

    [MethodImpl(AggressiveInlining)]
    private static V Before<V, S>(ref S at, int array)
        where V : struct, ILanes<V>
        where S : struct, ISite<V> => V.IfEqual(at.WeightBefore(0), default, V.Of(double.NaN), at.Previous(array, 0));

    [MethodImpl(AggressiveInlining)]
    private static V After<V, S>(ref S at, int array)
        where V : struct, ILanes<V>
        where S : struct, ISite<V> => V.IfEqual(at.WeightAfter(0), default, V.Of(double.NaN), at.Next(array, 0));

    /// <summary>
    /// The higher and the lower of each sample's two neighbours in its row. One stands in for the other if that is missing.
    /// </summary>
    private readonly struct SortPair : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V before = Before<V, S>(ref at, 2), after = After<V, S>(ref at, 2);
            V left = V.IfEqual(before, before, before, after), right = V.IfEqual(after, after, after, before);
            at.Store(0, V.Max(left, right));
            at.Store(1, V.Min(left, right));
        }
    }

    /// <summary>
    /// The arrays are the result, the picture, and the two of <see cref="SortPair"/>. The parameters are the sensor's three,
    /// the steepness, whether a sample is measured from its second neighbour instead of its nearest, and the least distance.
    /// </summary>
    private readonly struct Judge : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            var ends = new Ends<V>();
            ends.Add(at.Load(2));
            ends.Add(at.Load(3));
            ends.Add(Before<V, S>(ref at, 1));
            ends.Add(Before<V, S>(ref at, 2));
            ends.Add(Before<V, S>(ref at, 3));
            ends.Add(After<V, S>(ref at, 1));
            ends.Add(After<V, S>(ref at, 2));
            ends.Add(After<V, S>(ref at, 3));

            V y = at.Load(1), spread = ends.SecondHighest - ends.SecondLowest;
            V top = V.IfEqual(at.Parameter(4), default, ends.Highest, ends.SecondHighest);
            V bottom = V.IfEqual(at.Parameter(4), default, ends.Lowest, ends.SecondLowest);
            V nearest = V.Max(bottom, V.Min(top, y));

            // What the noise alone spreads them by says nothing of a steep point.
            V deviation = Deviation<V, S>(ref at, nearest);
            V ofNoise = V.Min(at.Parameter(3), V.Of(NoiseSteepness)) * V.Max(spread, V.Of(LeastSpread) * deviation);
            V slope = V.Max(ofNoise, at.Parameter(3) * (spread - (V.Of(MostSpread) * deviation)));
            V isInside = at.WeightBefore(0) * at.WeightAfter(0) * at.WeightBefore(1) * at.WeightAfter(1);
            slope = V.IfEqual(isInside, default, V.Of(AtAnEdge) * slope, slope);

            // The variance is taken halfway, as a stabilising transform would take it.
            V allowed = V.MultiplyAdd(V.Of(NoiseReach), Deviation<V, S>(ref at, V.Of(0.5) * (y + nearest)), slope);
            V judged = V.IfLess(V.Max(allowed, at.Parameter(5)), V.Abs(y - nearest), V.Of(double.NaN), y);
            at.Store(0, V.IfLess(spread, default, y, judged));
        }

        [MethodImpl(AggressiveInlining)]
        private static V Deviation<V, S>(ref S at, V level)
            where V : struct, ILanes<V>
            where S : struct, ISite<V> =>
            V.Sqrt(V.MultiplyAdd(at.Parameter(0), V.Max(level - at.Parameter(1), default), at.Parameter(2) * at.Parameter(2)));
    }

    /// <summary>The two highest and the two lowest of some values that are not NaN.</summary>
    private struct Ends<V>
        where V : struct, ILanes<V>
    {
        public V Highest, SecondHighest, Lowest, SecondLowest;

        [MethodImpl(AggressiveInlining)]
        public Ends()
        {
            Highest = SecondHighest = V.Of(double.NegativeInfinity);
            Lowest = SecondLowest = V.Of(double.PositiveInfinity);
        }

        [MethodImpl(AggressiveInlining)]
        public void Add(V value)
        {
            V high = V.IfEqual(value, value, value, V.Of(double.NegativeInfinity));
            V low = V.IfEqual(value, value, value, V.Of(double.PositiveInfinity));
            SecondHighest = V.Max(SecondHighest, V.Min(Highest, high));
            Highest = V.Max(Highest, high);
            SecondLowest = V.Min(SecondLowest, V.Max(Lowest, low));
            Lowest = V.Min(Lowest, low);
        }
    }
}
