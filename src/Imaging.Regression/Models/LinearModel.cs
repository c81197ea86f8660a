namespace Imaging.Regression;

/// <summary>
/// Samples, their targets and a loss. A fit minimises the mean loss of z = Xβ + b plus a penalty on β. What does not depend on
/// the penalty, such as the design's norm, is worked out once.
/// </summary>
public sealed partial class LinearModel
{
    private const double DefaultTolerance = 1e-6;

    /// <summary>What the solvers see: the given design, or its standardised columns.</summary>
    private readonly Design design;

    /// <summary>Of the given design.</summary>
    private readonly Lazy<ColumnScales> columns;

    private readonly bool holdsBins;
    private readonly NdArray targets;
    private readonly RegressionLoss loss;
    private readonly ModelOptions options;
    private readonly double[] y, weights;
    private readonly FreeColumns free;
    private readonly Functional meanLoss;
    private readonly LinearOperator features;
    private readonly Lazy<(NdArray Scales, LinearOperator Features)> preconditioned;

    /// <param name="design">The features; an array of (sample, …) will do.</param>
    /// <param name="targets">One for each sample.</param>
    /// <param name="loss">By default the squared error.</param>
    /// <param name="options">Weights, the intercept, unpenalised columns and standardising.</param>
    public LinearModel(Design design, NdArray targets, RegressionLoss? loss = null, ModelOptions? options = null)
    {
        loss ??= RegressionLoss.Squared;
        options ??= new();
        this.targets = targets;
        this.loss = loss;
        this.options = options;
        y = loss.Encode(design.PerSample(targets, "The target"));
        double[] given = design.Weights(options.Weights);
        double total = given.Sum();
        weights = [.. given.Select(weight => weight / total)];
        _ = LeafFunctional.Positive(options.OutlierCost ?? 1, "The cost of an outlier");
        holdsBins = design.HoldsBins;
        columns = new(() => new(design, given, IgnoresLevels));
        this.design = options.Standardize ? columns.Value.Standardized() : design;
        free = new(this.design, options.Intercept && loss.HasIntercept, options.Covariates);
        meanLoss = loss.Over(this.design.Operator.Range, y, weights);
        features = free.Complement * this.design.Operator;
        preconditioned = new(Precondition);
    }

    /// <summary>The z from which every sample starts.</summary>
    private double ConstantStart => loss.Start(y.Zip(weights, (target, weight) => target * weight).Sum());

    /// <summary>Fits by FISTA if the loss is smooth, and else by a splitting method.</summary>
    /// <param name="penalty">Any of the library's functionals will do.</param>
    /// <param name="limits">
    /// The tolerance is on the duality gap where there is one: by default 1e-6, or 1e-4 in single precision or for a loss with
    /// corners. A start is that of the coefficients.
    /// </param>
    public LinearFit Fit(Penalty penalty, SolverOptions? limits = null)
    {
        RequireSuitable(penalty);
        return Report(Solve(penalty, WithStandardStart(limits)), penalty);
    }

    private LinearFit Solve(Penalty penalty, SolverOptions? limits)
    {
        limits ??= new();
        bool canBePrecise = design.Coefficients.Type.IsDouble && meanLoss.Traits.HasGradient;
        double tolerance = limits.Tolerance ?? (canBePrecise ? DefaultTolerance : 100 * DefaultTolerance);
        Stacking stacking = Stack(penalty);
        using Solver solver = SolverFor(stacking, StartOf(stacking, limits.Initial));

        // The solver's own measure is not the gap, so its aim is tightened until the gap is met.
        for (double aim = Math.Min(1e-3, 100 * tolerance); ; aim /= 10)
        {
            int stepsLeft = limits.MaxIterations - solver.Iteration;
            Result result = solver.Run(limits with { Initial = null, Tolerance = aim, MaxIterations = stepsLeft });
            LinearFit fit = Unstack(stacking, penalty, result) with { Iterations = solver.Iteration };
            if (fit.Gap <= tolerance)
                return fit with { Stop = StopReason.Converged, Warnings = [] };

            bool fallsShort = fit.Gap is not null || aim > 1.5 * tolerance;
            if (result.Stop != StopReason.Converged || !fallsShort)
                return fit;

            bool canGoOn = solver.Iteration < limits.MaxIterations && aim > stacking.Model.Range.Type.Epsilon;
            if (!canGoOn)
            {
                string warning = Invariant($"The run ended short of the tolerance of {tolerance:0.0e-00}.");
                return fit with { Stop = StopReason.Stalled, Warnings = [.. fit.Warnings, warning] };
            }
        }
    }

    private Stacking Stack(Penalty penalty)
    {
        // A penalty of each coefficient by itself can follow a change of its scale, so columns in unlike units slow nothing down.
        bool rescales = penalty.Other is null && design.FitsDense;
        (NdArray? scales, LinearOperator x) = rescales ? preconditioned.Value : (null, features);
        double norm = x.NormBound > 0 ? x.NormBound : 1;
        List<(LinearOperator Map, Functional Cost)> blocks =
            [(x, scales is null ? penalty.Whole : new ScaledElasticNet(penalty.Lasso, penalty.Ridge, scales))];
        if (free.Basis is { } basis)
            blocks.Add((norm * basis, new ZeroFunctional()));
        if (options.OutlierCost is { } cost)
            blocks.Add((norm * new Identity(x.Range), cost * norm * new L1Norm { Weights = design.Place(weights) }));

        // The first two blocks are orthogonal to each other, so only the outliers' raises the norm.
        LinearOperator stacked = LinearOperator.SideBySide([.. blocks.Select(block => block.Map)]);
        var model = new DelegateLinearOperator(
            "the design",
            stacked.Domain,
            stacked.Range,
            (w, z, scratch) => stacked.Apply(w, z, scratch),
            (z, w, scratch) => stacked.Adjoint(z, w, scratch),
            new() { NormBound = norm * (options.OutlierCost is null ? 1 : Math.Sqrt(2)) });
        return new(model, Functional.Separable([.. blocks.Select(block => block.Cost)]), scales, norm);
    }

    private NdArray StartOf(Stacking stacking, NdArray? coefficients)
    {
        var start = new NdArray(stacking.Model.Domain);
        if (coefficients is not null)
        {
            NdArray scaled = stacking.Scales is { } scales ? coefficients.SafeDivide(scales) : coefficients;
            scaled.CopyTo(start.Blocks[0]);
        }

        if (free.Basis is { } basis)
            basis.Adjoint(NdArray.Full(stacking.Model.Range, ConstantStart / stacking.Norm)).CopyTo(start.Blocks[1]);
        return start;
    }

    private Solver SolverFor(Stacking stacking, NdArray start)
    {
        if (loss is IdentityPoissonLoss)
            return new SelfConcordantGradient(stacking.Model, y, weights, stacking.Costs, start);
        Functional objective = meanLoss.Of(stacking.Model) + stacking.Costs;
        return meanLoss.Traits.HasGradient ? new Fista(objective, start) : new PrimalDual(objective, start);
    }

    private LinearFit Unstack(Stacking stacking, Penalty penalty, Result result)
    {
        NdArray w = result.Solution;
        NdArray z = stacking.Model * w;
        NdArray own = options.OutlierCost is null ? new(z.Space) : stacking.Norm * w.Blocks[^1];
        NdArray beta = stacking.Scales is { } scales ? w.Blocks[0] * scales : w.Blocks[0].Copy();
        return Judge(beta, z - own, own, penalty, result);
    }

    /// <summary>Scales each feature to unit length, once its free part is taken out.</summary>
    private (NdArray Scales, LinearOperator Features) Precondition()
    {
        NdArray matrix = NdArray.Wrap(design.Rows, design.Samples, design.Coefficients.Length);
        NdArray squares = (matrix * matrix).Sum(0);
        NdArray left = squares.Copy();
        for (int k = 0; k < free.Count; k++)
        {
            NdArray freeColumn = NdArray.Wrap([.. free.Rows.Where((_, i) => i % free.Count == k)]);
            NdArray part = MatrixOperator.Dense(matrix).Adjoint(freeColumn);
            left -= part * part;
        }

        // A column that the free ones explain gets a scale of zero, and so a coefficient of zero.
        double floor = Math.Pow(64 * design.Coefficients.Type.Epsilon, 2) + 1e-15;
        NdArray scales = design.Place([.. Host.Read(left).Zip(Host.Read(squares), Scale)]).Reshape(design.Coefficients);
        return (scales, features * new Diagonal(scales));

        double Scale(double rest, double all) => rest > floor * all ? 1 / Math.Sqrt(rest) : 0;
    }

    /// <summary>The fit at some coefficients, whose predictions are z plus each sample's own intercept.</summary>
    private LinearFit Judge(NdArray beta, NdArray z, NdArray own, Penalty penalty, Result result)
    {
        // The solver's objective serves where this one would lack the outliers' cost, or where rounding breaks a constraint.
        bool hasOutliers = options.OutlierCost is not null;
        double cost = hasOutliers ? double.NaN : penalty.Whole.Value(beta);
        double objective = double.IsFinite(cost) ? meanLoss.Value(z) + cost : result.Objective;
        return free.Fit(beta, z, loss) with
        {
            Outliers = hasOutliers ? own : null,
            Objective = objective,
            Gap = hasOutliers ? null : Gap(z, penalty.Whole, objective),
            Solver = result.Solver,
            Stop = result.Stop,
            Iterations = result.Iterations,
            Warnings = loss is IdentityPoissonLoss && z.Min() < 0
                ? [.. result.Warnings, "Some fitted means are negative. Add NonNegative to the penalty."]
                : result.Warnings,
        };
    }

    /// <summary>
    /// The dual point is the loss's gradient, made orthogonal to the free columns and shrunk until the penalty allows it.
    /// </summary>
    private double? Gap(NdArray z, Functional penalty, double objective)
    {
        const int Bisections = 45;
        if (meanLoss.Traits is not { HasGradient: true, HasConjugate: true } || !penalty.Traits.HasConjugate)
            return null;
        NdArray dual = free.Complement * meanLoss.Gradient(z);
        NdArray pull = -design.Operator.Adjoint(dual);
        double inside = double.IsFinite(Bound(1)) ? 1 : 0;
        double outside = 1;
        for (int step = 0; step < Bisections && inside < 1; step++)
        {
            double middle = (inside + outside) / 2;
            if (double.IsFinite(Bound(middle)))
                inside = middle;
            else
                outside = middle;
        }

        return inside < 0.5 ? null : DualityGap.Relative(objective, objective + Bound(inside), z.Type.Epsilon).Gap;

        double Bound(double scale) => meanLoss.Conjugate(scale * dual) + penalty.Conjugate(scale * pull);
    }

    /// <summary>
    /// A fit as its solver sees it. The unknown's blocks are the coefficients, the free ones, and any outliers.
    /// </summary>
    /// <param name="Model">From the unknown to the predictions.</param>
    /// <param name="Costs">The penalty of each block.</param>
    /// <param name="Scales">What multiplies the first block to give the coefficients; null for 1.</param>
    /// <param name="Norm">That of the first block's map, to which the others are scaled.</param>
    private sealed record Stacking(LinearOperator Model, Functional Costs, NdArray? Scales, double Norm);
}
