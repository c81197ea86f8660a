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
        int[] dealt = Folds.Deal(y, folds, seed);
        NdArray Kept(int fold) => NdArray.Wrap([.. weights.Select((weight, i) => dealt[i] == fold ? 0 : weight)]);
        LinearModel[] models =
            [.. Enumerable.Range(0, folds).Select(fold => new LinearModel(design, targets, loss, options with { Weights = Kept(fold) }))];

        // The grid starts where a lasso, or a ridge as stiff as the design, leaves almost nothing, and halves until the loss has risen.
        NdArray flat = NdArray.Full(features.Range, loss.Start(y.Zip(weights, (a, b) => a * b).Sum()));
        NdArray slopes = meanLoss.Traits.HasGradient ? meanLoss.Gradient(flat) : (flat - meanLoss.Prox(flat, 1e-2)) / 1e-2;
        double lambda = penalty is { Lasso: 0, Other: null }
            ? 10 * Math.Pow(features.NormBound, 2) / design.Samples / LeafFunctional.Positive(penalty.Ridge, "The penalty's weight")
            : features.Adjoint(slopes).Abs().Max() / (penalty.Lasso > 0 ? penalty.Lasso : 0.25);
        (var fits, double least, double best) = (new LinearFit?[folds], double.PositiveInfinity, lambda);
        for (int step = 0; step < Most && lambda >= best / Math.Pow(2, Patience) && lambda > 0; step++, lambda /= 2)
        {
            double score = 0;
            for (int k = 0; k < folds; k++)
            {
                fits[k] = models[k].Fit(lambda * penalty, new()
                {
                    Initial = fits[k]?.Coefficients,
                    Tolerance = 1e-3,
                    MaxIterations = 1000,
                    Cancellation = limits?.Cancellation ?? default
                });

                // The loss of all less that of the kept samples also serves Cox's, whose terms are not apart.
                NdArray z = design.Place(fits[k]!.Linear(design, options.Covariates));
                score += meanLoss.Value(z) - (Kept(k).Sum() * models[k].meanLoss.Value(z));
            }

            (least, best) = score <= least ? (score, lambda) : (least, best);
        }

        return Fit(best * penalty, limits) with { Lambda = best };
    }

    /// <summary>Fits an elastic net by passes over the samples in a seeded order, on the host. Each step of the limits is one pass.</summary>
    /// <param name="penalty">Only its lasso and ridge. SDCA needs a ridge.</param>
    /// <param name="method">SAGA is the best general choice.</param>
    /// <param name="seed">Orders the samples.</param>
    /// <param name="limits">The tolerance, by default 1e-6, is on the duality gap; without one the run goes to its limit, by default 1000.</param>
    public LinearFit FitStochastic(Penalty penalty, StochasticMethod method = StochasticMethod.Saga, int seed = 0, SolverOptions? limits = null)
    {
        if (penalty.Other is not null || options.OutlierCost is not null || loss is not SampleLoss each)
            throw new ArgumentException("A stochastic method takes a lasso and a ridge, and a loss of each sample by itself. Fit takes any.");

        // Each row is the features less their free part, and then the free basis at the same scale.
        (int n, int p, int q) = (design.Samples, (int)design.Coefficients.Length, free.Count);
        double[] centred = new Design(features).Rows;
        double scale = Math.Max(1e-300, Math.Sqrt(centred.Sum(value => value * value) / p));
        double[][] rows = [.. Enumerable.Range(0, n)
            .Select(i => (double[])[.. centred.AsSpan(i * p, p), .. free.Rows[(i * q)..((i + 1) * q)].Select(value => scale * value)])];
        (NdArray Beta, NdArray Z) Read(NdArray w) =>
            (design.Place(Host.Read(w)[..p]).Reshape(design.Coefficients),
                design.Place([.. rows.Select(row => System.Numerics.Tensors.TensorPrimitives.Dot<double>(row, w.AsSpan<double>()))]));

        using var solver = new FiniteSumSolver(method, rows, y, weights, each, penalty, p, seed, w =>
        {
            (NdArray beta, NdArray z) = Read(w);
            double objective = meanLoss.Value(z) + penalty.Whole.Value(beta);
            return Gap(z, penalty.Whole, objective) is { } gap ? new() { Objective = objective, Gap = gap }
                : new() { Objective = objective, Residual = double.IsFinite(objective) ? 1 : double.NaN };
        });
        limits ??= new() { MaxIterations = 1000 };
        Result result = solver.Run(limits with { Tolerance = limits.Tolerance ?? DefaultTolerance });
        (NdArray coefficients, NdArray predictions) = Read(result.Solution);
        return Judge(coefficients, predictions, predictions, penalty, result);
    }
}
