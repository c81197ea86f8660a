namespace Imaging;

// A PSF that is found or refined on the data. Its size sets the halos and the memory, so it is settled before the plan.
public sealed partial class DeconvolveTask
{
    /// <summary>
    /// The name of a PSF that was found or fitted among a result's outputs. Further channels add their numbers.
    /// </summary>
    internal const string PsfOutput = "psf";

    /// <summary>The blur as it was given, or as <see cref="SettlePsf"/> found it; null for an upscaling without one.</summary>
    public Psf? Psf => psf;

    /// <summary>Whether its PSF is yet to be found or fitted.</summary>
    public bool SeeksPsf => psf is BlindPsf || options.FitsPsf;

    /// <summary>What <see cref="SettlePsf"/> has found; null before that, and for a PSF that is given.</summary>
    public FoundPsf? Found { get; private init; }

    internal override IReadOnlyList<string> Notes => Found?.Notes ?? [];

    internal override IEnumerable<(string Name, NdArray Array)> Findings =>
        Enumerable.Range(0, Found is null ? 0 : Layout.Channels)
            .Select(channel => (channel == 0 ? PsfOutput : $"{PsfOutput} {channel}", Kernels.WholeOf(channel)));

    /// <summary>
    /// The same task with its PSF found or fitted, on a part of the data that it picks. Running or planning a task does this
    /// first. If no blur is found, the default method leaves the picture as it is. A search that is cancelled throws,
    /// since it has no result yet.
    /// </summary>
    /// <param name="data">It has the shape and element type of <see cref="RestoreTask.Data"/>.</param>
    /// <param name="device">Where to work; by default where the data is.</param>
    public DeconvolveTask SettlePsf(ArraySource data, Device? device = null)
    {
        if (!SeeksPsf)
            return this;
        Data.Require(data.Space.To(Device.Cpu), "The source");
        FoundPsf found = new PsfSearch(this, data, device ?? data.Space.Device).Run();
        DeconvolveOptions settled = options with { FitsPsf = false };
        if (found.IsNone && options is { Method: null, Denoiser: null, AsksForAnObjective: false, IsGaussian: true })
            settled = settled with { Method = RestoreMethod.Gaussian, Width = 0 };
        return new(Data, found.Psf, Factor, settled, kernels: null) { Found = found };
    }

    internal override RestoreTask Settled(ArraySource data, Device device) => SettlePsf(data, device);

    /// <summary>No one kernel stands for a PSF that varies, so that stays as it was given, beside its scale.</summary>
    internal override Psf? PsfFor(IReadOnlyList<Choices> channels)
    {
        if (psf is { Varies: true } || channels.All(chosen => chosen.PsfScale is null or 1))
            return psf;
        return Psf.PerChannel([.. channels.Select(Narrowed)]);

        Psf Narrowed(Choices chosen, int channel) => Psf.Measured(Kernels.WholeOf(channel, chosen.PsfScale ?? 1));
    }

    /// <summary>A channel's PSF, if that was found in a photograph.</summary>
    internal EstimatedPsf? EstimateOf(int channel) => psf?.ForChannel(Math.Min(channel, psf.Channels - 1)) as EstimatedPsf;

    /// <summary>The same task for a PSF that is taken as it is.</summary>
    internal DeconvolveTask With(Psf given) => new(Data, given, Factor, options with { FitsPsf = false }, kernels: null);

    /// <summary>Whether a blur has been, or will be, estimated from a photograph.</summary>
    private static bool IsEstimate(Psf? psf) =>
        psf is not null && Enumerable.Range(0, psf.Channels).Any(channel => psf.ForChannel(channel) is BlindPsf or EstimatedPsf);
}
