using System.Numerics;

namespace Imaging.Tomography;

/// <summary>
/// Finds the rotation axis from a scan's symmetry: the view at θ + 180° is that at θ, mirrored about the axis. Each measure of that is a
/// cross-correlation in twice the centre, so one spectrum gives it at every centre, to any fraction of a bin.
/// </summary>
internal static class RotationCenter
{
    /// <summary>The standard deviation, in bins, of the smoothing that keeps noise out.</summary>
    private const double Blur = 1.5;

    /// <param name="sinogram">Of float64 on the host: (angle, bin).</param>
    /// <param name="g">With its angles.</param>
    /// <returns>Null if the angles span too little, or there is nothing to see.</returns>
    public static double? Find(NdArray sinogram, ScanGeometry g)
    {
        var views = new ViewCoverage(g.Angles, 360);
        int bins = (int)sinogram.Shape[1], length = 2 * bins;
        if (views.Arc < 170 || g.Angles.Count < 8 || bins < 8)
            return null;

        int half = Math.Max(4, (int)Math.Round(180 * g.Angles.Count / views.Arc));
        NdArray slopes = EvenSlopes(sinogram, g, views, half, length);
        double? center = BestMatch(slopes, views.IsWhole, half);

        // What an offset detector sees on only one side of the axis has no mirror image, and would draw the match toward it.
        for (int round = 0; round < 3 && views.IsWhole && center is { } c && Math.Min(c, bins - 1 - c) is var overlap
            && overlap < 0.4 * bins; round++)
        {
            NdArray window = NdArray.Wrap([.. Enumerable.Range(0, length).Select(bin => Math.Clamp((overlap - Math.Abs(bin + 0.5 - c)) / 3, 0, 1))]);
            center = BestMatch(slopes * new Sum(slopes.Space, 0).Adjoint(window), whole: true, half);
        }

        return center;
    }

    private static double? BestMatch(NdArray slopes, bool whole, int half)
    {
        int length = (int)slopes.Shape[1], bins = length / 2;
        Complex[] spectrum = new FourierTransform(slopes.Space, whole ? [1] : [0, 1]).Apply(slopes).ToArray<Complex>();
        var cross = new Complex[bins];
        for (int f = 1; f < bins; f++)
        {
            double omega = 2 * Math.PI * f / length;
            for (int k = 0; k < 2 * half; k++)
            {
                // Half a turn with its mirror image must make a whole one without a seam. An object of radius R has no energy at
                // angular frequencies above Rω, where a seam has much (Vo et al., 2014). Mirroring changes the sign of a slope.
                if (whole)
                    cross[f] -= spectrum[(k * length) + f] * spectrum[((k + half) % (2 * half) * length) + f];
                else if (Math.Min(k, (2 * half) - k) > 2 + (0.55 * bins * omega))
                    cross[f] += (k % 2 == 0 ? 1 : -1) * spectrum[(k * length) + f] * Complex.Conjugate(spectrum[(k * length) + length - f]);
            }

            cross[f] *= Math.Exp(-Math.Pow(Blur * omega, 2));
        }

        // The slope between two bins lies half a bin after the first.
        double Match(double center) => Enumerable.Range(1, bins - 1)
            .Sum(f => (cross[f] * Complex.FromPolarCoordinates(1, 2 * Math.PI * f * ((2 * center) - 1) / length)).Real);
        double best = Enumerable.Range(1, bins - 2).MaxBy(bin => Match(bin));
        for (double step = 0.25; step > 0.002; step /= 4)
            best = Enumerable.Range(-4, 9).Select(k => best + (k * step)).MaxBy(Match);
        return Match(best) > 0 ? Math.Round(best, 2) : null;
    }

    /// <summary>
    /// The differences between neighbouring bins, which have no step where a detector ends, for parallel rays at even angles over a
    /// whole turn. What the scan does not cover is zero.
    /// </summary>
    private static NdArray EvenSlopes(NdArray sinogram, ScanGeometry g, ViewCoverage views, int half, int length)
    {
        var slopes = new NdArray(new Space(2 * half, length).To(ElementType.Float64));
        (double[] values, int bins) = (sinogram.ToArray<double>(), (int)sinogram.Shape[1]);
        double[] places = [.. views.Order.Select(view => views.Places[view])];
        double first = views.IsWhole ? places[0] : ((views.Arc - 180) / 2) + (90.0 / half);
        HostWork.For(Device.Cpu, views.IsWhole ? 2 * half : half, k =>
        {
            Span<double> line = slopes.AsSpan<double>(k * length, bins - 1);
            for (int bin = 0; bin < line.Length; bin++)
                line[bin] = At(bin + 1) - At(bin);

            double At(int bin)
            {
                double place = first + (180.0 * k / half) + double.RadiansToDegrees(g.FanAngle(bin - ((bins - 1) / 2.0)));
                place = views.IsWhole ? (place + 360) % 360 : place;
                int after = Math.Clamp(Array.BinarySearch(places, place) is var found && found < 0 ? ~found : found, 1, places.Length - 1);
                double share = Math.Clamp((place - places[after - 1]) / Math.Max(1e-9, places[after] - places[after - 1]), 0, 1);
                return double.Lerp(values[(views.Order[after - 1] * bins) + bin], values[(views.Order[after] * bins) + bin], share);
            }
        });
        return slopes;
    }
}
