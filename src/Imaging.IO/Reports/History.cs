using Imaging.IO;

namespace Imaging;

/// <summary>A run's measurements as text.</summary>
public static class History
{
    /// <summary>A row for each measurement, and a column for each metric. What does not apply is left empty.</summary>
    public static string ToCsv(this IReadOnlyList<Measurement> history)
    {
        string[] metrics = MetricsOf(history);
        return CsvText.Of(["iteration", "seconds", "objective", "gap", "residual", .. metrics], history.Select(Row));

        object?[] Row(Measurement now)
        {
            IEnumerable<object> values = metrics.Select(name => (object)now.Metrics![name]);
            return [now.Iteration, now.Elapsed.TotalSeconds, now.Objective, now.Gap, now.Residual, .. values];
        }
    }

    /// <summary>A plot of the gap or the residual against the steps.</summary>
    /// <param name="history">The measurements.</param>
    /// <param name="metric">The name of a metric to plot instead.</param>
    public static string ToSvg(this IReadOnlyList<Measurement> history, string? metric = null)
    {
        if (metric is null)
        {
            IEnumerable<(double, double)> gaps = Curve(history, now => now.Gap > 0 ? now.Gap : null);
            IEnumerable<(double, double)> residuals = Curve(history, now => now.Residual > 0 ? now.Residual : null);
            return Plot.Svg("step", mayBeLog: false, ("duality gap", gaps), ("residual", residuals));
        }

        if (!MetricsOf(history).Contains(metric))
            throw new ArgumentException($"The history has no metric '{metric}'. Add it to the solver's options.");
        return Plot.Svg("step", mayBeLog: false, (metric, Curve(history, now => now.Metrics![metric])));
    }

    private static string[] MetricsOf(IReadOnlyList<Measurement> history) =>
        history is [{ Metrics: { } metrics }, ..] ? [.. metrics.Keys] : [];

    private static IEnumerable<(double, double)> Curve(IReadOnlyList<Measurement> history, Func<Measurement, double?> value) =>
        history.Select(now => ((double)now.Iteration, value(now) ?? double.NaN));
}
