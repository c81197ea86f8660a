namespace Imaging;

// Whether a wide PSF's haze is carried on a coarse grid, and what follows from that for the job.
public sealed partial class DeconvolveTask
{
    /// <summary>It marks the key of such a job's checkpoint.</summary>
    private const string CoarseHazeName = "coarse haze";

    private bool HasCoarseHaze => Hazes.Any(haze => haze is not null);

    private IEnumerable<HazyPsf?> Hazes => Enumerable.Range(0, Layout.Channels).Select(Kernels.HazeOf);

    private IEnumerable<object> HazeKey =>
        Hazes.OfType<HazyPsf>().SelectMany(haze => new object[] { CoarseHazeName, haze.Kernel.Haze });

    private string HazeAdvice =>
        options.Haze != HazeModel.Coarse && !WantsCoarseHaze(options) && HazeObstacle is null ? " So may --haze coarse." : "";

    /// <summary>Why no haze of this job can be coarse; null if one can.</summary>
    private string? HazeObstacle =>
        Factor > 1 ? "an upscaling"
        : options.Boundary != Boundary.Valid ? "a known boundary, which grows no frame"
        : Scan is not null ? "a skewed stack"
        : Data.IsComplex ? "complex data"
        : psf!.Channels > 1 && Data.AxesOf(AxisRole.Channel).Length > 0 ? "colours that each have their own PSF"
        : psf.Varies ? "a blur that varies"
        : null;

    /// <summary>A job that was begun with the exact PSF, as all of release 1.0.0 were, ends with it.</summary>
    internal override RestoreTask AsRecorded(string key)
    {
        bool wasExact = !key.Contains(CoarseHazeName, StringComparison.Ordinal);
        return wasExact && options.Haze == HazeModel.Auto && HasCoarseHaze ? With(options with { Haze = HazeModel.Exact }) : this;
    }

    /// <summary>The steps that are handed on would otherwise make the haze exact.</summary>
    internal override RestoreOptions HandOn(IReadOnlyList<Choices> choices) =>
        (DeconvolveOptions)base.HandOn(choices) with { Haze = HasCoarseHaze ? HazeModel.Coarse : options.Haze };

    internal override long Extent(Space region) => HasCoarseHaze
        ? Hazes.Max(haze => haze?.Kernel.Layout.Extent(Layout.PictureSpace(region)) ?? FrameFor(region, Kernels.Widest).Bytes)
        : base.Extent(region);

    private Space HazyFrame(Space region) => Hazes
        .Select(haze => haze?.Kernel.Layout.FrameOf(Layout.PictureSpace(region)) ?? FrameFor(region, Kernels.Widest))
        .MaxBy(frame => frame.Length)!;

    private void CheckHaze()
    {
        Refuse.If(!Enum.IsDefined(options.Haze), $"{options.Haze} is not a model of the haze.");
        if (options.Haze == HazeModel.Coarse && HazeObstacle is { } obstacle)
            throw new ArgumentException($"The haze cannot be carried on a coarse grid for {obstacle}.");
    }

    private bool WantsCoarseHaze(DeconvolveOptions asked) => asked.Haze == HazeModel.Auto
        ? Method.ChoosesItsSteps && Enumerable.Range(0, Layout.Channels).All(asked.IsFree) && asked.Boundary == Boundary.Valid
        : asked.Haze == HazeModel.Coarse;

    /// <summary>Whether its kernels also serve other options.</summary>
    private bool SplitsAlike(DeconvolveOptions other) => other.Haze == options.Haze
        && WantsCoarseHaze(other) == WantsCoarseHaze(options)
        && (other.Method == options.Method || other.Haze == HazeModel.Exact);

    /// <summary>The kernels, with each channel's haze split off where the options want that and its PSF allows it.</summary>
    private ChannelKernels LayKernels(Resampling sampling)
    {
        if (psf is null or HazyPsf || !WantsCoarseHaze(options) || HazeObstacle is not null)
            return new(psf, sampling, Layout.Channels);
        List<string> doubts = [];
        Psf[] given = [.. Enumerable.Range(0, psf.Channels).Select(psf.ForChannel)], split = Array.ConvertAll(given, Split);
        return new(split.SequenceEqual(given) ? psf : Psf.PerChannel(split), sampling, Layout.Channels) { Doubts = doubts };

        Psf Split(Psf one)
        {
            if (one is not (MeasuredPsf or { IsOptical: true }))
            {
                if (options.Haze == HazeModel.Coarse)
                    doubts.Add($"The PSF {one} is used exactly, since only a measured or an optical one has a haze.");
                return one;
            }

            if (HazyPsf.Of(one, sampling.Fine, clips: Method.CountsAlways, out double? error) is { } hazy)
                return hazy;
            if (options.Haze == HazeModel.Coarse && error is not null)
            {
                doubts.Add("The PSF is used exactly, since it is not a sharp core in a smooth haze. "
                    + Invariant($"A coarse grid would change it by {100 * error:G3} %."));
            }

            return one;
        }
    }
}
