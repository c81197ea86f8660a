using Imaging.Kernels;

namespace Imaging.Tomography;

/// <summary>
/// What raw scans need before a reconstruction. Each takes (angle, bin) or (angle, row, bin), on any device.
/// </summary>
public static class Sinogram
{
    private const int StripeWindow = 11;

    /// <summary>The share of the beam by which a zinger exceeds its neighbours.</summary>
    private const double ZingerExcess = 0.1;

    /// <summary>The most rows whose mean serves to find the centre.</summary>
    private const int CenterRows = 32;

    /// <summary>An object is cut off if both ends of its mean profile exceed this share of the peak.</summary>
    private const double TruncatedAbove = 0.1;

    /// <summary>
    /// The share of the beam that came through: (counts − dark)/(flat − dark). Dead pixels take their neighbours' values.
    /// </summary>
    /// <param name="counts">The projections.</param>
    /// <param name="flats">One frame without the object, or several along a first axis, of which the median is taken.</param>
    /// <param name="darks">The same without the beam; by default zero.</param>
    public static NdArray Transmission(NdArray counts, NdArray flats, NdArray? darks = null) =>
        FlatField.Apply(counts, flats, darks, []);

    /// <summary>
    /// Replaces each sample that is far brighter than its four neighbours in angle and bin, as a stray photon leaves it.
    /// </summary>
    public static NdArray RemoveZingers(NdArray transmission)
    {
        Space space = Require(transmission).Space;
        int binAxis = space.Rank - 1;
        long[] margin = space.Rank == 3 ? [1, 0, 1] : [1, 1];
        using NdArray padded = new Pad(space, margin, margin, Boundary.Reflect).Apply(transmission);
        using NdArray before = Neighbour(0, -1), after = Neighbour(0, 1);
        using NdArray left = Neighbour(binAxis, -1), right = Neighbour(binAxis, 1);
        NdArray result = transmission.Like();
        Launch.Map<Despeckle>([result, transmission, before, after, left, right], ZingerExcess);
        return result;

        NdArray Neighbour(int axis, int step)
        {
            long[] start = [.. margin];
            start[axis] += step;
            return padded.Slice(start, space.Shape.AsSpan());
        }
    }

    /// <summary>Paganin's filter for one material, 1/(1 + L²k²) on each projection, in its form for discrete pixels.</summary>
    /// <param name="transmission">The projections before the logarithm.</param>
    /// <param name="length">L = √(δ/β · wavelength · distance / 4π), in pixels.</param>
    public static NdArray Paganin(NdArray transmission, double length)
    {
        Space space = Require(transmission).Space;
        var d = new FiniteDifference(space, Boundary.Reflect, [.. Enumerable.Range(1, space.Rank - 1)]);
        using var workspace = new Workspace();
        double shift = Math.Pow(LeafFunctional.Positive(length, "Paganin's length"), -2);
        NdArray result = new GramFilter(d, d.Structure.GramDiagonal!).Solve(transmission, shift, transmission.Like(), workspace);
        return result.SetScaled(shift, result);
    }

    /// <summary>
    /// Removes what a bin has at every angle and its neighbours lack, which would become a ring. A real feature goes too if it is
    /// centred on the axis and under 6 bins thick.
    /// </summary>
    public static NdArray RemoveStripes(NdArray integrals)
    {
        using NdArray means = Require(integrals).Mean(0), medians = means.Like();
        long bins = integrals.Shape[^1], rows = means.Length / bins;

        // The window shrinks toward the ends of a row, so each bin there is a stretch of its own.
        for (long bin = 0, length; bin < bins; bin += length)
        {
            long reach = Math.Min(StripeWindow / 2, Math.Min(bin, bins - 1 - bin));
            length = reach == StripeWindow / 2 ? bins - (2 * reach) : 1;
            long[] corners = [.. WindowSums.Box(new Run(rows, bins)).Select(row => row + bin - reach)];
            var windows = new WindowSums(corners, WindowSums.Box(new Run(length, 1), new Run((2 * reach) + 1, 1)));
            using NdArray near = windows.Of(means);
            using NdArray middles = near.Reshape(rows, length, -1).AtRank(2, reach).On(means.Type);
            medians.Reshape(rows, bins).SetSlice([0, bin], middles);
        }

        NdArray result = new Sum(integrals.Space, 0).Adjoint(means - medians);
        return result.SetCombination(1, integrals, -1, result);
    }

    /// <summary>The bin, from 0, on which the rotation axis falls. The scan must span about 180° or more.</summary>
    public static double FindCenter(NdArray integrals, ScanGeometry geometry)
    {
        RequireAngles(Require(integrals).Shape[0], geometry.Validated().Angles);
        return TryFindCenter(integrals, geometry)
            ?? throw new ArgumentException("The centre cannot be found: that takes about 180° of views of some object.");
    }

    internal static double? TryFindCenter(NdArray integrals, ScanGeometry geometry)
    {
        // A mean of rows is the sinogram of a mean of slices. In a cone, only those level with the source are.
        long views = integrals.Shape[0], bins = integrals.Shape[^1];
        long rows = integrals.Space.Rank == 3 ? integrals.Shape[1] : 1;
        long wanted = geometry.Beam == Beam.Cone ? 2 : rows / 2;
        long count = Math.Clamp(wanted, 1, Math.Min(rows, CenterRows));
        double centerRow = geometry.CenterRow ?? (rows - 1) / 2.0;
        long first = Math.Clamp((long)(centerRow + 1 - (count / 2.0)), 0, rows - count);
        using NdArray middle = integrals.Reshape(views, rows, -1).Slice([0, first, 0], [views, count, bins]);
        return RotationCenter.Find(middle.Mean(1).OnHost().To(ElementType.Float64), geometry);
    }

    /// <summary>Whether the object reaches beyond both sides of the detector.</summary>
    internal static bool IsTruncated(NdArray integrals)
    {
        using NdArray profile = integrals.Reshape(-1, integrals.Shape[^1]).Mean(0);
        return Math.Min(profile[0], profile[profile.Length - 1]) > TruncatedAbove * profile.Max();
    }

    internal static void RequireAngles(long views, IReadOnlyList<double> angles)
    {
        if (angles.Count != views)
        {
            throw new ArgumentException(
                $"There are {angles.Count} angles, but {views} views along the data's first axis. Give one angle for each.");
        }

        if (views >= 8 && angles.Max() - angles.Min() <= 2.01 * Math.PI)
        {
            throw new ArgumentException(Invariant(
                $"The angles run from {angles.Min():G3} to {angles.Max():G3}, which looks like radians. Give degrees."));
        }
    }

    internal static NdArray Require(NdArray data) => data.Space.Rank is 2 or 3
        ? data.RequireReal("Tomography").RequireFinite("The scan")
        : throw new ArgumentException($"A scan has the axes (angle, bin) or (angle, row, bin), unlike {data.Space}.");

    private readonly struct Despeckle : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V sample = at.Load(1), left = at.Load(4), right = at.Load(5);
            V brightest = V.Max(V.Max(at.Load(2), at.Load(3)), V.Max(left, right));
            at.Store(0, V.IfLess(brightest + at.Parameter(0), sample, V.Of(0.5) * (left + right), sample));
        }
    }
}
