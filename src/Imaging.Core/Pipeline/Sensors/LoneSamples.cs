using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Finds hot and cold samples: those that stand further from their eight neighbours in a plane than the noise and the optics
/// allow. A star's neighbours differ among themselves by a share of its height that its PSF fixes. A hot pixel's do not.
/// </summary>
internal static class LoneSamples
{
    /// <summary>
    /// The <see cref="Steepness"/> that is assumed where the PSF is not known. It spares a Gaussian point of σ = 0.43 samples.
    /// </summary>
    public const double AnyOptics = 15;

    /// <summary>In standard deviations: how far noise may take a sample, and how far it spreads the neighbours at least.</summary>
    private const double NoiseReach = 5, LeastSpread = 1.5;

    /// <summary>The factor by which a point may be steeper than its PSF says.</summary>
    private const double Leeway = 1.5;

    /// <summary>The same again in the first and last row, since a point beyond a corner shows only its steep flank.</summary>
    private const double AtAnEdge = 3;

    /// <summary>How many times its neighbours' spread a point can stand above them, when it is seen through a kernel.</summary>
    public static double Steepness(NdArray kernel)
    {
        if (PlaneOf(kernel.Space) is not [int down, int across])
            return AnyOptics;
        long[] shape = [.. kernel.Shape.Select((_, axis) => axis == down || axis == across ? 3L : 1)];
        NdArray cross = NdArray.Wrap([0, 0.25, 0, 0.25, 0, 0.25, 0, 0.25, 0], shape);
        NdArray around = new Convolution(kernel.Space, cross.Reshape(kernel.Space.WithShape(shape)), Boundary.Zero).Apply(kernel);
        double drop = (kernel - around).Max() / kernel.Max();
        return Math.Min(AnyOptics, Leeway / Math.Max(1 - drop, 1e-3));
    }

    /// <summary>A copy of a picture with NaN at its lone samples; null if it has no planes.</summary>
    /// <param name="picture">A NaN in it is nobody's neighbour.</param>
    /// <param name="sensor">Its noise.</param>
    /// <param name="steepness">From its PSF.</param>
    public static NdArray? Mark(NdArray picture, Sensor sensor, double steepness)
    {
        if (PlaneOf(picture.Space) is not [int down, int across])
            return null;
        using NdArray higher = picture.Like(), lower = picture.Like();
        Launch.Over<Ungrouped<SortPair>>(Along(across), [higher, lower, picture]);

        // Two bad samples may touch. Only a PSF can tell them from the end of a thin line.
        double allowsPairs = steepness < AnyOptics ? 1 : 0;
        NdArray marked = picture.Like();
        Launch.Over<Ungrouped<Judge>>(
            Along(down), [marked, picture, higher, lower], sensor.Gain, sensor.Offset, sensor.ReadNoise, steepness, allowsPairs);
        return marked;

        Grid Along(int axis) => Grid.Linked(picture.Space, [(axis, 1, 0)], periodic: false);
    }

    private static int[] PlaneOf(Space space) => [.. space.AxesOf(AxisRole.Space).Where(axis => space.Shape[axis] > 2).TakeLast(2)];

    [MethodImpl(AggressiveInlining)]
    private static V Before<V, S>(ref S at, int array)
        where V : struct, ILanes<V>
        where S : struct, ISite<V> => V.IfEqual(at.WeightBefore(0), default, V.Of(double.NaN), at.Previous(array, 0));

    [MethodImpl(AggressiveInlining)]
    private static V After<V, S>(ref S at, int array)
        where V : struct, ILanes<V>
        where S : struct, ISite<V> => V.IfEqual(at.WeightAfter(0), default, V.Of(double.NaN), at.Next(array, 0));

    /// <summary>The higher and the lower of each sample's two neighbours in its row. One stands in for the other if that is missing.</summary>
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
    /// the steepness, and whether a sample is measured from its second neighbour instead of its nearest.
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

            // The variance is taken halfway, as a stabilising transform would take it.
            V slope = at.Parameter(3) * V.Max(spread, V.Of(LeastSpread) * Deviation<V, S>(ref at, nearest));
            slope = V.IfEqual(at.WeightBefore(0) * at.WeightAfter(0), default, V.Of(AtAnEdge) * slope, slope);
            V allowed = V.MultiplyAdd(V.Of(NoiseReach), Deviation<V, S>(ref at, V.Of(0.5) * (y + nearest)), slope);
            V judged = V.IfLess(allowed, V.Abs(y - nearest), V.Of(double.NaN), y);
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
