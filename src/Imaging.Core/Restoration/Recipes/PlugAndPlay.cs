namespace Imaging;

/// <summary>The settings of a reconstruction whose prior is a denoiser. Its objective is the data term plus λσ² times that.</summary>
internal static class PlugAndPlay
{
    /// <summary>
    /// The default λ, which has no unit. An x-step leaves at most 1/(2√λ) times the noise that the denoiser is told of, so below a
    /// quarter some survives each step and builds up.
    /// </summary>
    public const double Weight = 0.25;

    // The denoiser's first and least σ, as shares of the start's range of values.
    private const double FirstLevel = 49 / 255.0, LeastLevel = 2 / 255.0;

    public static SolverOptions Defaults(RestoreOptions options) => new() { MaxIterations = options.Solver is null ? 16 : 200 };

    public static Solver Create(Functional fit, NdArray start, RestoreOptions options, Choice choice, SolverOptions limits)
    {
        double range = choice.Range ?? RangeOf(start);
        double noise = choice.NoiseInResult ?? 0, last = Math.Max(LeastLevel * range, 0.25 * Math.Sqrt(noise * range));

        // Data without noise is taken to be good to a thousandth.
        double weight = (choice.Lambda ?? Weight) * (choice.Variance ?? Math.Pow(choice.Sigma is > 0 and double sigma ? sigma : 1e-3 * range, 2));
        Functional objective = fit + (Math.Max(weight, 1e-30) * (options.Denoiser ?? new NetworkDenoiser()));
        return options.Solver switch
        {
            _ when choice.Lambda == 0 => throw new ArgumentException("Plug-and-play needs a lambda above zero."),
            null => new HalfQuadraticSplitting(
                objective, HalfQuadraticSplitting.Falling(Math.Max(FirstLevel * range, 2 * noise), last, limits.MaxIterations), start),
            SolverKind.Admm => new Admm(objective, start, weight / (last * last)),
            SolverKind.Fista => new Fista(objective, start),
            _ => throw new ArgumentException($"Plug-and-play runs by half-quadratic splitting, ADMM or FISTA, not by {options.Solver}."),
        };
    }

    public static double RangeOf(NdArray picture)
    {
        using NdArray values = picture.Space.IsComplex ? picture.Abs() : picture.Reshape(picture.Space);
        return values.Max() > values.Min() ? values.Max() - values.Min() : Math.Max(Math.Abs(values.Max()), 1);
    }

    /// <summary>A schedule has as many levels as the limit has steps, so only it may end the run.</summary>
    public static SolverOptions Limits(RestoreOptions options, SolverOptions limits) =>
        options.Solver is null ? limits with { Tolerance = 0, MeasureEvery = 1 } : limits;
}
