namespace Imaging;

/// <summary>The result of a one-call reconstruction, with the <see cref="Outcome"/> of all its pictures together.</summary>
public sealed record Reconstruction : Outcome
{
    internal Reconstruction(Outcome all, NdArray solution, RestoreMethod method, string solver, RestoreOptions tuned)
        : base(all) => (Solution, Method, Solver, Tuned) = (solution, method, solver, tuned);

    /// <summary>The restored array, with the input's axes and units.</summary>
    public NdArray Solution { get; internal init; }

    /// <summary>The method that was used.</summary>
    public RestoreMethod Method { get; }

    /// <summary>
    /// The options, of the type that was given, with the automatic choices filled in so that other arrays can be treated alike.
    /// A channel that shows no noise stays automatic, as does everything with <see cref="RestoreOptions.TuneEach"/>.
    /// </summary>
    public RestoreOptions Tuned { get; }

    /// <summary>The solver's name, such as "pdhg".</summary>
    public string Solver { get; }

    /// <summary>The outcome of each channel, over its time points.</summary>
    public IReadOnlyList<Outcome> Channels { get; internal init; } = [];

    /// <summary>The outcome of each picture, in the order of the array.</summary>
    public IReadOnlyList<Outcome> Pictures { get; internal init; } = [];

    /// <summary>
    /// If it was asked for, y − Ax for the middle picture, which should look like noise. Where the data is a list of samples, it is taken
    /// back to the picture by Aᴴ.
    /// </summary>
    public NdArray? Misfit { get; internal init; }

    /// <summary>For a scan, the bin on which the rotation axis falls, as given or as found.</summary>
    public double? Center { get; internal init; }

    /// <summary>The time taken, automatic choices included.</summary>
    public TimeSpan Elapsed { get; internal init; }

    /// <summary>Lines for the user on what may make the result worse than they expect.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];
}
