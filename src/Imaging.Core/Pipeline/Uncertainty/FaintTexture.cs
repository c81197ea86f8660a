namespace Imaging;

/// <summary>
/// An allowance for texture that is too faint or too fine to show in the data. A method that adapts to the scene makes such areas
/// flat, and a simulation of its result then finds next to no error there.
/// </summary>
internal static class FaintTexture
{
    /// <summary>
    /// Its deviation is this share of the scene's mean level above its darkest areas, but at most some times the map's mean
    /// distance from its mean, so that an even map stays as it is. Both were fitted to 19 photographs and simulated specimens.
    /// </summary>
    private const double ShareOfLight = 0.045, MostPerSpread = 2;

    /// <summary>The darkest areas are this share of the scene, after an average over some samples.</summary>
    private const double DarkShare = 0.01, AveragedSamples = 28;

    /// <summary>Its standard deviation.</summary>
    /// <param name="result">As the caller gets it.</param>
    /// <param name="map">The errors that the simulations have found.</param>
    public static double Of(NdArray result, NdArray map)
    {
        using NdArray distances = map - map.Mean();
        double spread = distances.SetMapped<Kernels.RealKernels.Abs>(distances).Mean();
        using NdArray? sizes = result.Space.IsComplex ? result.Abs() : null;
        using NdArray levels = LocalMean.Of(sizes ?? result, AveragedSamples);
        double light = levels.Mean() - levels.AtRank((long)(DarkShare * levels.Length));
        return Math.Min(ShareOfLight * Math.Max(0, light), MostPerSpread * spread);
    }
}
