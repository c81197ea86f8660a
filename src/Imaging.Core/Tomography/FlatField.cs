namespace Imaging.Tomography;

/// <summary>Turns a detector's counts into the share of the beam that came through.</summary>
internal static class FlatField
{
    /// <summary>Stands in for a count at or below the dark level, whose logarithm is not finite.</summary>
    public const double Least = 1e-4;

    /// <summary>A pixel that responds with less than this share of its row's median is dead.</summary>
    private const double Dead = 0.1;

    /// <param name="counts">The projections.</param>
    /// <param name="flats">Null if the counts are already shares, or if the brightest of them show the open beam.</param>
    /// <param name="darks">Null for zero.</param>
    /// <param name="warnings">Hears of what was replaced.</param>
    public static NdArray Apply(NdArray counts, NdArray? flats, NdArray? darks, List<string> warnings)
    {
        var views = new Sum(Sinogram.Require(counts).Space, 0);
        double[] dark = darks is null ? new double[views.Range.Length] : Median(darks, views.Range, "darks");
        double[] gain = flats is null ? [.. dark.Select(_ => 0.0)] : [.. Median(flats, views.Range, "flats").Zip(dark, (open, shut) => open - shut)];
        NdArray result = Spread(dark);
        result.SetCombination(1, counts, -1, result);
        if (flats is null)
            Array.Fill(gain, OpenBeam(result, warnings));

        int[] living = Living(gain, (int)counts.Shape[^1]);
        using (NdArray scale = Spread([.. gain.Select(value => value > 0 ? 1 / value : 0)]))
            result.SetProduct(result, scale);
        int[] dead = [.. Enumerable.Range(0, gain.Length).Where(pixel => living[2 * pixel] != pixel)];
        NdArray columns = result.Reshape(counts.Shape[0], gain.Length);
        foreach (int pixel in dead)
            columns.SetSlice([0, pixel], 0.5 * (Column(living[2 * pixel]) + Column(living[(2 * pixel) + 1])));
        if (dead.Length > 0)
            warnings.Add($"{dead.Length} detector pixels hardly respond to the beam, and took their neighbours' values.");

        using NdArray dim = Masks.Below(result, Least);
        long count = (long)dim.Sum();
        if (2 * count > result.Length)
            throw new ArgumentException("Most counts are at or below the dark level. Check the darks and flats, and that the data is intensities.");
        if (count > 0)
            warnings.Add(Invariant($"{count} counts are at or below the dark level, and were taken as {Least} of the beam. Expect streaks."));
        using (result)
            return result.Clamp(Least, double.PositiveInfinity);

        NdArray Spread(double[] frame) => views.Adjoint(NdArray.Wrap(frame, views.Range.Shape.AsSpan()).To(counts.Type).On(counts.Device));

        NdArray Column(int pixel) => columns.Slice([0, pixel], [counts.Shape[0], 1]);
    }

    public static double[] Median(NdArray frames, Space frame, string name)
    {
        long[] shape = [.. frames.Shape.Where(length => length > 1)], wanted = [.. frame.Shape.Where(length => length > 1)];
        if (!shape.SequenceEqual(wanted) && !shape.Skip(1).SequenceEqual(wanted))
            throw new ArgumentException($"The {name} are {string.Join('×', frames.Shape)}, but a projection is {string.Join('×', frame.Shape)}.");
        double[] values = Host.Read(frames.RequireReal("Tomography").RequireFinite($"The array of {name}").Reshape(-1, frame.Length).Transpose(1, 0));
        int count = (int)(frames.Length / frame.Length);
        return [.. Enumerable.Range(0, (int)frame.Length).Select(pixel => Middle(values.AsSpan(pixel * count, count)))];

        static double Middle(Span<double> few)
        {
            few.Sort();
            return (few[few.Length / 2] + few[(few.Length - 1) / 2]) / 2;
        }
    }

    public static double OpenBeam(NdArray counts, List<string> warnings)
    {
        double brightest = counts.Mean(0).Max();
        if (brightest <= 2)
            return 1;
        warnings.Add(Invariant($"There are no flats, so the open beam was taken to be {brightest:G5}, the mean of the brightest pixel."));
        return brightest;
    }

    /// <summary>For each pixel, the nearest in its row that respond, before and after it; itself twice if it does.</summary>
    private static int[] Living(double[] gain, int bins)
    {
        if (2 * gain.Count(value => value > 0) <= gain.Length)
            throw new ArgumentException("The flats are no brighter than the darks. Check that the two are not swapped.");
        var nearest = new int[2 * gain.Length];
        for (int row = 0; row < gain.Length; row += bins)
        {
            double least = Math.Max(0, Dead * Quantile.Of([.. gain.AsSpan(row, bins)], 0.5));
            int[] good = [.. Enumerable.Range(row, bins).Where(pixel => gain[pixel] > least)];
            for (int pixel = row; pixel < row + bins; pixel++)
            {
                int at = Array.BinarySearch(good, pixel);
                (nearest[2 * pixel], nearest[(2 * pixel) + 1]) =
                    at >= 0 || good.Length == 0 ? (pixel, pixel) : (good[Math.Max(~at - 1, 0)], good[Math.Min(~at, good.Length - 1)]);
            }
        }

        return nearest;
    }
}
