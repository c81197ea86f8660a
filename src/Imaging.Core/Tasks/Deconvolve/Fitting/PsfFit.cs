namespace Imaging;

/// <summary>
/// Refines a described PSF on the picture that it blurred. Neither estimator solves for the scene, because the pair of scene and
/// PSF that explains a picture best is the picture itself with no blur.
/// </summary>
internal static class PsfFit
{
    /// <summary>The fewest samples along the last two axes.</summary>
    private const int ShortestSide = 48;

    /// <summary>Whether every channel's PSF is a description with numbers that can be fitted.</summary>
    public static bool CanFit(Psf psf) => Enumerable.Range(0, psf.Channels).All(channel => psf.ForChannel(channel).HasNumbers);

    /// <summary>The refined description; or the given one, with a warning, unless the data clearly shows a better.</summary>
    /// <param name="described">The PSF of one channel, of which <see cref="CanFit"/> holds.</param>
    /// <param name="light">
    /// One finite picture or stack in linear light, with space axes only. A part of it is fitted on the host, where PSFs are
    /// computed, so the result does not depend on its device.
    /// </param>
    /// <param name="cancellation">It is asked before each trial PSF.</param>
    public static FoundPsf OnData(Psf described, NdArray light, CancellationToken cancellation)
    {
        if (described.Channels > 1 || !CanFit(described))
            throw new ArgumentException($"The PSF {described} is not one description with numbers that can be fitted.");

        // This refuses a PSF of the wrong rank, or one that lacks a spacing.
        long[] extent = [.. described.ShapeIn(light.Space).Zip(light.Shape, (length, room) => room == 1 ? 1 : length)];
        NdArray picture = light.OnHost();
        FitOutcome outcome =
            picture.Space.Rank > 3 ? FitOutcome.Kept("the data has more than three space axes")
            : picture.Shape.TakeLast(2).Min() < ShortestSide ? FitOutcome.Kept($"a fit needs {ShortestSide} samples each way")
            : !(picture.Max() > picture.Min()) ? FitOutcome.Kept("the data is flat")
            : described.IsOptical ? AberrationFit.Run(described, picture, cancellation)
            : SpectrumFit.Run(described, picture, extent, cancellation);
        return outcome.Psf is { } fitted
            ? new(fitted) { Notes = [$"The PSF was fitted on the data as {fitted}. {outcome.Remark}"] }
            : new(described) { Warnings = [$"The PSF stays {described}, since {outcome.Remark}."] };
    }
}
