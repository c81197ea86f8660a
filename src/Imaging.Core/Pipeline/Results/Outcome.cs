namespace Imaging;

/// <summary>What was chosen for one picture and how its solve ended, or the same for several taken together.</summary>
public record Outcome
{
    internal Outcome(Result result, Choices choices)
    {
        Choices = choices;
        Stop = result.Stop;
        Iterations = result.Iterations;
        Objective = result.Objective;
        Gap = result.Gap;
        Residual = result.Residual;
        History = result.History;
    }

    /// <summary>The weight of the prior; null if it differs between the pictures, or the method has none.</summary>
    public double? Lambda { get; private init; }

    /// <summary>
    /// The noise's standard deviation; null if it differs between the pictures, or was neither given nor needed.
    /// </summary>
    public double? Sigma { get; private init; }

    /// <summary>Whether the first picture's noise was taken to be correlated, so that σ is its level at coarse scales.</summary>
    public bool IsCorrelated => Choices.IsCorrelated;

    /// <summary>What one photon adds to a value; null if it differs between the pictures, or was not needed.</summary>
    public double? Gain { get; private init; }

    /// <summary>The sensor that was modelled; null if it differs between the pictures, or white noise was enough.</summary>
    public Sensor? Sensor { get; private init; }

    /// <summary>
    /// The width of a filter, or of what a denoiser gave back; null if it differs between the pictures, or has none.
    /// </summary>
    public double? Width { get; private init; }

    /// <summary>
    /// The noise that an inexact PSF was taken to add; null if it differs between the pictures, or the PSF fits.
    /// </summary>
    public double? PsfError { get; private init; }

    /// <summary>The <see cref="DeconvolveOptions.PsfScale"/>; null if the PSF was taken as it is.</summary>
    public double? PsfScale { get; private init; }

    /// <summary>The search for the first picture's λ, if there was one.</summary>
    public WeightChoice? Search => Choices.Search;

    /// <summary>The solver's measurements on the first picture.</summary>
    public IReadOnlyList<Measurement> History { get; }

    /// <summary>The background's level; null if it differs between the pictures, is a picture or does not apply.</summary>
    public double? Background { get; private init; }

    /// <summary>The worst reason for which a picture stopped, so <see cref="StopReason.Converged"/> only if all did.</summary>
    public StopReason Stop { get; private init; }

    /// <summary>The most steps that a picture took.</summary>
    public int Iterations { get; private init; }

    /// <summary>The sum of the pictures' objectives; for tiles, with their overlaps.</summary>
    public double Objective { get; private init; }

    /// <summary>The sum of their duality gaps, over <see cref="Objective"/>; null unless each has a gap.</summary>
    public double? Gap { get; private init; }

    /// <summary>The largest of their relative residuals; null if each has a gap instead.</summary>
    public double? Residual { get; private init; }

    /// <summary>What was chosen for the first picture.</summary>
    internal Choices Choices
    {
        get;
        private init
        {
            field = value;
            Lambda = value.Lambda;
            Sigma = value.Sigma;
            Gain = value.Sensor?.Gain == 0 ? null : value.Gain;
            Background = value.Background;
            Sensor = value.Sensor;
            Width = value.Width;
            PsfError = value.ModelError;
            PsfScale = value.PsfScale;
        }
    }

    internal Outcome With(Choices choices) => this with { Choices = choices, Iterations = choices.Steps ?? Iterations };

    internal static Outcome Of(IReadOnlyList<Outcome> parts)
    {
        if (parts.Count == 1)
            return parts[0];
        double objective = parts.Sum(part => part.Objective);
        return parts[0] with
        {
            Lambda = Shared(part => part.Lambda),
            Sigma = Shared(part => part.Sigma),
            Background = Shared(part => part.Background),
            Gain = Shared(part => part.Gain),
            Sensor = parts.All(part => part.Sensor == parts[0].Sensor) ? parts[0].Sensor : null,
            Width = Shared(part => part.Width),
            PsfError = Shared(part => part.PsfError),
            PsfScale = Shared(part => part.PsfScale),
            Residual = parts.Max(part => part.Residual),
            Stop = parts.MaxBy(part => Severity(part.Stop))!.Stop,
            Iterations = parts.Max(part => part.Iterations),
            Objective = objective,
            Gap = parts.Any(part => part.Gap is null) ? null : JointGap(),
        };

        double? Shared(Func<Outcome, double?> valueOf) =>
            parts.All(part => valueOf(part) == valueOf(parts[0])) ? valueOf(parts[0]) : null;

        double? JointGap() =>
            objective == 0 ? parts.Max(part => part.Gap) : parts.Sum(part => part.Gap * part.Objective) / objective;
    }

    private static int Severity(StopReason stop) => stop switch
    {
        StopReason.Converged => 0,
        StopReason.Rule or StopReason.Finished => 1,
        StopReason.Stalled => 2,
        StopReason.IterationLimit => 3,
        StopReason.TimeLimit => 4,
        StopReason.Cancelled => 5,
        _ => 6,
    };
}
