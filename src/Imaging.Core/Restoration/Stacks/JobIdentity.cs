using Imaging.Tomography;

namespace Imaging;

/// <summary>
/// The text by which a checkpoint knows its job. Stored files hold it, so an option that is added later must add nothing at its default.
/// </summary>
internal static class JobIdentity
{
    public static string Of(Recipe recipe) => Join(
    [
        recipe.Data, string.Concat(recipe.Data.Space.Axes.Select(axis => Invariant($"{axis.Role}{axis.Spacing}"))), recipe.Method,
            .. Of(recipe.Options), .. recipe.Particulars,
    ]);

    private static object?[] Of(RestoreOptions o) =>
    [
        o.Denoiser, o.Noise, o.Lambda, o.LambdaRule, o.Sigma, o.Gain, o.NonNegative, Join(o.TimeAxes.Cast<object>()), o.TuneEach, o.Solver,
            o.Tolerance,
        o.MaxIterations, o.Iterations, o.Initial, o.Preset?.Lambda, o.Preset?.Sigma, o.Preset?.Background,
        .. o switch
        {
            DeconvolveOptions d => [d.Boundary, d.Background, d.BackgroundImage, d.Saturation, d.SrgbWhite, d.Accelerated],
            InpaintOptions i => [i.Known, i.Missing, i.Delta],
            CtOptions c => [c.Size, c.Filter, c.IsRaw, Join(c.TrialCenters?.Cast<object>() ?? [])],
            Mri.MriOptions m => [m.Maps, m.Trajectory, Join(m.Shape?.Cast<object>() ?? []), m.Coils],
            _ => (object?[])[],
        },
    ];

    private static string Join(IEnumerable<object?> values) =>
        string.Join('|', values.Select(value => value is NdArray array ? Checksum.Of(array) : Invariant($"{value}")));
}
