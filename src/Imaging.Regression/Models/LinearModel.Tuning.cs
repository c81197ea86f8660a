using System.Numerics.Tensors;

namespace Imaging.Regression;

// Fits at many weights, and by passes over the samples.
public sealed partial class LinearModel
{
    /// <summary>The fit with the multiple λ of a penalty that has the least loss on held-out samples.</summary>
    /// <param name="penalty">At λ = 1.</param>
    /// <param name="folds">How many parts the samples are dealt into.</param>
    /// <param name="seed">Deals them.</param>
    /// <param name="limits">Those of the last fit.</param>
    public LinearFit CrossValidate(Penalty penalty, int folds = 5, int seed = 0, SolverOptions? limits = null)
    {
        const int Most = 24, Patience = 3;
        RequireSuitable(penalty);
        int[] dealt = Folds.Deal(y, folds, seed);
        NdArray[] kept = [.. Enumerable.Range(0, folds).Select(fold => NdArray.Wrap(Folds.Without(fold, dealt, weights)))];
        ModelOptions plain = options with { Standardize = false };
        LinearModel[] models = [.. kept.Select(own => new LinearModel(design, targets, loss, plain with { Weights = own }))];
        var rough = new SolverOptions { Tolerance = 1e-3, MaxIterations = 1000, Cancellation = limits?.Cancellation ?? default };

        // λ is halved until the held-out loss has not fallen for a few steps.
        double lambda = LargestLambda(penalty);
        double best = lambda;
        double leastScore = double.PositiveInfinity;
        var starts = new NdArray?[folds];
        for (int step = 0; step < Most; step++)
        {
            bool isPromising = lambda > 0 && lambda >= best / Math.Pow(2, Patience);
            if (!isPromising)
                break;

            double score = 0;
            for (int k = 0; k < folds; k++)
            {
                LinearFit fit = models[k].Solve(lambda * penalty, rough with { Initial = starts[k] });
                starts[k] = fit.Coefficients;

                // The loss of all less that of the kept samples also serves Cox's, whose terms are not apart.
                NdArray z = design.Place(fit.Linear(design, options.Covariates));
                score += meanLoss.Value(z) - (kept[k].Sum() * models[k].meanLoss.Value(z));
            }

            if (score <= leastScore)
            {
                leastScore = score;
                best = lambda;
            }

            lambda /= 2;
        }

        return Fit(best * penalty, limits) with { Lambda = best };
    }

    /// <summary>
    /// Fits an elastic net by passes over the samples in a seeded order, on the host. Each step of the limits is one pass.
    /// </summary>
    /// <param name="penalty">Only its lasso and ridge. SDCA needs a ridge.</param>
    /// <param name="method">SAGA is the best general choice.</param>
    /// <param name="seed">Orders the samples.</param>
    /// <param name="limits">
    /// The tolerance, by default 1e-6, is on the duality gap; without one the run goes to its limit, by default 1000.
    /// </param>
    public LinearFit FitStochastic(
        Penalty penalty, StochasticMethod method = StochasticMethod.Saga, int seed = 0, SolverOptions? limits = null)
    {
        bool isElasticNet = penalty.Other is null && options.OutlierCost is null;
        if (!isElasticNet || loss is not SampleLoss each)
        {
            throw new ArgumentException(
                "A stochastic method takes a lasso and a ridge, and a loss of each sample by itself. Fit takes any.");
        }

        int penalized = (int)design.Coefficients.Length;
        double[][] rows = StochasticRows();
        using var solver = new FiniteSumSolver(method, rows, y, weights, each, penalty, penalized, seed, Measure);
        limits ??= new() { MaxIterations = 1000 };
        Result result = solver.Run(limits with { Tolerance = limits.Tolerance ?? DefaultTolerance });
        NdArray predictions = Predictions(result.Solution);
        return Report(Judge(Beta(result.Solution), predictions, predictions, penalty, result), penalty);

        NdArray Beta(NdArray w) => design.Place(Host.Read(w)[..penalized]).Reshape(design.Coefficients);

        NdArray Predictions(NdArray w) =>
            design.Place([.. rows.Select(row => TensorPrimitives.Dot<double>(row, w.AsSpan<double>()))]);

        Measurement Measure(NdArray w)
        {
            NdArray z = Predictions(w);
            double objective = meanLoss.Value(z) + penalty.Whole.Value(Beta(w));
            if (Gap(z, penalty.Whole, objective) is { } gap)
                return new() { Objective = objective, Gap = gap };
            return new() { Objective = objective, Residual = double.IsFinite(objective) ? 1 : double.NaN };
        }
    }

    /// <summary>The λ at which a lasso, or a ridge as stiff as the design, leaves almost nothing.</summary>
    private double LargestLambda(Penalty penalty)
    {
        // Any other penalty is taken for a weak lasso.
        const double OtherAsLasso = 0.25;
        if (penalty is { Lasso: 0, Other: null })
        {
            double ridge = LeafFunctional.Positive(penalty.Ridge, "The penalty's weight");
            return 10 * Math.Pow(features.NormBound, 2) / design.Samples / ridge;
        }

        NdArray slopes = Slopes(NdArray.Full(features.Range, ConstantStart));
        return features.Adjoint(slopes).Abs().Max() / (penalty.Lasso > 0 ? penalty.Lasso : OtherAsLasso);
    }

    /// <summary>The mean loss's gradient. For a loss with corners, a prox with a short step gives it.</summary>
    private NdArray Slopes(NdArray z)
    {
        const double ShortStep = 1e-2;
        return meanLoss.Traits.HasGradient ? meanLoss.Gradient(z) : (z - meanLoss.Prox(z, ShortStep)) / ShortStep;
    }

    /// <summary>Each row is the features less their free part, and then the free basis at the same scale.</summary>
    private double[][] StochasticRows()
    {
        int p = (int)design.Coefficients.Length, q = free.Count;
        double[] centred = new Design(features).Rows;
        double scale = Math.Max(1e-300, Math.Sqrt(centred.Sum(value => value * value) / p));
        return [.. Enumerable.Range(0, design.Samples).Select(Row)];

        double[] Row(int i) => [.. centred.AsSpan(i * p, p), .. free.Rows[(i * q)..((i + 1) * q)].Select(value => scale * value)];
    }
}
