namespace Imaging;

/// <summary>What the methods that call a denoiser have in common.</summary>
internal static class Denoisers
{
    /// <summary>A pass of each network in steps of TV denoising, from the times in docs/network.md.</summary>
    private const double GreyPass = 800, ColourPass = 400, VolumePass = 450;

    /// <summary>The distance, in samples, within which most edges are complete, even after a blur.</summary>
    private const int DetailLag = 12;

    /// <summary>The <see cref="RestoreTask.Cost"/> of one pass. Only the shipped network runs on a GPU.</summary>
    public static double Cost(Denoiser denoiser, RestoreTask task)
    {
        if (denoiser.Core is not NetworkDenoiser)
            return 0;
        double picturePass = NetworkPlan.HasColours(task.Unknown) ? ColourPass : GreyPass;
        double pass = NetworkPlan.IsVolume(task.Unknown) ? VolumePass : picturePass;
        return (denoiser is AcrossTime ? pass + (2 * picturePass) : pass) * task.Unknown.Length / task.Data.Length;
    }

    /// <summary>The width of a picture's values, by which a denoiser's levels are set.</summary>
    public static double RangeOf(NdArray picture)
    {
        using NdArray values = picture.Space.IsComplex ? picture.Abs() : picture.Reshape(picture.Space);
        return RangeOf(values.Min(), values.Max());
    }

    /// <summary>
    /// The largest second difference between samples that lie some way apart. It is about the height of a picture's strongest
    /// edge, whatever slope that lies on. It is null if there is none.
    /// </summary>
    /// <param name="picture">A real array, with NaN where it says nothing.</param>
    /// <param name="region">Some of its pictures.</param>
    public static double? DetailOf(NdArray picture, Patch region)
    {
        double largest = 0;
        foreach (int axis in picture.Space.AxesOf(AxisRole.Space).Where(axis => region.Shape[axis] > 4 * DetailLag))
        {
            using NdArray bends = Shifted(0, axis);
            foreach ((int lags, double weight) in (ReadOnlySpan<(int, double)>)[(1, -2), (2, 1)])
            {
                using NdArray next = Shifted(lags, axis);
                bends.SetCombination(1, bends, weight, next);
            }

            largest = Math.Max(largest, Masks.Greatest(bends.SetMapped<Kernels.RealKernels.Abs>(bends)));
        }

        return largest > 0 ? largest : null;

        NdArray Shifted(int lags, int axis) => picture.Slice(
            [.. region.Start.Select((first, a) => a == axis ? first + (lags * DetailLag) : first)],
            [.. region.Shape.Select((length, a) => a == axis ? length - (2 * DetailLag) : length)]);
    }

    /// <summary>A flat picture has no width of its own.</summary>
    public static double RangeOf(double least, double greatest) =>
        greatest > least ? greatest - least : Math.Max(Math.Abs(greatest), 1);
}
