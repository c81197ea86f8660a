using Imaging.IO;

namespace Imaging;

/// <summary>A run's measurements as text.</summary>
public static class History
{
    /// <summary>A row for each measurement, and a column for each metric. What does not apply is left empty.</summary>
    public static string ToCsv(this IReadOnlyList<Measurement> history)
    {
        string[] metrics = MetricsOf(history);
        return CsvText.Of(
            ["iteration", "seconds", "objective", "gap", "residual", .. metrics],
            history.Select(now => (object?[])
                [now.Iteration, now.Elapsed.TotalSeconds, now.Objective, now.Gap, now.Residual,
                    .. metrics.Select(name => (object)now.Metrics![name])]));
    }

    /// <summary>A plot of the gap or the residual against the steps.</summary>
    /// <param name="history">The measurements.</param>
    /// <param name="metric">The name of a metric to plot instead.</param>
    public static string ToSvg(this IReadOnlyList<Measurement> history, string? metric = null) => metric is null
        ? Plot.Svg("step", false, ("duality gap", Curve(history, now => now.Gap > 0 ? now.Gap : null)),
            ("residual", Curve(history, now => now.Residual > 0 ? now.Residual : null)))
        : MetricsOf(history).Contains(metric) ? Plot.Svg("step", false, (metric, Curve(history, now => now.Metrics![metric])))
        : throw new ArgumentException($"The history has no metric '{metric}'. Add it to the solver's options.");

    private static string[] MetricsOf(IReadOnlyList<Measurement> history) => history is [{ Metrics: { } metrics }, ..] ? [.. metrics.Keys] : [];

    private static IEnumerable<(double, double)> Curve(IReadOnlyList<Measurement> history, Func<Measurement, double?> value) =>
        history.Select(now => ((double)now.Iteration, value(now) ?? double.NaN));
}
