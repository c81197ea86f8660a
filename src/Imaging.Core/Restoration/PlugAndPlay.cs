namespace Imaging;

/// <summary>The settings of a reconstruction whose prior is a denoiser. Its objective is the data term plus λσ² times that.</summary>
internal static class PlugAndPlay
{
    /// <summary>The default λ, which has no unit.</summary>
    public static double Weight = E("W", 0.23);

    public static double E(string name, double otherwise) => Environment.GetEnvironmentVariable("X" + name) is { } text ? double.Parse(text) : otherwise;

    // The denoiser's first and least σ, as shares of the start's range of values.
    private static double FirstLevel = E("F", 49) / 255, LeastLevel = E("L", 2) / 255;

    public static SolverOptions Defaults(RestoreOptions options) => new() { MaxIterations = options.Solver is null ? (int)E("S", 16) : 200 };

    public static Solver Create(Functional fit, NdArray start, RestoreOptions options, Choice choice, SolverOptions limits)
    {
        using NdArray values = start.Space.IsComplex ? start.Abs() : start.Reshape(start.Space);
        double range = values.Max() > values.Min() ? values.Max() - values.Min() : Math.Max(Math.Abs(values.Max()), 1);
        double noise = choice.NoiseInResult ?? choice.Sigma ?? 0, first = Math.Max(FirstLevel * range, E("G", 2) * noise);
        double last = Math.Max(LeastLevel * range, E("K", 0.25) * Math.Pow(noise, E("P", 0.5)) * Math.Pow(range, 1 - E("P", 0.5)));

        // Data without noise is held as tightly as rounding allows.
        double variance = Math.Max(choice.Variance ?? Math.Pow(choice.Sigma ?? 0, 2), Math.Pow(1e-3 * range, 2) * (choice.Variance is null ? 1 : 0));
        double weight = (choice.Lambda ?? Weight) * variance;
        if (!(weight > 0))
            throw new ArgumentException("Plug-and-play needs a lambda above zero, and counts that are not all zero.");
        Functional objective = fit + (weight * (options.Denoiser ?? new NetworkDenoiser()));
        return options.Solver switch
        {
            null => new HalfQuadraticSplitting(objective, HalfQuadraticSplitting.Falling(first, last, limits.MaxIterations), start,
                E("C", 0) > 0 ? (values.Min(), values.Max()) : null),
            SolverKind.Admm => new Admm(objective, start, weight / (last * last)),
            SolverKind.Fista => new Fista(objective, start),
            _ => throw new ArgumentException($"Plug-and-play runs by half-quadratic splitting, ADMM or FISTA, not by {options.Solver}."),
        };
    }

    /// <summary>A schedule has as many levels as the limit has steps, so only it may end the run.</summary>
    public static SolverOptions Limits(RestoreOptions options, SolverOptions limits) =>
        options.Solver is null ? limits with { Tolerance = 0, MeasureEvery = 1 } : limits;
}
