using Imaging.Kernels;

namespace Imaging.Tomography;

/// <summary>Turns a detector's counts into the share of the beam that came through.</summary>
internal static class FlatField
{
    /// <summary>Stands in for a count at or below the dark level, whose logarithm is not finite.</summary>
    public const double Least = 1e-4;

    /// <summary>A pixel that responds with less than this share of its row's median is dead.</summary>
    private const double Dead = 0.1;

    /// <summary>Without flats, data whose brightest pixel is no more than this is taken to be shares already.</summary>
    private const double LargestShare = 2;

    /// <param name="counts">The projections.</param>
    /// <param name="flats">Null if the counts are already shares, or if the brightest of them show the open beam.</param>
    /// <param name="darks">Null for zero.</param>
    /// <param name="warnings">Hears of what was replaced.</param>
    public static NdArray Apply(NdArray counts, NdArray? flats, NdArray? darks, List<string> warnings)
    {
        var views = new Sum(Sinogram.Require(counts).Space, 0);
        Space frame = views.Range.To(counts.Device.Widest);
        using NdArray dark = darks is null ? new NdArray(frame) : Median(darks, frame, "darks");
        NdArray result = Spread(dark);
        result.SetCombination(1, counts, -1, result);
        using NdArray gain = flats is null
            ? NdArray.Full(frame, OpenBeam(result, warnings))
            : Median(flats, frame, "flats") - dark;
        if (2 * gain.Count<RealKernels.Above>(0) <= gain.Length)
            throw new ArgumentException("The flats are no brighter than the darks. Check that the two are not swapped.");
        using (NdArray scale = Spread(gain.Map<Reciprocal>()))
            result.SetProduct(result, scale);
        int dead = MendDeadPixels(result, gain);
        if (dead > 0)
            warnings.Add($"{dead} detector pixels hardly respond to the beam, and took their neighbours' values.");

        CheckDarkCounts(result, warnings);
        using (result)
            return result.Clamp(Least, double.PositiveInfinity);

        NdArray Spread(NdArray values) => views.Adjoint(values.On(counts.Type));
    }

    /// <summary>The same frames along a first axis, once they are known to fit a projection.</summary>
    public static NdArray Stacked(NdArray frames, Space frame, string name)
    {
        long[] shape = [.. frames.Shape.Where(length => length > 1)];
        long[] wanted = [.. frame.Shape.Where(length => length > 1)];
        if (!shape.SequenceEqual(wanted) && !shape.Skip(1).SequenceEqual(wanted))
        {
            throw new ArgumentException(
                $"The {name} are {string.Join('×', frames.Shape)}, but a projection is {string.Join('×', frame.Shape)}.");
        }

        return frames.RequireReal("Tomography").RequireFinite($"The array of {name}").Reshape([-1, .. frame.Shape]);
    }

    /// <summary>The median of some frames, on a frame's device and in its precision.</summary>
    public static NdArray Median(NdArray frames, Space frame, string name)
    {
        NdArray stack = Stacked(frames, frame, name).On(frames.Type.IsDouble ? frame.Type : frames.Type, frame.Device);
        using NdArray lower = stack.AtRank(0, (stack.Shape[0] - 1) / 2).On(frame.Type);
        using NdArray upper = stack.AtRank(0, stack.Shape[0] / 2).On(frame.Type);
        return NdArray.Uninitialized(frame).SetCombination(0.5, lower, 0.5, upper);
    }

    public static double OpenBeam(NdArray counts, List<string> warnings)
    {
        double brightest = counts.Mean(0).Max();
        if (brightest <= LargestShare)
            return 1;
        warnings.Add(
            Invariant($"There are no flats, so the open beam was taken to be {brightest:G5}, the mean of the brightest pixel."));
        return brightest;
    }

    private static void CheckDarkCounts(NdArray shares, List<string> warnings)
    {
        long count = shares.Count<RealKernels.Below>(shares.Type.Round(Least));
        if (2 * count > shares.Length)
        {
            throw new ArgumentException(
                "Most counts are at or below the dark level. Check the darks and flats, and that the data is intensities.");
        }

        if (count > 0)
        {
            warnings.Add(Invariant(
                $"{count} counts are at or below the dark level, and were taken as {Least} of the beam. Expect streaks."));
        }
    }

    /// <summary>
    /// Gives each dead pixel the mean of the nearest in its row that respond, before and after it, and counts them.
    /// </summary>
    private static int MendDeadPixels(NdArray shares, NdArray gain)
    {
        int bins = (int)shares.Shape[^1];
        int mended = 0;
        NdArray rows = gain.Reshape(-1, bins);
        NdArray columns = shares.Reshape(shares.Shape[0], gain.Length);
        using NdArray medians = rows.AtRank(1, Quantile.Rank(0.5, bins));
        using NdArray least = new Sum(rows.Space, 1).Adjoint((Dead * medians).Clamp(0, double.PositiveInfinity));
        using NdArray living = rows.Map<RealKernels.Above>(least);

        // Only the rows that have a dead pixel come to the host.
        foreach ((int row, double count) in Host.Read(living.Sum(1)).Index())
        {
            if (count == 0 || count == bins)
                continue;
            double[] marks = Host.Read(living.Stretch((long)row * bins, bins));
            int[] good = [.. Enumerable.Range(0, bins).Where(bin => marks[bin] != 0)];
            foreach (int bin in Enumerable.Range(0, bins).Except(good))
            {
                int next = ~Array.BinarySearch(good, bin);
                using NdArray before = Column(row, good[Math.Max(next - 1, 0)]);
                using NdArray after = Column(row, good[Math.Min(next, good.Length - 1)]);
                columns.SetSlice([0, ((long)row * bins) + bin], 0.5 * (before + after));
                mended++;
            }
        }

        return mended;

        NdArray Column(long row, int bin) => columns.Slice([0, (row * bins) + bin], [shares.Shape[0], 1]);
    }

    /// <summary>1/x where x is positive, else 0.</summary>
    private readonly struct Reciprocal : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.IfLess(default, x, V.Of(1) / x, default);
    }
}
