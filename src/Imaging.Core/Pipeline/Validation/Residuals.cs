using Imaging.Kernels;

namespace Imaging;

/// <summary>Sums over the data less the model, in units of the sensor's deviation.</summary>
/// <param name="Squares">Of those residuals.</param>
/// <param name="Products">Of each with its next neighbours in the plane, over the number of those.</param>
/// <param name="Expected">What noise alone would make of the squares.</param>
/// <param name="Bulk">
/// The squares, each capped if the sensor shows no gain. A few bright stars may then have photon noise that is not modelled.
/// </param>
internal sealed record Residuals(double Squares, double Products, double Expected, double Bulk)
{
    /// <summary>That cap, in deviations.</summary>
    private const double Cap = 4;

    /// <summary>A variance is raised by that of this many photons, or one photon in the dark would outweigh all else.</summary>
    private const double LeastPhotons = 0.25;

    /// <summary>Their size over the noise's.</summary>
    public double Ratio => Expected > 0 ? Math.Sqrt(Squares / Expected) : 0;

    public double BulkRatio => Expected > 0 ? Math.Sqrt(Bulk / Expected) : 0;

    public double Correlation => Squares > 0 ? Products / Squares : 0;

    public static Residuals operator +(Residuals a, Residuals b) =>
        new(a.Squares + b.Squares, a.Products + b.Products, a.Expected + b.Expected, a.Bulk + b.Bulk);

    /// <summary>Measures a picture's residuals.</summary>
    /// <param name="data">With NaN where it has no weight.</param>
    /// <param name="expected">What the result predicts of it. It is replaced by the residuals.</param>
    /// <param name="sensor">The noise.</param>
    /// <param name="ceiling">The level of saturated samples, which do not count.</param>
    public static Residuals Of(NdArray data, NdArray expected, Sensor sensor, double? ceiling)
    {
        double highest = ceiling is { } top ? data.Type.Round(top) : double.PositiveInfinity;
        ReadOnlySpan<double> parameters = [sensor.Gain, sensor.Offset, sensor.ReadNoise, highest];
        double count = Launch.Reduce<Census>([expected, data], parameters).First;
        Launch.Map<Whiten>([expected, data], parameters);

        double squares = expected.Dot(expected);
        double bulk = sensor.Gain > 0 ? squares : Launch.Reduce<CappedSquares>([expected]).First;
        return new(squares, ProductsOf(expected), count, bulk);
    }

    /// <summary>
    /// The sum of each value times its next neighbours in the plane, over the number of those. White noise adds nothing.
    /// </summary>
    public static double ProductsOf(NdArray values)
    {
        int[] plane = [.. values.Space.AxesOf(AxisRole.Space).Where(axis => values.Shape[axis] > 1).TakeLast(2)];
        return plane.Sum(Along) / Math.Max(1, plane.Length);

        double Along(int axis) =>
            Launch.ReduceOver<Ungrouped<WithNext>>(Grid.Linked(values.Space, [(axis, 1, 0)], periodic: false), [values]).First;
    }

    public static Residuals Read(BinaryReader file) =>
        new(file.ReadDouble(), file.ReadDouble(), file.ReadDouble(), file.ReadDouble());

    public void Write(BinaryWriter file) => Array.ForEach([Squares, Products, Expected, Bulk], file.Write);

    /// <summary>A value where the sample counts, and else zero.</summary>
    [MethodImpl(AggressiveInlining)]
    private static V IfCounted<V, S>(ref S at, V value)
        where V : struct, ILanes<V>
        where S : struct, ISite<V>
    {
        V y = at.Load(1);
        return V.IfEqual(y, y, V.IfLess(y, at.Parameter(3), value, default), default);
    }

    [MethodImpl(AggressiveInlining)]
    private static V Variance<V, S>(ref S at, V morePhotons)
        where V : struct, ILanes<V>
        where S : struct, ISite<V>
    {
        V light = V.MultiplyAdd(morePhotons, at.Parameter(0), V.Max(at.Load(0) - at.Parameter(1), default));
        return V.MultiplyAdd(at.Parameter(0), light, at.Parameter(2) * at.Parameter(2));
    }

    private readonly struct Census : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) =>
            at.Add(0, IfCounted(ref at, Variance<V, S>(ref at, default) / Variance(ref at, V.Of(LeastPhotons))));
    }

    private readonly struct Whiten : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) =>
            at.Store(0, IfCounted(ref at, (at.Load(1) - at.Load(0)) / V.Sqrt(Variance(ref at, V.Of(LeastPhotons)))));
    }

    private readonly struct CappedSquares : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Add(0, V.Min(at.Load(0) * at.Load(0), V.Of(Cap * Cap)));
    }

    private readonly struct WithNext : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) =>
            at.Add(0, V.IfEqual(at.WeightAfter(0), default, default, at.Load(0) * at.Next(0, 0)));
    }
}
