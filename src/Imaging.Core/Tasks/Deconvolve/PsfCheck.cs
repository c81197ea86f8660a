using System.Numerics.Tensors;

namespace Imaging;

/// <summary>
/// Tests a PSF against the data's spectrum, which prediction cannot do, since a solver explains any data with any PSF. It looks
/// at the plane alone: a volume and its PSF are summed along their other axes.
/// </summary>
/// <remarks>
/// In a ring of frequencies a scene has about one power, so the data must be weak where the transfer function is. And a scene's
/// power does not turn upward at fine scales, as it must seem to if the PSF is too wide.
/// </remarks>
internal static class PsfCheck
{
    /// <summary>The sides of the part that is tested.</summary>
    private const int LongestSide = 256, ShortestSide = 64;

    // The bounds below lie between what exact PSFs gave on photographs, textures, cells and stars, and what estimated camera
    // shakes and Gaussians a fifth too wide gave. Excesses are natural logarithms, and significances are standard errors.
    private const double LeastExcess = 0.4, FilledSignificance = 9, LeastUpturn = 1.1, UpturnSignificance = 4;

    /// <summary>A scene's trend is read from the last rings in which the transfer function passes this much power.</summary>
    private const double Passed = 0.05;
    private const int TrendRings = 7, LevelRings = 4;

    /// <summary>The error of a transfer function whose upturn is just seen, and the largest that is believed.</summary>
    private const double LeastError = 0.03, MostError = 0.15;

    /// <summary>About how far the transfer function is off; null if the PSF fits, or cannot be tested.</summary>
    /// <param name="data">A finite array.</param>
    /// <param name="picture">One picture of it.</param>
    /// <param name="kernel">On the host, with the data's axes.</param>
    public static double? ErrorOf(NdArray data, Patch picture, NdArray kernel)
    {
        int[] plane = [.. data.Space.AxesOf(AxisRole.Space).Where(axis => picture.Shape[axis] > 1).TakeLast(2)];
        if (data.Space.IsComplex || plane.Length < 2 || plane.Any(axis => picture.Shape[axis] < ShortestSide))
            return null;
        long[] shape = [.. picture.Shape.Select((length, axis) => plane.Contains(axis) ? Math.Min(length, LongestSide) : length)];
        long[] start = [.. picture.Start.Select((first, axis) => first + ((picture.Shape[axis] - shape[axis]) / 2))];
        if (plane.Any(axis => kernel.Shape[axis] > shape[axis]))
            return null;

        using NdArray middle = data.Slice(start, shape);
        var spectrum = new PlaneSpectrum(Flatten(middle, plane), Flatten(kernel, plane));
        return new[] { Filled(spectrum), Upturn(spectrum) }.Max();
    }

    private static NdArray Flatten(NdArray array, int[] plane)
    {
        NdArray sums = array;
        for (int axis = array.Space.Rank - 1; axis >= 0; axis--)
            sums = plane.Contains(axis) ? sums : sums.Sum(axis);
        return sums.OnHost().To(ElementType.Float64).Reshape(new Space([.. sums.Shape]).To(ElementType.Float64));
    }

    /// <summary>The error that would fill the transfer function's gaps as the data fills them.</summary>
    private static double? Filled(PlaneSpectrum spectrum)
    {
        double? error = null;
        foreach (SpectralRing ring in spectrum.Rings.Where(ring => ring.Scene * ring.Strong.MeanTransfer > spectrum.Noise))
        {
            double excess = ring.Weak.Excess(ring.Scene, spectrum.Noise);
            bool hasGaps = ring.Weak.MeanTransfer < ring.Strong.MeanTransfer / 4;
            if (!hasGaps || excess < LeastExcess || excess < FilledSignificance * ring.Weak.Error)
                continue;
            double floor = PlaneSpectrum.Solve(more => ring.Weak.Excess(ring.Scene, spectrum.Noise + more), ring.Scene);
            error = Math.Max(error ?? 0, Math.Min(MostError, Math.Sqrt(floor / ring.Scene)));
        }

        return error;
    }

    /// <summary>The error of a transfer function that falls faster than the data does.</summary>
    private static double? Upturn(PlaneSpectrum spectrum)
    {
        SpectralRing[] seen = [.. spectrum.Rings.Where(IsSeen).TakeLast(TrendRings)];
        if (seen.Length < LevelRings)
            return null;

        // Photographs fall with the square of the frequency, and stars not at all.
        double[] x = Array.ConvertAll(seen, ring => Math.Log(ring.Frequency));
        double[] y = Array.ConvertAll(seen, ring => Math.Log(ring.Scene));
        double slope = Math.Clamp(MathNet.Numerics.Fit.Line(x, y).B, -2, 0);
        double height = TensorPrimitives.Average<double>(y.AsSpan()[^LevelRings..])
            - (slope * TensorPrimitives.Average<double>(x.AsSpan()[^LevelRings..]));

        double upturn = 0;
        foreach (SpectralRing ring in spectrum.Rings.Where(ring => ring.Frequency > seen[^1].Frequency))
        {
            double trend = Math.Exp(height) * Math.Pow(ring.Frequency, slope);
            double margin = UpturnSignificance * ring.Strong.Error;
            double least = PlaneSpectrum.Solve(scene => ring.Strong.Excess(scene, 1.1 * spectrum.Noise) - margin, trend);
            upturn = Math.Max(upturn, least / trend);
        }

        return upturn > LeastUpturn ? Math.Min(MostError, LeastError * Math.Pow(upturn, 0.25)) : null;

        bool IsSeen(SpectralRing ring) =>
            ring.Strong.MeanTransfer > Passed && ring.Scene * ring.Strong.MeanTransfer > spectrum.Noise;
    }
}
