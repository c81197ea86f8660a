using System.Numerics;

namespace Imaging.Tomography;

/// <summary>
/// Finds the rotation axis from a scan's symmetry: the view at θ + 180° is that at θ, mirrored about the axis. Each measure of
/// that is a cross-correlation in twice the centre, so one spectrum gives it at every centre, to any fraction of a bin.
/// </summary>
internal static class RotationCenter
{
    /// <summary>The standard deviation, in bins, of the smoothing that keeps noise out.</summary>
    private const double Blur = 1.5;

    // A smaller scan shows too little of its symmetry.
    private const int LeastDegrees = 170, LeastViews = 8, LeastBins = 8;

    // For an offset detector the match is repeated on the bins that have a mirror image, which fade out over a few bins.
    private const int OffsetRounds = 3, OffsetFade = 3;

    /// <summary>The largest radius of an object, as a share of the bins, with a tenth to spare.</summary>
    private const double ObjectRadius = 0.55;

    /// <param name="sinogram">Of float64 on the host: (angle, bin).</param>
    /// <param name="g">With its angles.</param>
    /// <returns>Null if the angles span too little, or there is nothing to see.</returns>
    public static double? Find(NdArray sinogram, ScanGeometry g)
    {
        var views = new ViewCoverage(g.Angles, 360);
        int bins = (int)sinogram.Shape[1], length = 2 * bins;
        bool showsEnough = views.Arc >= LeastDegrees && g.Angles.Count >= LeastViews && bins >= LeastBins;
        if (!showsEnough)
            return null;

        int half = Math.Max(4, (int)Math.Round(180 * g.Angles.Count / views.Arc));
        NdArray slopes = EvenSlopes(sinogram, g, views, half, length);
        double? center = BestMatch(slopes, views.IsWhole, half);
        if (!views.IsWhole)
            return center;

        // What an offset detector sees on only one side of the axis has no mirror image, and would draw the match toward it.
        for (int round = 0; round < OffsetRounds && center is { } guess; round++)
        {
            double overlap = Math.Min(guess, bins - 1 - guess);
            if (overlap >= RayRedundancy.OffsetBelow * bins)
                break;
            NdArray window = NdArray.Wrap([.. Enumerable.Range(0, length).Select(Mirrored)]);
            center = BestMatch(slopes * new Sum(slopes.Space, 0).Adjoint(window), whole: true, half);

            double Mirrored(int bin) => Math.Clamp((overlap - Math.Abs(bin + 0.5 - guess)) / OffsetFade, 0, 1);
        }

        return center;
    }

    /// <summary>The peak of the correlation, first to a whole bin and then in ever finer steps.</summary>
    private static double? BestMatch(NdArray slopes, bool whole, int half)
    {
        Complex[] cross = CrossSpectrum(slopes, whole, half);
        int bins = cross.Length, length = 2 * bins;
        double best = Enumerable.Range(1, bins - 2).MaxBy(bin => Match(bin));
        for (double step = 0.25; step > 0.002; step /= 4)
            best = Enumerable.Range(-4, 9).Select(k => best + (k * step)).MaxBy(Match);
        return Match(best) > 0 ? Math.Round(best, 2) : null;

        double Match(double center)
        {
            // The slope between two bins lies half a bin after the first.
            double lag = (2 * center) - 1;
            double sum = 0;
            for (int f = 1; f < bins; f++)
                sum += (cross[f] * Complex.FromPolarCoordinates(1, 2 * Math.PI * f * lag / length)).Real;
            return sum;
        }
    }

    /// <summary>
    /// The spectrum of the smoothed correlation of the slopes with their mirror image, which changes their sign.
    /// </summary>
    private static Complex[] CrossSpectrum(NdArray slopes, bool whole, int half)
    {
        int length = (int)slopes.Shape[1], bins = length / 2, turn = 2 * half;
        Complex[] spectrum = new FourierTransform(slopes.Space, whole ? [1] : [0, 1]).Apply(slopes).ToArray<Complex>();
        var cross = new Complex[bins];
        for (int f = 1; f < bins; f++)
        {
            // Half a turn with its mirror image must make a whole one without a seam. An object of radius R has no energy at
            // angular frequencies above Rω, where a seam has much (Vo et al., 2014).
            double omega = 2 * Math.PI * f / length;
            double seamAbove = 2 + (ObjectRadius * bins * omega);
            for (int k = 0; k < turn; k++)
            {
                if (whole)
                    cross[f] -= At(k, f) * At((k + half) % turn, f);
                else if (Math.Min(k, turn - k) > seamAbove)
                    cross[f] += (k % 2 == 0 ? 1 : -1) * At(k, f) * Complex.Conjugate(At(k, length - f));
            }

            cross[f] *= Math.Exp(-Math.Pow(Blur * omega, 2));
        }

        return cross;

        Complex At(int row, int frequency) => spectrum[(row * length) + frequency];
    }

    /// <summary>
    /// The differences between neighbouring bins, which have no step where a detector ends, for parallel rays at even angles
    /// over a whole turn. What the scan does not cover is zero.
    /// </summary>
    private static NdArray EvenSlopes(NdArray sinogram, ScanGeometry g, ViewCoverage views, int half, int length)
    {
        var slopes = new NdArray(new Space(2 * half, length).To(ElementType.Float64));
        double[] values = sinogram.ToArray<double>();
        int bins = (int)sinogram.Shape[1];
        double[] places = [.. views.Order.Select(view => views.Places[view])];
        double first = views.IsWhole ? places[0] : ((views.Arc - 180) / 2) + (90.0 / half);
        HostWork.For(Device.Cpu, views.IsWhole ? 2 * half : half, k =>
        {
            double degrees = first + (180.0 * k / half);
            Span<double> line = slopes.AsSpan<double>(k * length, bins - 1);
            for (int bin = 0; bin < line.Length; bin++)
                line[bin] = ParallelRay(degrees, bin + 1) - ParallelRay(degrees, bin);
        });
        return slopes;

        // It is interpolated between the two views in which the bin's ray has nearly that direction.
        double ParallelRay(double degrees, int bin)
        {
            double place = degrees + double.RadiansToDegrees(g.FanAngle(bin - ((bins - 1) / 2.0)));
            if (views.IsWhole)
                place = (place + 360) % 360;
            int found = Array.BinarySearch(places, place);
            int after = Math.Clamp(found < 0 ? ~found : found, 1, places.Length - 1);
            int before = after - 1;
            double share = Math.Clamp((place - places[before]) / Math.Max(1e-9, places[after] - places[before]), 0, 1);
            return double.Lerp(values[(views.Order[before] * bins) + bin], values[(views.Order[after] * bins) + bin], share);
        }
    }
}
