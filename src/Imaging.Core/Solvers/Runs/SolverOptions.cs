namespace Imaging;

/// <summary>When a solver stops, and who hears of its progress.</summary>
public sealed record SolverOptions
{
    private const int UsualLimit = 10_000;

    /// <summary>
    /// The relative duality gap to reach where the solver has one, else the relative residual. Zero runs to the iteration limit.
    /// The default is 1e-4 for a gap and 1e-3 for a residual, which leave about the same error.
    /// </summary>
    public double? Tolerance { get; init; }

    /// <summary>The most steps that one run takes.</summary>
    public int MaxIterations { get; init; } = UsualLimit;

    /// <summary>The longest that one run takes, give or take a few steps.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>Where <see cref="Minimization.Minimize"/> starts; by default, at a guess from the data. It is copied.</summary>
    public NdArray? Initial { get; init; }

    /// <summary>The steps between measurements. By default they are few, and aimed at where the tolerance will be met.</summary>
    public int? MeasureEvery { get; init; }

    /// <summary>
    /// Functions of the iterate, such as a PSNR, that each measurement takes. They must not keep or change their argument.
    /// </summary>
    public IReadOnlyDictionary<string, Func<NdArray, double>>? Metrics { get; init; }

    /// <summary>Whether each measurement holds a copy of the iterate.</summary>
    public bool KeepIterates { get; init; }

    /// <summary>Whether the result gets <see cref="Result.Multipliers"/>, which take more work after the last step.</summary>
    public bool FindMultipliers { get; init; }

    /// <summary>Hears of each measurement, on the solver's thread.</summary>
    public Action<Measurement>? Progress { get; init; }

    /// <summary>A stopping rule of your own, which is asked at each measurement.</summary>
    public Func<Measurement, bool>? StopWhen { get; init; }

    /// <summary>
    /// Ends the run early. That throws nothing: the result holds the iterate so far, and says that it was cancelled.
    /// </summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Where the run saves itself, and goes on from.</summary>
    public Checkpoint? Checkpoint { get; init; }

    /// <summary>Instead, the checkpoint of a larger job that this run is a part of.</summary>
    internal Journal? Journal { get; init; }

    /// <summary>Whether the caller has given no tolerance, number of steps or rule.</summary>
    internal bool LeavesTheEndOpen => this is { Tolerance: null, MaxIterations: UsualLimit, StopWhen: null };

    internal double ToleranceFor(Measurement measurement) => Tolerance ?? (measurement.Gap is null ? 1e-3 : 1e-4);

    internal SolverOptions Validated() =>
        Tolerance is { } tolerance && !(tolerance >= 0 && double.IsFinite(tolerance))
            ? throw new ArgumentException(Invariant($"The tolerance must be finite and not negative, but it is {Tolerance}."))
        : MaxIterations < 1 ? throw new ArgumentException($"The iteration limit must be at least 1, but it is {MaxIterations}.")
        : MeasureEvery < 1
            ? throw new ArgumentException($"The steps between measurements must be at least 1, not {MeasureEvery}.")
        : TimeLimit < TimeSpan.Zero ? throw new ArgumentException($"The time limit must not be negative, but it is {TimeLimit}.")
        : this;
}
