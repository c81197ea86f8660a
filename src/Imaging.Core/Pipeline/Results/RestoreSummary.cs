namespace Imaging;

/// <summary>
/// What a reconstruction chose and how it ended, with the <see cref="Outcome"/> of all its pictures or tiles together.
/// </summary>
public record RestoreSummary : Outcome
{
    internal RestoreSummary(Outcome all, RestoreMethod method, string solver, RestoreOptions tuned)
        : base(all)
    {
        Method = method;
        Solver = solver;
        Tuned = tuned;
    }

    /// <summary>The method that was used.</summary>
    public RestoreMethod Method { get; }

    /// <summary>
    /// The options, of the type that was given, with the automatic choices filled in so that other arrays can be treated alike.
    /// A channel that shows no noise stays automatic, as does everything with <see cref="RestoreOptions.TuneEach"/>.
    /// </summary>
    public RestoreOptions Tuned { get; }

    /// <summary>Whether <see cref="Tuned"/> holds any choice that the options left open.</summary>
    public bool MadeChoices { get; internal init; }

    /// <summary>How far the result can be trusted; null for a scan or k-space.</summary>
    public Verdict? Verdict { get; internal init; }

    /// <summary>Whether it went on from a checkpoint.</summary>
    public bool Resumed { get; internal init; }

    /// <summary>The solver's name, such as "pdhg"; "direct" for a method that takes one pass.</summary>
    public string Solver { get; }

    /// <summary>The outcome of each channel, over its time points.</summary>
    public IReadOnlyList<Outcome> Channels { get; internal init; } = [];

    /// <summary>The outcome of each picture or tile, in the order of the array.</summary>
    public IReadOnlyList<Outcome> Pictures { get; internal init; } = [];

    /// <summary>For a scan, the bin on which the rotation axis falls, as given or as found.</summary>
    public double? Center { get; internal init; }

    /// <summary>For a deconvolution, the blur that was undone: as it was given, found, fitted or narrowed.</summary>
    public Psf? Psf { get; internal init; }

    /// <summary>The time taken, automatic choices included.</summary>
    public TimeSpan Elapsed { get; internal init; }

    /// <summary>Lines for the user on what may make the result worse than they expect.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>Lines for the user on how it went on from its checkpoint, and on what might do better.</summary>
    public IReadOnlyList<string> Notes { get; internal init; } = [];
}
