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
/// A target whose location, logarithm of scale and shape are each linear in the features, with an intercept. The first update is the
/// batch fit of greatest likelihood. A later one joins its samples to a quadratic summary of the earlier ones, so it needs no history.
/// </summary>
public sealed class DistributionalModel
{
    private const int MostSteps = 200;

    private readonly int width, parameters;
    private readonly double keep;

    /// <summary>The coefficients of each parameter in turn, intercept first; and the Hessian of the earlier samples' loss.</summary>
    private Vector<double>? theta;
    private Matrix<double> curvature;

    /// <param name="features">Their number, at most 1000.</param>
    /// <param name="family">The distribution.</param>
    /// <param name="forgetting">The share of its weight that every earlier sample loses when one arrives.</param>
    public DistributionalModel(int features, Family family = Family.Normal, double forgetting = 0)
    {
        if (features is < 1 or > 1000 || forgetting is not (>= 0 and < 1))
            throw new ArgumentException(
                Invariant($"There must be 1 to 1000 features and a forgetting from 0 to below 1, not {features} and {forgetting}."));
        (width, parameters, keep) = (features + 1, family == Family.Normal ? 2 : 3, 1 - forgetting);
        curvature = Matrix<double>.Build.Dense(width * parameters, width * parameters);
    }

    /// <summary>
    /// A row for the location, the logarithm of the scale and any shape; each is the intercept and then the features' coefficients.
    /// </summary>
    public NdArray Coefficients => NdArray.Wrap(Theta.ToArray(), parameters, width);

    private Vector<double> Theta => theta ?? throw new InvalidOperationException("The model has seen no samples yet.");

    /// <summary>Takes in samples, oldest first, by Newton's method.</summary>
    /// <returns>Converged; or the iteration limit, as when the likelihood has no maximum because the shape runs off.</returns>
    public StopReason Update(Design design, NdArray targets, NdArray? weights = null)
    {
        (Matrix<double> x, double[] y) = (Features(design), design.PerSample(targets, "The target"));
        double[] w = [.. design.Weights(weights).Select((weight, i) => weight * Math.Pow(keep, y.Length - 1 - i))];
        Vector<double> anchor = theta ?? Start(x, y), at = anchor;
        Matrix<double> earlier = Math.Pow(keep, y.Length) * curvature;
        var now = Evaluate(at);
        for ((int step, double damping) = (0, 1e-10); step < MostSteps; step++)
        {
            // Levenberg's damping grows until a step lowers the loss.
            Vector<double> move = -(now.Hessian
                + Matrix<double>.Build.DiagonalOfDiagonalVector(damping * (now.Hessian.Diagonal().PointwiseAbs() + 1e-300))).Solve(now.Gradient);
            double gain = -move.DotProduct(now.Gradient);
            if (gain is >= 0 and < 1e-11 && damping <= 1e-3)
            {
                (theta, curvature) = (at, now.Hessian);
                return StopReason.Converged;
            }

            var next = Evaluate(at + move);
            (at, now, damping) = gain > 0 && next.Value <= now.Value + (1e-13 * Math.Abs(now.Value))
                ? (at + move, next, Math.Max(1e-10, damping / 10))
                : (at, now, Math.Max(1e-4, 10 * damping));
        }

        (theta, curvature) = (at, now.Hessian);
        return StopReason.IterationLimit;

        (double Value, Vector<double> Gradient, Matrix<double> Hessian) Evaluate(Vector<double> point)
        {
            Vector<double>[] z = Linear(x, point);
            var terms = y.Select((target, i) => SkewNormal.At(target, z[0][i], z[1][i], z[2][i])).ToArray();
            (Vector<double> gradient, Matrix<double> hessian) = (earlier * (point - anchor), earlier.Clone());
            double value = (0.5 * gradient.DotProduct(point - anchor)) + terms.Select((term, i) => w[i] * term.Value).Sum();
            for (int a = 0; a < parameters; a++)
            {
                gradient.SetSubVector(a * width, width,
                    gradient.SubVector(a * width, width) + (Vector<double>.Build.Dense(y.Length, i => w[i] * terms[i].Gradient[a]) * x));
                for (int b = 0; b < parameters; b++)
                {
                    Matrix<double> block = x.TransposeThisAndMultiply(x.MapIndexed((i, _, entry) => w[i] * terms[i].Hessian[a, b] * entry));
                    hessian.SetSubMatrix(a * width, b * width, hessian.SubMatrix(a * width, width, b * width, width) + block);
                }
            }

            return (value, gradient, hessian);
        }
    }

    /// <summary>Each sample's parameters. The shape of a normal is zero.</summary>
    public (NdArray Location, NdArray Scale, NdArray Shape) Predict(Design design)
    {
        Vector<double>[] z = Linear(Features(design), Theta);
        return (design.Place([.. z[0]]), design.Place([.. z[1].PointwiseExp()]), design.Place([.. z[2]]));
    }

    private Matrix<double> Features(Design design) => design.Coefficients.Length == width - 1
        ? Matrix<double>.Build.Dense(design.Samples, width, (i, j) => j == 0 ? 1 : design.Rows[(i * (width - 1)) + j - 1])
        : throw new ArgumentException($"The samples have {design.Coefficients.Length} features, not {width - 1}.");

    private Vector<double>[] Linear(Matrix<double> x, Vector<double> point) =>
        [.. Enumerable.Range(0, 3).Select(a => a < parameters ? x * point.SubVector(a * width, width) : Vector<double>.Build.Dense(x.RowCount))];

    /// <summary>Least squares. No skew is a stationary point, so the shape starts at ±1, on the side to which the residuals lean.</summary>
    private Vector<double> Start(Matrix<double> x, double[] y)
    {
        Vector<double> start = Vector<double>.Build.Dense(width * parameters), targets = Vector<double>.Build.Dense(y);
        Vector<double>? line = y.Length > 2 * start.Count && x.NormalizeColumns(2).Rank() == width ? x.QR().Solve(targets) : null;
        Vector<double>? residuals = line is null ? null : targets - (x * line);
        if (!(residuals?.L2Norm() > 1e-12 * targets.L2Norm()))
            throw new ArgumentException(
                $"The first update needs over {2 * start.Count} samples, with noise, and features that do not follow from each other.");
        double spread = residuals.L2Norm() / Math.Sqrt(y.Length), lean = parameters > 2 ? Math.CopySign(1, residuals.PointwisePower(3).Sum()) : 0;
        start.SetSubVector(0, width, line);
        (start[0], start[width]) = (start[0] - (0.68 * lean * spread), Math.Log(spread * (1 + (0.21 * lean * lean))));
        if (parameters > 2)
            start[2 * width] = lean;
        return start;
    }
}
