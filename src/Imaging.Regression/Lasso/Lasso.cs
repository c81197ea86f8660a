using System.Diagnostics.CodeAnalysis;

namespace Imaging.Regression;

/// <summary>
/// The lasso and the elastic net by coordinate descent, on the host in double precision: half the mean squared error plus λ times
/// the penalty of <see cref="LassoOptions"/>. It is the fastest way to a whole path.
/// </summary>
public sealed class Lasso
{
    /// <summary>A ridge makes no coefficient zero, so its path starts where that of this ratio would.</summary>
    private const double LeastRatio = 1e-3;

    /// <summary>The fits of a cross-validation need no tighter tolerance than this.</summary>
    private const double FoldTolerance = 1e-4;

    private readonly Squares squares;
    private readonly LassoOptions options;
    private readonly long[] shape;

    /// <summary>What each column is divided by; null unless the columns are standardised.</summary>
    private readonly double[]? units;

    private readonly (Design Design, double[] Targets, double[] Weights)? data;

    /// <summary>On samples, which suits more features than samples.</summary>
    public Lasso(Design design, NdArray targets, NdArray? weights = null, LassoOptions? options = null)
        : this((design, design.PerSample(targets, "The target"), design.Weights(weights)), options ?? new(), units: null)
    {
    }

    /// <summary>On a Gram matrix as it is now, which suits many samples and data that keeps arriving.</summary>
    public Lasso(GramMatrix gram, LassoOptions? options = null)
        : this(new GramSquares(gram, options?.Intercept != false), options ?? new(), [gram.Features], units: null)
    {
    }

    private Lasso((Design Design, double[] Targets, double[] Weights) data, LassoOptions options, double[]? units)
        : this(
            DataSquares.Of(data.Design, data.Targets, data.Weights, options.Intercept),
            options,
            [.. data.Design.Coefficients.Shape],
            units ?? UnitsOf(data.Design, data.Weights, options))
    {
        this.data = data;
    }

    private Lasso(Squares squares, LassoOptions options, long[] shape, double[]? units)
    {
        this.squares = squares;
        this.options = options;
        this.shape = shape;
        int?[] counts = [options.Lower?.Count, options.Upper?.Count, options.Penalized?.Count];
        if (counts.Any(count => count is not null && count != squares.Count))
        {
            throw new ArgumentException(
                $"The bounds and the marks of the penalised coefficients must each have {squares.Count} entries.");
        }

        if (!Enumerable.Range(0, squares.Count).All(BoundsAreInOrder))
            throw new ArgumentException("A coefficient's lower bound lies above its upper one.");
        if (options is not { Ratio: >= 0 and <= 1, Tolerance: >= 0, MaxIterations: >= 1 })
            throw new ArgumentException("The ratio must be from 0 to 1, the tolerance not negative, and the limit at least 1.");

        if (options.Standardize)
        {
            this.units = units ?? UnitsOf(squares.Curvatures.SkipLast(1).Select(Math.Sqrt));
            this.squares = new ScaledSquares(squares, this.units);
        }
    }

    private double[] PenalizedSpreads => field ??= MeasureSpreads();

    /// <summary>Weights that fall geometrically from about where the last coefficient becomes zero.</summary>
    /// <param name="count">Their number.</param>
    /// <param name="span">The last over the first; by default 0.001, or 0.01 with more features than samples.</param>
    public IReadOnlyList<double> Lambdas(int count = 100, double? span = null)
    {
        double[] state = squares.State(new double[squares.Count]);
        double strongest = Enumerable.Range(0, squares.Count).Max(PenalizedPull);
        double first = strongest / Math.Max(options.Ratio, LeastRatio);
        span ??= squares.Samples < squares.Count ? 1e-2 : 1e-3;
        return HalfQuadraticSplitting.Falling(1, span.Value, count).Select(share => first * share).ToArray();

        double PenalizedPull(int j) => options.Penalized?[j] == false ? 0 : Math.Abs(squares.Pull(state, j));
    }

    /// <summary>The fit at one λ.</summary>
    public LinearFit Fit(double lambda) => Path([lambda])[0];

    /// <summary>The fit at each λ in turn.</summary>
    /// <param name="lambdas">By default <see cref="Lambdas"/>. Falling is fastest.</param>
    /// <param name="earlier">A path of as many fits, for the starts that need one.</param>
    public IReadOnlyList<LinearFit> Path(IReadOnlyList<double>? lambdas = null, IReadOnlyList<LinearFit>? earlier = null) =>
        [.. Walk(lambdas ?? Lambdas(), earlier).Select(step => step.Fit)];

    /// <summary>
    /// The fit on the default path with the least information criterion. It stops short of a coefficient for every second sample.
    /// </summary>
    public LinearFit Choose(InformationCriterion criterion = InformationCriterion.Bic)
    {
        double charge = criterion == InformationCriterion.Aic ? 2 : Math.Log(squares.Samples);
        return Walk(Lambdas(), null)
            .Select(step => (step.Fit, step.Error, Size: Host.Read(step.Fit.Coefficients).Count(value => value != 0)))
            .TakeWhile((step, k) => k == 0 || 2 * step.Size <= squares.Samples)
            .MinBy(step => (squares.Samples * Math.Log(step.Error)) + (step.Size * charge))
            .Fit;
    }

    /// <summary>The fit on the default path with the least squared error on held-out samples.</summary>
    /// <param name="folds">How many parts the samples are dealt into.</param>
    /// <param name="seed">Deals them.</param>
    public LinearFit CrossValidate(int folds = 5, int seed = 0)
    {
        (Design design, double[] y, double[] w) =
            data ?? throw new InvalidOperationException("A Gram matrix has no samples to hold out. Call Choose.");
        int[] dealt = Folds.Deal(y, folds, seed);
        IReadOnlyList<double> lambdas = Lambdas();
        LassoOptions rough = options with { Tolerance = Math.Max(options.Tolerance, FoldTolerance) };
        var errors = new double[lambdas.Count];
        for (int fold = 0; fold < folds; fold++)
        {
            var rest = new Lasso((design, y, Folds.Without(fold, dealt, w)), rough, units);
            foreach ((int k, LinearFit fit) in rest.Path(lambdas).Index())
            {
                double[] predictions = fit.Linear(design, null);
                errors[k] += predictions.Select((z, i) => dealt[i] == fold ? w[i] * Math.Pow(z - y[i], 2) : 0).Sum();
            }
        }

        int best = Array.IndexOf(errors, errors.Min());
        return Path([.. lambdas.Take(best + 1)])[^1];
    }

    private static double[]? UnitsOf(Design design, double[] weights, LassoOptions options) =>
        options.Standardize ? UnitsOf(new ColumnScales(design, weights, options.Intercept).Spreads) : null;

    /// <summary>A constant column is left as it is.</summary>
    private static double[] UnitsOf(IEnumerable<double> spreads) => [.. spreads.Select(spread => spread > 0 ? spread : 1)];

    [return: NotNullIfNotNull(nameof(values))]
    private double[]? ToStandard(IReadOnlyList<double>? values) =>
        values?.Select((value, j) => value * (units?[j] ?? 1)).ToArray();

    /// <summary>A fit as the caller gets it: in the columns' own units, or with any warning about their scales.</summary>
    private LinearFit Report(LinearFit fit, CoordinateDescent descent)
    {
        if (units is not null)
            return fit with { Coefficients = NdArray.Wrap([.. Host.Read(fit.Coefficients).Select(InOwnUnit)]) };
        if (shape.Length > 1 || fit.Lambda == 0)
            return fit;
        return UnequalScales.Check(fit, PenalizedSpreads, squares.Samples, descent.Correlation);

        // Clamping undoes the rounding of a coefficient that lies on its bound.
        double InOwnUnit(double value, int j) => Math.Clamp(
            value / units[j], options.Lower?[j] ?? double.NegativeInfinity, options.Upper?[j] ?? double.PositiveInfinity);
    }

    /// <summary>Zero for a column that is constant or not penalised.</summary>
    private double[] MeasureSpreads()
    {
        // A column that varies only where the weights are zero is left with a curvature of rounding, so it is measured afresh.
        const double MayBeRounding = 1e-12;
        double[] spreads = [.. squares.Curvatures.SkipLast(1).Select(Math.Sqrt)];
        double doubtful = MayBeRounding * spreads.Max();
        if (data is { } given && spreads.Any(spread => spread > 0 && spread < doubtful))
            spreads = [.. new ColumnScales(given.Design, given.Weights, options.Intercept).Spreads];
        return [.. spreads.Select((spread, j) => options.Penalized?[j] == false ? 0 : spread)];
    }

    private bool BoundsAreInOrder(int j) =>
        (options.Lower?[j] ?? double.NegativeInfinity) <= (options.Upper?[j] ?? double.PositiveInfinity);

    private IEnumerable<(LinearFit Fit, double Error)> Walk(IReadOnlyList<double> lambdas, IReadOnlyList<LinearFit>? earlier)
    {
        bool earlierSuits = earlier is null
            || (earlier.Count == lambdas.Count && earlier.All(fit => fit.Coefficients.Length == squares.Count));
        if (!earlierSuits)
            throw new ArgumentException($"The earlier path must have {lambdas.Count} fits of {squares.Count} coefficients.");

        LassoOptions scaled = options with { Lower = ToStandard(options.Lower), Upper = ToStandard(options.Upper) };
        var beta = new double[squares.Count];
        HashSet<int> working = [];
        foreach ((int k, double lambda) in lambdas.Index())
        {
            if (earlier is not null && options.Start != PathStart.PreviousLambda)
            {
                double[] old = ToStandard(Host.Read(earlier[k].Coefficients));
                bool averages = options.Start == PathStart.Average && k > 0;
                beta = averages ? [.. old.Zip(beta, (a, b) => (a + b) / 2)] : old;
            }

            var descent = new CoordinateDescent(squares, scaled, LeafFunctional.NotNegative(lambda, "Lambda"), beta);
            LinearFit fit = Report(descent.Run(working), descent);
            yield return (fit with { Coefficients = fit.Coefficients.Reshape(shape) }, descent.Error);
        }
    }
}
