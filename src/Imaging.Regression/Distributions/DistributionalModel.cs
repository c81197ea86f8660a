using MathNet.Numerics.LinearAlgebra;

namespace Imaging.Regression;

/// <summary>The distribution of a target.</summary>
public enum Family
{
    /// <summary>With a location and a scale.</summary>
    Normal,

    /// <summary>Azzalini's, with a shape too.</summary>
    SkewNormal,
}

/// <summary>
/// A target whose location, logarithm of scale and shape are each linear in the features, with an intercept. The first update is
/// the batch fit of greatest likelihood. A later one joins its samples to a quadratic summary of the earlier ones, so it needs no
/// history.
/// </summary>
public sealed class DistributionalModel
{
    private const int MostSteps = 200;

    // Levenberg's damping starts at the least. A step that fails raises it tenfold, and at least to the second.
    private const double LeastDamping = 1e-10, FailedDamping = 1e-4;

    // The fit has converged when a step that is hardly damped promises less than this gain.
    private const double NegligibleGain = 1e-11, NegligibleDamping = 1e-3;

    // At a shape of 1, the mean lies this many deviations from the location, and the scale exceeds the deviation by this share.
    private const double SkewShift = 0.68, SkewWidening = 0.21;

    private readonly int width, parameters;
    private readonly double keep;

    /// <summary>The coefficients of each parameter in turn, intercept first.</summary>
    private Vector<double>? theta;

    /// <summary>The Hessian of the earlier samples' loss.</summary>
    private Matrix<double> curvature;

    /// <param name="features">Their number, at most 1000.</param>
    /// <param name="family">The distribution.</param>
    /// <param name="forgetting">The share of its weight that every earlier sample loses when one arrives.</param>
    public DistributionalModel(int features, Family family = Family.Normal, double forgetting = 0)
    {
        if (features is < 1 or > 1000 || forgetting is not (>= 0 and < 1))
        {
            throw new ArgumentException(Invariant(
                $"There must be 1 to 1000 features and a forgetting from 0 to below 1, not {features} and {forgetting}."));
        }

        width = features + 1;
        parameters = family == Family.Normal ? 2 : 3;
        keep = 1 - forgetting;
        curvature = Matrix<double>.Build.Dense(width * parameters, width * parameters);
    }

    /// <summary>
    /// A row for the location, the logarithm of the scale and any shape; each is the intercept and then the features'
    /// coefficients.
    /// </summary>
    public NdArray Coefficients => NdArray.Wrap(Theta.ToArray(), parameters, width);

    private Vector<double> Theta => theta ?? throw new InvalidOperationException("The model has seen no samples yet.");

    /// <summary>Takes in samples, oldest first, by Newton's method.</summary>
    /// <returns>Converged; or the iteration limit, as when the likelihood has no maximum because the shape runs off.</returns>
    public StopReason Update(Design design, NdArray targets, NdArray? weights = null)
    {
        Matrix<double> x = Features(design);
        double[] y = design.PerSample(targets, "The target");
        double[] w = [.. design.Weights(weights).Select((weight, i) => weight * Math.Pow(keep, y.Length - 1 - i))];
        var batch = new Batch(x, y, w, theta ?? Start(x, y), Math.Pow(keep, y.Length) * curvature);

        Expansion now = Expand(batch, batch.Anchor);
        StopReason stop = StopReason.IterationLimit;
        double damping = LeastDamping;
        for (int step = 0; step < MostSteps; step++)
        {
            Vector<double> move = DampedMove(now, damping);
            double gain = -move.DotProduct(now.Gradient);
            if (gain is >= 0 and < NegligibleGain && damping <= NegligibleDamping)
            {
                stop = StopReason.Converged;
                break;
            }

            Expansion next = Expand(batch, now.Point + move);
            bool descends = gain > 0 && next.Value <= now.Value + (1e-13 * Math.Abs(now.Value));
            if (descends)
                now = next;
            damping = descends ? Math.Max(LeastDamping, damping / 10) : Math.Max(FailedDamping, 10 * damping);
        }

        theta = now.Point;
        curvature = now.Hessian;
        return stop;
    }

    /// <summary>Each sample's parameters. The shape of a normal is zero.</summary>
    public (NdArray Location, NdArray Scale, NdArray Shape) Predict(Design design)
    {
        Vector<double>[] z = Linear(Features(design), Theta);
        return (design.Place([.. z[0]]), design.Place([.. z[1].PointwiseExp()]), design.Place([.. z[2]]));
    }

    private static Vector<double> DampedMove(Expansion at, double damping)
    {
        Vector<double> ridge = damping * (at.Hessian.Diagonal().PointwiseAbs() + 1e-300);
        return -(at.Hessian + Matrix<double>.Build.DiagonalOfDiagonalVector(ridge)).Solve(at.Gradient);
    }

    /// <summary>The loss of the new samples plus the quadratic summary of the earlier ones.</summary>
    private Expansion Expand(Batch batch, Vector<double> point)
    {
        (Matrix<double> x, double[] y, double[] w, Vector<double> anchor, Matrix<double> earlier) = batch;
        Vector<double>[] z = Linear(x, point);
        var terms = y.Select((target, i) => SkewNormal.At(target, z[0][i], z[1][i], z[2][i])).ToArray();
        Vector<double> gradient = earlier * (point - anchor);
        Matrix<double> hessian = earlier.Clone();
        double value = (0.5 * gradient.DotProduct(point - anchor)) + terms.Select((term, i) => w[i] * term.Value).Sum();
        for (int a = 0; a < parameters; a++)
        {
            Vector<double> slopes = Vector<double>.Build.Dense(y.Length, i => w[i] * terms[i].Gradient[a]);
            gradient.SetSubVector(a * width, width, gradient.SubVector(a * width, width) + (slopes * x));
            for (int b = 0; b < parameters; b++)
            {
                Matrix<double> weighted = x.MapIndexed((i, _, entry) => w[i] * terms[i].Hessian[a, b] * entry);
                Matrix<double> block = x.TransposeThisAndMultiply(weighted);
                hessian.SetSubMatrix(a * width, b * width, hessian.SubMatrix(a * width, width, b * width, width) + block);
            }
        }

        return new(point, value, gradient, hessian);
    }

    /// <summary>The design after a column of ones.</summary>
    private Matrix<double> Features(Design design)
    {
        int features = width - 1;
        if (design.Coefficients.Length != features)
            throw new ArgumentException($"The samples have {design.Coefficients.Length} features, not {features}.");
        return Matrix<double>.Build.Dense(design.Samples, width, (i, j) => j == 0 ? 1 : design.Rows[(i * features) + j - 1]);
    }

    /// <summary>Each sample's location, logarithm of scale and shape.</summary>
    private Vector<double>[] Linear(Matrix<double> x, Vector<double> point)
    {
        return [Parameter(0), Parameter(1), parameters > 2 ? Parameter(2) : Vector<double>.Build.Dense(x.RowCount)];

        Vector<double> Parameter(int index) => x * point.SubVector(index * width, width);
    }

    /// <summary>
    /// Least squares. No skew is a stationary point, so the shape starts at ±1, on the side to which the residuals lean.
    /// </summary>
    private Vector<double> Start(Matrix<double> x, double[] y)
    {
        Vector<double> start = Vector<double>.Build.Dense(width * parameters);
        if (y.Length <= 2 * start.Count || x.NormalizeColumns(2).Rank() != width)
            throw Underdetermined();
        Vector<double> targets = Vector<double>.Build.Dense(y);
        Vector<double> line = x.QR().Solve(targets);
        Vector<double> residuals = targets - (x * line);
        bool hasNoise = residuals.L2Norm() > 1e-12 * targets.L2Norm();
        if (!hasNoise)
            throw Underdetermined();

        double spread = residuals.L2Norm() / Math.Sqrt(y.Length);
        double lean = parameters > 2 ? Math.CopySign(1, residuals.PointwisePower(3).Sum()) : 0;
        start.SetSubVector(0, width, line);
        start[0] -= SkewShift * lean * spread;
        start[width] = Math.Log(spread * (1 + (SkewWidening * lean * lean)));
        if (parameters > 2)
            start[2 * width] = lean;
        return start;

        ArgumentException Underdetermined() => new(
            $"The first update needs over {2 * start.Count} samples, with noise, and features that do not follow from "
            + "each other.");
    }

    /// <summary>New samples, and the earlier ones as the minimum and the Hessian of their loss.</summary>
    private sealed record Batch(Matrix<double> X, double[] Y, double[] Weights, Vector<double> Anchor, Matrix<double> Earlier);

    /// <summary>The loss to second order about a point.</summary>
    private sealed record Expansion(Vector<double> Point, double Value, Vector<double> Gradient, Matrix<double> Hessian);
}
