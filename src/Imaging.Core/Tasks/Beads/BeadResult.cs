namespace Imaging;

/// <summary>Whether something bright on a slide went into the PSF, and if not, why.</summary>
public enum BeadStatus
{
    /// <summary>It is a single bead, and was averaged.</summary>
    Used,

    /// <summary>Its shape differs from that of the beads around it, or it is about twice as bright or more.</summary>
    Clump,

    /// <summary>It has a close neighbour.</summary>
    Crowded,

    /// <summary>It has a saturated sample.</summary>
    Saturated,

    /// <summary>It is too near a side of the slide, or the first or last plane.</summary>
    AtEdge,

    /// <summary>It is far fainter than the others.</summary>
    Faint,
}

/// <summary>Something bright that was found on a slide.</summary>
public sealed class Bead
{
    internal Bead(IReadOnlyList<double> position, BeadStatus status)
    {
        Position = position;
        Status = status;
    }

    /// <summary>Its middle along each space axis, in samples from the first.</summary>
    public IReadOnlyList<double> Position { get; }

    /// <summary>Whether it was used.</summary>
    public BeadStatus Status { get; }
}

/// <summary>What one channel of a slide showed.</summary>
public sealed class BeadChannel
{
    private readonly Func<Psf, double[]> measure;

    internal BeadChannel(Func<Psf, double[]> measure) => this.measure = measure;

    /// <summary>All that was found, from the brightest to the faintest.</summary>
    public IReadOnlyList<Bead> Beads { get; internal init; } = [];

    /// <summary>
    /// The PSF's full width at half its maximum along each space axis, in micrometres, or in samples if the slide has no spacing.
    /// It is NaN along an axis on which the PSF ends before it has fallen that far.
    /// </summary>
    public IReadOnlyList<double> Widths { get; internal init; } = [];

    /// <summary>The PSF that it was compared with, if there is one.</summary>
    public Psf? Theory { get; internal init; }

    /// <summary>That PSF's widths, measured in the same way on the same voxels.</summary>
    public IReadOnlyList<double>? TheoryWidths { get; internal init; }

    /// <summary>The widths of another PSF of one channel, such as a fitted one, measured in that way too.</summary>
    public IReadOnlyList<double> WidthsOf(Psf psf) => measure(psf);

    /// <summary>How many of those found were used, or were left out for a cause, in words.</summary>
    public override string ToString() => Tally(Beads.Select(bead => bead.Status));

    internal static string Tally(IEnumerable<BeadStatus> statuses)
    {
        BeadStatus[] all = [.. statuses];
        string found = all.Length == 1 ? "1 bead" : $"{all.Length} beads";
        string used = $"{all.Count(status => status == BeadStatus.Used)} of {found} used";
        string[] causes = [.. all.Where(status => status != BeadStatus.Used).CountBy(status => status).OrderBy(cause => cause.Key)
            .Select(cause => $"{cause.Value} {Words(cause.Key)}")];
        return causes.Length == 0 ? used : $"{used}; left out: {string.Join(", ", causes)}";

        static string Words(BeadStatus status) => status switch
        {
            BeadStatus.Clump => "clumped or misshapen",
            BeadStatus.Crowded => "with a close neighbour",
            BeadStatus.Saturated => "saturated",
            BeadStatus.AtEdge => "at an edge",
            _ => "faint",
        };
    }
}

/// <summary>The PSF that a slide of beads showed.</summary>
public sealed class BeadResult
{
    internal BeadResult(NdArray samples, NdArray? grid, IReadOnlyList<BeadChannel> channels, IReadOnlyList<string> warnings)
    {
        Samples = samples;
        Grid = grid;
        Channels = channels;
        Warnings = warnings;
    }

    /// <summary>
    /// The PSF as ([channels,] [z,] y, x) on the host, with the slide's spacing. Each channel is centred, is nowhere
    /// negative, and sums to 1.
    /// </summary>
    public NdArray Samples { get; }

    /// <summary>The same, for a deconvolution.</summary>
    public Psf Psf => field ??= Psf.Measured(Samples);

    /// <summary>The PSFs of <see cref="BeadOptions.Grid"/>, as ([channels,] rows, columns, [z,] y, x); or null.</summary>
    public NdArray? Grid { get; }

    /// <summary>The beads and the widths of each channel.</summary>
    public IReadOnlyList<BeadChannel> Channels { get; }

    /// <summary>What a user should know before trusting the PSF, as sentences.</summary>
    public IReadOnlyList<string> Warnings { get; }
}
