namespace Imaging;

/// <summary>How far a result can be trusted, in numbers and in words. Each number is that of the worst channel.</summary>
public sealed record Verdict
{
    /// <summary>A residual this many times the noise holds more than noise. Sound runs gave at most 1.2.</summary>
    private const double LargestResidual = 1.4;

    /// <summary>Neighbours in a white residual are correlated by less than this.</summary>
    private const double WhiteCorrelation = 0.15;

    internal Verdict(RestoreTask task, Method method, IReadOnlyList<Choices> choices, IReadOnlyList<Residuals> residuals)
    {
        Residual = residuals.Max(channel => (double?)channel.Ratio);
        Correlation = residuals.MaxBy(channel => Math.Abs(channel.Correlation))?.Correlation;
        Fails = residuals.Any(channel => channel.BulkRatio > LargestResidual);
        GainOverLinear = choices.Min(chosen => chosen.LeadOverLinear);
        Text = string.Join(' ', new[] { Reason(task, method, choices), Fit() }.OfType<string>());
    }

    /// <summary>
    /// The root mean square of the data less the solver's model of it, over the sensor's deviation. It is near 1, or below, if
    /// only noise was left out; and null if the noise is not known.
    /// </summary>
    public double? Residual { get; }

    /// <summary>The correlation between neighbours in that residual, which is near 0 if it is white.</summary>
    public double? Correlation { get; }

    /// <summary>
    /// How much smaller the squared error was than that of the best linear filter, on held-out data, as a share of the noise's
    /// variance; null unless the method was left to the default.
    /// </summary>
    public double? GainOverLinear { get; }

    /// <summary>
    /// How many samples were hot, cold or NaN. For tiles, whose overlaps are counted in proportion, it is approximate.
    /// </summary>
    public long BadSamples { get; internal init; }

    /// <summary>What was chosen and why, and what the residual says, in a few sentences.</summary>
    public string Text { get; }

    /// <summary>Whether the residual is too large to be noise.</summary>
    internal bool Fails { get; }

    private string? Reason(RestoreTask task, Method method, IReadOnlyList<Choices> choices)
    {
        if (!choices.Any(chosen => chosen.WasTested))
            return null;
        bool stopsEarly = method is { ChoosesItsSteps: true, Refines: false };
        string steps = stopsEarly ? "It stopped early, where it predicted held-out data best." : "";
        if (GainOverLinear is null && choices.Any(chosen => chosen.ModelError > 0 || chosen.IsStrained))
            return $"It took {method.Name}, but held-out data cannot rank methods under a model that does not fit.";
        if (GainOverLinear is not { } gain)
            return steps.Length > 0 ? steps : "Its settings predicted held-out data best.";

        string pick = method switch
        {
            _ when method.Kind == task.Method.Kind => $"It chose {method.Name}, which no rival displaced on held-out data.",
            { IsFavoured: true } => $"It chose {method.Name}, since the scene is sparse and held-out data allows it.",
            { Refines: true } => $"It chose {method.Name}, since held-out data allows it.",
            _ => $"It chose {method.Name}, which beat {task.Method.Name} on held-out data.",
        };
        string side = gain >= 0 ? "below" : "above";
        string share = Invariant($"{100 * Math.Abs(gain):0.0} % of the noise's variance");
        string linear = method.IsLinear ? "" : $" Its squared error was {side} a linear filter's by {share}.";
        return $"{pick}{linear} {steps}".TrimEnd();
    }

    private string? Fit()
    {
        if (Residual is not { } size)
            return null;
        string colour = Math.Abs(Correlation!.Value) < WhiteCorrelation
            ? "is white"
            : Invariant($"is not white: its neighbours are correlated by {Correlation:0.00}");
        string meaning = Fails ? " The result leaves out more than noise." : "";
        return Invariant($"The residual is {size:0.00} times the noise, and {colour}.{meaning}");
    }
}
