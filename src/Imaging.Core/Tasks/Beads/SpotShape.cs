namespace Imaging;

/// <summary>The rough size and kind of a slide's spots. It sets every distance in the search and in the average.</summary>
/// <param name="Widths">At half the maximum, in samples. The two in a plane stand for the same length.</param>
/// <param name="IsHazy">Whether light that is out of focus spreads in a cone, as in a widefield stack.</param>
internal sealed record SpotShape(double[] Widths, bool IsHazy)
{
    /// <summary>A Gaussian's width at half its maximum, over its standard deviation.</summary>
    public const double WidthPerDeviation = 2.3548;

    /// <summary>In widths: how far a PSF is followed along Z. The Airy pattern has 3 % of its light beyond the radius.</summary>
    public const double Depth = 6, FocusRadius = 7;

    /// <summary>
    /// The lateral widths that a cone gains in an axial one. It is 1.74 (1 + 1/cos θ) for rays at up to θ from the axis: 3.5 for
    /// a small aperture, and 6.3 at NA 1.4 in oil.
    /// </summary>
    private const double ConeSlope = 6;

    /// <summary>
    /// Near the axis and 1.5 widths from the focus, simulated widefield PSFs have a third or more of the focus's light, and
    /// confocal ones a tenth or less.
    /// </summary>
    private const double LeastHaze = 0.16, HazeRadius = 3, HazeDepth = 1.5;

    /// <summary>Clumps are wider than beads, so a quantile below the median is taken.</summary>
    private const double Typical = 0.35, Narrowest = 1.5;

    /// <summary>What the filter (1, 2, 1) adds to a squared width.</summary>
    private const double Smoothing = WidthPerDeviation * WidthPerDeviation / 2;

    /// <param name="slide">With its background.</param>
    /// <param name="spots">Some bright ones.</param>
    /// <param name="darkRadius">The samples from a spot at which its background is read.</param>
    /// <param name="aspect">A pixel's height over its width.</param>
    public static SpotShape Of(Voxels slide, Spot[] spots, double darkRadius, double aspect)
    {
        double[] dark = [.. spots.Select(spot => LevelAround(slide, spot.Peak, darkRadius / aspect, darkRadius))];
        double across = Math.Max(Width(1) * aspect, Width(2));
        double[] widths = [slide.Depth == 1 ? 1 : Width(0), Math.Max(Narrowest, across / aspect), across];
        return new(widths, slide.Depth > 1 && Quantile.Of([.. spots.Select(Haze)], 0.5) > LeastHaze);

        double Width(int axis)
        {
            double[] each = [.. spots.Zip(dark, (spot, level) => SmoothedWidth(slide, spot.Peak, axis, level))];
            double smoothed = Quantile.Of(each, Typical);
            return Math.Sqrt(Math.Max(Narrowest * Narrowest, (smoothed * smoothed) - Smoothing));
        }

        double Haze(Spot spot)
        {
            double level = LevelAround(slide, spot.Peak, (HazeRadius + 1) * widths[1], (HazeRadius + 1) * widths[2]);
            int z = spot.Peak[0], away = (int)Math.Round(HazeDepth * widths[0]);
            int[] planes = [.. new[] { z - away, z + away }.Where(plane => plane >= 0 && plane < slide.Depth)];
            return planes.Length == 0 ? 1 : planes.Average(Light) / Light(z);

            double Light(int plane)
            {
                int[] half = [0, (int)(HazeRadius * widths[1]), (int)(HazeRadius * widths[2])];
                using Voxels near = slide.Copy(slide.Box([plane, spot.Peak[1], spot.Peak[2]], half));
                return near.Array.Mean() - level;
            }
        }
    }

    /// <summary>The radius, in widths, that holds a bead's light so many planes from its focus.</summary>
    public double RadiusAt(double planes) => FocusRadius + (IsHazy ? ConeSlope * Math.Abs(planes) / Widths[0] : 0);

    /// <summary>The whole samples along each axis that cover some axial and lateral widths.</summary>
    public int[] Samples(double axial, double lateral) =>
        [.. Widths.Select((width, axis) => (int)Math.Ceiling(width * (axis == 0 ? axial : lateral)))];

    /// <summary>How many widths two spots are apart, along Z and within a plane.</summary>
    public (double Axial, double Lateral) Between(Spot a, Spot b) => (
        Math.Abs(a.At[0] - b.At[0]) / Widths[0],
        double.Hypot((a.At[1] - b.At[1]) / Widths[1], (a.At[2] - b.At[2]) / Widths[2]));

    /// <summary>The mean of the middle half of the samples on an ellipse. A median would be rounded to whole counts.</summary>
    private static double LevelAround(Voxels slide, int[] peak, double down, double across)
    {
        const int Count = 96;
        return Enumerable.Range(0, Count)
            .Select(step => double.SinCosPi(2.0 * step / Count))
            .Select(turn => slide.Nearest(
                peak[0], peak[1] + (int)Math.Round(down * turn.SinPi), peak[2] + (int)Math.Round(across * turn.CosPi)))
            .Order().Skip(Count / 4).Take(Count / 2).Average();
    }

    /// <summary>One side stands for both if the other leaves the slide, and the slide's length if both do.</summary>
    private static double SmoothedWidth(Voxels slide, int[] peak, int axis, double dark)
    {
        double half = (At(0) + dark) / 2;
        double[] sides = [.. new[] { Side(-1), Side(1) }.Where(double.IsFinite)];
        return sides.Length == 0 ? slide.Shape[axis] : 2 * sides.Average();

        double Side(int direction)
        {
            int room = direction < 0 ? peak[axis] : slide.Shape[axis] - 1 - peak[axis];
            return HalfMaximum.Crossing(step => At(direction * step), half, room);
        }

        double At(int step)
        {
            int[] at = [.. peak];
            at[axis] += step;
            double sum = 0;
            for (int near = 0; near < 27; near++)
            {
                int z = (near / 9) - 1, y = (near / 3 % 3) - 1, x = (near % 3) - 1;
                sum += (2 - (z * z)) * (2 - (y * y)) * (2 - (x * x)) * (double)slide.Nearest(at[0] + z, at[1] + y, at[2] + x);
            }

            return sum / 64;
        }
    }
}
