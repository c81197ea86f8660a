namespace Imaging;

/// <summary>An error map is only as right as its noise. These are the signs that the simulated one is wrong.</summary>
internal static class NoiseDoubts
{
    public const string Saturation = "Saturated samples may be any amount brighter, so the uncertainty is too small around them.";

    /// <summary>A level that is given, or handed on in a batch, may be off the measured one by this factor.</summary>
    private const double LargestMismatch = 1.5;

    /// <summary>
    /// The factor by which the level may grow when neighbours are averaged, beyond what white noise would do. Five cameras'
    /// JPEG files, whose noise was measured ten times too low, grew by more. So did grass and gravel under noise of σ 2.
    /// </summary>
    private const double LargestGrowth = 2;

    /// <summary>A warning for noise that is taken to be even and white; null if nothing speaks against that.</summary>
    /// <param name="observation">A sensor's pixels.</param>
    /// <param name="picture">The one whose noise is simulated.</param>
    public static string? Of(Observation observation, Patch picture)
    {
        double measured = observation.MeasureNoise(picture).Sigma;
        if (measured == 0)
            return null;
        if (observation.SeesCoarseNoise && CoarseLevel(observation, picture) > LargestGrowth * measured)
        {
            return "The data is grainy at a coarser scale than the noise that was found. If that is not texture but noise, "
                + "as after JPEG or demosaicing, the uncertainty is far too small.";
        }

        return observation.Options.Sigma[observation.Stack.ChannelOf(picture)] is { } given
            && Math.Max(given / measured, measured / given) > LargestMismatch
            ? Invariant($"The uncertainty is for a sigma of {given:G3}, but the noise seems to be {measured:G3}.")
            : null;
    }

    /// <summary>The level of the white noise that would be as strong in the picture at half its size.</summary>
    private static double CoarseLevel(Observation observation, Patch picture)
    {
        using NdArray data = observation.PartOf(observation.Data, picture);
        using NdArray half = MadeUpScenes.Halved(data);
        return NoiseLevel.Of(half, Patch.Whole(half.Space)).Sigma * Math.Sqrt(1 << LocalMean.AxesOf(data.Space).Length);
    }
}
