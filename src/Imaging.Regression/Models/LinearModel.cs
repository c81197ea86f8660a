namespace Imaging.Regression;

/// <summary>
/// Samples, their targets and a loss. A fit minimises the mean loss of z = Xβ + b plus a penalty on β. What does not depend on the
/// penalty, such as the design's norm, is worked out once.
/// </summary>
public sealed partial class LinearModel
{
    private const double DefaultTolerance = 1e-6;

    private readonly Design design;
    private readonly NdArray targets;
    private readonly RegressionLoss loss;
    private readonly ModelOptions options;
    private readonly double[] y, weights;
    private readonly FreeColumns free;
    private readonly Functional meanLoss;
    private readonly LinearOperator features;
    private readonly Lazy<(NdArray Scales, LinearOperator Features)> standardized;

    /// <param name="design">The features; an array of (sample, …) will do.</param>
    /// <param name="targets">One for each sample.</param>
    /// <param name="loss">By default the squared error.</param>
    /// <param name="options">Weights, the intercept and unpenalised columns.</param>
    public LinearModel(Design design, NdArray targets, RegressionLoss? loss = null, ModelOptions? options = null)
    {
        (this.design, this.targets, this.loss, this.options) = (design, targets, loss ??= RegressionLoss.Squared, options ??= new());
        (y, weights) = (loss.Encode(design.PerSample(targets, "The target")), design.Weights(options.Weights));
        double total = weights.Sum();
        weights = [.. weights.Select(weight => weight / total)];
        _ = LeafFunctional.Positive(options.OutlierCost ?? 1, "The cost of an outlier");
        free = new(design, options.Intercept && loss.HasIntercept, options.Covariates);
        (meanLoss, features) = (loss.Over(design.Operator.Range, y, weights), free.Complement * design.Operator);
        standardized = new(Standardize);
    }

    /// <summary>Fits by FISTA if the loss is smooth, and else by a splitting method.</summary>
    /// <param name="penalty">Any of the library's functionals will do.</param>
    /// <param name="limits">
    /// The tolerance is on the duality gap where there is one: by default 1e-6, or 1e-4 in single precision or for a loss with corners.
    /// A start is that of the coefficients.
    /// </param>
    public LinearFit Fit(Penalty penalty, SolverOptions? limits = null)
    {
        limits ??= new();
        double tolerance =
            limits.Tolerance ?? (design.Coefficients.Type.IsDouble && meanLoss.Traits.HasGradient ? DefaultTolerance : 100 * DefaultTolerance);

        // A penalty of each coefficient by itself can follow a change of its scale, so columns in unlike units slow nothing down.
        (NdArray? scales, LinearOperator x) = penalty.Other is null && design.FitsDense ? standardized.Value : (null, features);
        double norm = x.NormBound > 0 ? x.NormBound : 1;
        List<(LinearOperator Map, Functional Cost)> blocks =
            [(x, scales is null ? penalty.Whole : new ScaledElasticNet(penalty.Lasso, penalty.Ridge, scales))];
        if (free.Basis is { } basis)
            blocks.Add((norm * basis, new ZeroFunctional()));
        if (options.OutlierCost is { } cost)
            blocks.Add((norm * new Identity(x.Range), cost * norm * new L1Norm { Weights = design.Place(weights) }));

        // The first two blocks are orthogonal to each other.
        LinearOperator stacked = LinearOperator.SideBySide([.. blocks.Select(block => block.Map)]);
        var model = new DelegateLinearOperator(
            "the design", stacked.Domain, stacked.Range, (w, z, scratch) => stacked.Apply(w, z, scratch), (z, w, scratch) =>
                stacked.Adjoint(z, w, scratch),
            new() { NormBound = norm * (options.OutlierCost is null ? 1 : Math.Sqrt(2)) });
        Functional costs = Functional.Separable([.. blocks.Select(block => block.Cost)]);
        var start = new NdArray(model.Domain);
        if (limits.Initial is { } given)
            (scales is null ? given : given.SafeDivide(scales)).CopyTo(start.Blocks[0]);
        free.Basis?.Adjoint(NdArray.Full(x.Range, loss.Start(y.Zip(weights, (a, b) => a * b).Sum()) / norm)).CopyTo(start.Blocks[1]);

        using Solver solver = loss is IdentityPoissonLoss ? new SelfConcordantGradient(model, y, weights, costs, start)
            : meanLoss.Traits.HasGradient ? new Fista(meanLoss.Of(model) + costs, start)
            : new PrimalDual(meanLoss.Of(model) + costs, start);
        for (double aim = Math.Min(1e-3, 100 * tolerance); ; aim /= 10)
        {
            Result result = solver.Run(limits with { Initial = null, Tolerance = aim, MaxIterations = limits.MaxIterations - solver.Iteration });
            NdArray w = result.Solution, z = model * w, own = options.OutlierCost is null ? new(z.Space) : norm * w.Blocks[^1];
            NdArray beta = scales is null ? w.Blocks[0].Copy() : w.Blocks[0] * scales;
            LinearFit fit = Judge(beta, z - own, own, penalty, result) with { Iterations = solver.Iteration };
            if (result.Stop == StopReason.Converged && !(fit.Gap <= tolerance) && (fit.Gap is not null || aim > 1.5 * tolerance))
            {
                if (solver.Iteration < limits.MaxIterations && aim > z.Type.Epsilon)
                    continue;
                return fit with
                {
                    Stop = StopReason.Stalled,
                    Warnings = [.. fit.Warnings, Invariant($"The run ended short of the tolerance of {tolerance:0.0e-00}.")]
                };
            }

            return fit.Gap <= tolerance ? fit with { Stop = StopReason.Converged, Warnings = [] } : fit;
        }
    }

    private (NdArray, LinearOperator) Standardize()
    {
        NdArray matrix = NdArray.Wrap(design.Rows, design.Samples, design.Coefficients.Length), squares = (matrix * matrix).Sum(0);
        NdArray left = squares.Copy();
        for (int k = 0; k < free.Count; k++)
        {
            NdArray part = MatrixOperator.Dense(matrix).Adjoint(NdArray.Wrap([.. free.Rows.Where((_, i) => i % free.Count == k)]));
            left -= part * part;
        }

        // A column that the free ones explain gets a scale of zero, and so a coefficient of zero.
        double floor = Math.Pow(64 * design.Coefficients.Type.Epsilon, 2) + 1e-15;
        NdArray scales = design.Place([.. Host.Read(left).Zip(Host.Read(squares), (rest, all) => rest > floor * all ? 1 / Math.Sqrt(rest) : 0)])
            .Reshape(design.Coefficients);
        return (scales, features * new Diagonal(scales));
    }

    /// <summary>The fit at some coefficients, whose predictions are z plus each sample's own intercept.</summary>
    private LinearFit Judge(NdArray beta, NdArray z, NdArray own, Penalty penalty, Result result)
    {
        double objective = options.OutlierCost is null && penalty.Whole.Value(beta) is var cost && double.IsFinite(cost)
            ? meanLoss.Value(z) + cost
            : result.Objective;
        return free.Fit(beta, z, loss) with
        {
            Outliers = options.OutlierCost is null ? null : own,
            Objective = objective,
            Gap = options.OutlierCost is null ? Gap(z, penalty.Whole, objective) : null,
            Solver = result.Solver,
            Stop = result.Stop,
            Iterations = result.Iterations,
            Warnings = loss is IdentityPoissonLoss && z.Min() < 0
                ? [.. result.Warnings, "Some fitted means are negative. Add NonNegative to the penalty."]
                : result.Warnings,
        };
    }

    /// <summary>The dual point is the loss's gradient, made orthogonal to the free columns and shrunk until the penalty allows it.</summary>
    private double? Gap(NdArray z, Functional penalty, double objective)
    {
        if (meanLoss.Traits is not { HasGradient: true, HasConjugate: true } || !penalty.Traits.HasConjugate)
            return null;
        NdArray dual = free.Complement * meanLoss.Gradient(z), pull = -design.Operator.Adjoint(dual);
        double Bound(double scale) => meanLoss.Conjugate(scale * dual) + penalty.Conjugate(scale * pull);
        double inside = double.IsFinite(Bound(1)) ? 1 : 0, outside = 1;
        for (int step = 0; step < 45 && inside < 1; step++)
            (inside, outside) = double.IsFinite(Bound((inside + outside) / 2)) ? ((inside + outside) / 2, outside) : (inside, (inside + outside) / 2);
        return inside < 0.5 ? null : DualityGap.Relative(objective, objective + Bound(inside), z.Type.Epsilon).Gap;
    }

    /// <summary>The elastic net of scales·u, whose prox stays a shrinkage of each element.</summary>
    private sealed class ScaledElasticNet(double lasso, double ridge, NdArray scales) : Functional
    {
        private readonly ElasticNet plain = new(lasso, ridge);
        private readonly Functional norm = new L1Norm { Weights = lasso * scales }.For(scales.Space);
        private readonly NdArray curvatures = ridge * scales * scales;

        public override FunctionalTraits Traits => new() { HasProx = true, IsConvex = true };

        protected internal override double ValueCore(NdArray x, Workspace workspace) => plain.Value(x * scales);

        protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
        {
            norm.ProxCore(v, step, result, workspace);
            (result / (1 + (step * curvatures))).CopyTo(result);
        }
    }
}
