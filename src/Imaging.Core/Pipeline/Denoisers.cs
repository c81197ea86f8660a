namespace Imaging;

/// <summary>What the methods that call a denoiser have in common.</summary>
internal static class Denoisers
{
    /// <summary>A pass of the network in steps of TV denoising, from the times in docs/performance.md.</summary>
    private const double NetworkPass = 700;

    /// <summary>The slices of a volume are taken along each of its axes.</summary>
    private const int VolumePasses = 3;

    /// <summary>The <see cref="RestoreTask.Cost"/> of one pass. Only the shipped network runs on a GPU.</summary>
    public static double Cost(Denoiser denoiser, RestoreTask task)
    {
        if (denoiser.Core is not NetworkDenoiser)
            return 0;
        int passes = task.Unknown.ExtendedAxes > denoiser.Rank ? VolumePasses : 1;
        return passes * NetworkPass * task.Unknown.Length / task.Data.Length;
    }

    /// <summary>The width of a picture's values, by which a denoiser's levels are set.</summary>
    public static double RangeOf(NdArray picture)
    {
        using NdArray values = picture.Space.IsComplex ? picture.Abs() : picture.Reshape(picture.Space);
        return RangeOf(values.Min(), values.Max());
    }

    /// <summary>A flat picture has no width of its own.</summary>
    public static double RangeOf(double least, double greatest) =>
        greatest > least ? greatest - least : Math.Max(Math.Abs(greatest), 1);
}
