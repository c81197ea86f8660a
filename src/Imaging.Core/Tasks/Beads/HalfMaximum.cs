using System.Numerics.Tensors;

namespace Imaging;

/// <summary>Full widths at half the maximum.</summary>
internal static class HalfMaximum
{
    /// <summary>The points in each sample at which a profile is interpolated.</summary>
    private const int Fine = 16;

    /// <summary>In samples, along each axis through a PSF's peak; NaN where it does not fall that far.</summary>
    public static double[] Widths(Voxels psf)
    {
        int brightest = TensorPrimitives.IndexOfMax<float>(psf.All);
        int[] peak = [brightest / (psf.Height * psf.Width), brightest / psf.Width % psf.Height, brightest % psf.Width];
        return [.. Enumerable.Range(0, 3).Select(axis => Width([.. Enumerable.Range(0, psf.Shape[axis]).Select(index =>
            psf.Nearest(axis == 0 ? index : peak[0], axis == 1 ? index : peak[1], axis == 2 ? index : peak[2]))]))];
    }

    /// <summary>The steps after which a profile first falls to a level; NaN if it does not within some.</summary>
    public static double Crossing(Func<int, double> profile, double level, int steps)
    {
        double before = profile(0);
        for (int step = 1; step <= steps && before > level; step++)
        {
            double value = profile(step);
            if (value <= level)
                return step - ((level - value) / (before - value));
            before = value;
        }

        return double.NaN;
    }

    private static double Width(float[] profile)
    {
        double[] fine = [.. Enumerable.Range(0, (Fine * (profile.Length - 1)) + 1).Select(point => At((double)point / Fine))];
        int top = TensorPrimitives.IndexOfMax<double>(fine);
        double before = Crossing(step => fine[top - step], fine[top] / 2, top);
        return (before + Crossing(step => fine[top + step], fine[top] / 2, fine.Length - 1 - top)) / Fine;

        double At(double place)
        {
            int[] near = [.. Enumerable.Range((int)place - SincShift.Reach + 1, 2 * SincShift.Reach)];
            return near.Sum(index => SincShift.Weight(index - place) * profile[Math.Clamp(index, 0, profile.Length - 1)])
                / near.Sum(index => SincShift.Weight(index - place));
        }
    }
}
