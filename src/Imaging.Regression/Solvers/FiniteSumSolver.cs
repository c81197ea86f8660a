using System.Numerics.Tensors;

namespace Imaging.Regression;

/// <summary>A method that looks at one sample at a time.</summary>
public enum StochasticMethod
{
    /// <summary>Stochastic gradient descent, with steps that fall as one over the passes.</summary>
    Sgd,

    /// <summary>
    /// The same with a step for each coefficient, from the sum of its squared gradients (Duchi, Hazan and Singer, 2011).
    /// </summary>
    AdaGrad,

    /// <summary>Each pass corrects its gradients by those at its start (Johnson and Zhang, 2013).</summary>
    Svrg,

    /// <summary>Each gradient is corrected by the sample's last one (Defazio, Bach and Lacoste-Julien, 2014).</summary>
    Saga,

    /// <summary>
    /// Exact ascent in one sample's dual variable (Shalev-Shwartz and Zhang, 2013). It takes losses with corners too.
    /// </summary>
    Sdca,
}

/// <summary>
/// Minimises Σ wᵢ·loss(rowᵢ·x) plus an elastic net of the first coefficients. A step is one pass in a seeded order.
/// </summary>
internal sealed class FiniteSumSolver : Solver
{
    private readonly StochasticMethod method;
    private readonly double[][] rows;
    private readonly double[] y, weights, scratch, metric;
    private readonly SampleLoss loss;
    private readonly Penalty penalty;
    private readonly int penalized, seed;
    private readonly Func<NdArray, Measurement> judge;
    private readonly double step, reach;

    /// <summary>Each sample's last slope.</summary>
    private readonly NdArray slopes;

    /// <summary>The weighted sum of the rows by their slopes; for AdaGrad, the sums of squared gradients.</summary>
    private readonly NdArray sum;

    public FiniteSumSolver(
        StochasticMethod method,
        double[][] rows,
        double[] y,
        double[] weights,
        SampleLoss loss,
        Penalty penalty,
        int penalized,
        int seed,
        Func<NdArray, Measurement> judge)
        : base(new Space(rows[0].Length).To(ElementType.Float64), null, (x, _) => x.Fill(0))
    {
        this.method = method;
        this.rows = rows;
        this.y = y;
        this.weights = weights;
        this.loss = loss;
        this.penalty = penalty;
        this.penalized = penalized;
        this.seed = seed;
        this.judge = judge;
        string? fault = method switch
        {
            StochasticMethod.Sdca => penalty.Ridge > 0 ? null : "SDCA needs a ridge.",
            StochasticMethod.Sgd or StochasticMethod.AdaGrad when loss.Curvature is not null => null,
            StochasticMethod.Svrg or StochasticMethod.Saga when loss.Curvature < double.PositiveInfinity => null,
            _ => $"{method} needs a loss whose curvature is bounded. SDCA takes any.",
        };
        if (fault is not null)
            throw new ArgumentException(fault);
        double stiffest = rows.Select((row, i) => rows.Length * weights[i] * TensorPrimitives.SumOfSquares<double>(row)).Max();
        step = 1 / (stiffest * (loss.Curvature is < double.PositiveInfinity and double bound ? bound : 1));
        reach = Math.Sqrt(y.Average(value => value * value) / stiffest);
        scratch = new double[X.Length];
        metric = new double[X.Length];
        slopes = State.Array("slopes", new Space(rows.Length).To(ElementType.Float64));
        sum = State.Array("sum", X.Space);
    }

    public override string Name => $"{method}".ToLowerInvariant();

    internal override string Description => $"{method}";

    public override Measurement Measure() => judge(X) with { Iteration = Iteration };

    private protected override void Load(Problem problem) =>
        throw new NotSupportedException($"{Description} takes no new objective.");

    private protected override int TakeSteps(int most)
    {
        Span<double> x = X.AsSpan<double>(), total = sum.AsSpan<double>();
        int[] order = [.. Enumerable.Range(0, rows.Length).Where(i => weights[i] > 0)];
        new Random(unchecked((seed * 1_000_003) + Iteration)).Shuffle(order);
        if (method == StochasticMethod.Svrg)
        {
            foreach (int i in order)
                Remember(i, loss.Slope(TensorPrimitives.Dot<double>(rows[i], x), y[i]));
        }

        // SDCA ties the free coefficients, by the ridge, to where they were when the pass began.
        if (method == StochasticMethod.Sdca)
            TensorPrimitives.MultiplyAdd<double>(total[penalized..], -1 / penalty.Ridge, x[penalized..], x[penalized..]);

        double t = method == StochasticMethod.Sgd ? step / (1 + (Iteration / 2.0)) : step / 3;
        foreach (int i in order)
        {
            double z = TensorPrimitives.Dot<double>(rows[i], x);
            double share = order.Length * weights[i];
            if (method == StochasticMethod.Sdca)
                Ascend(i, z);
            else if (method == StochasticMethod.AdaGrad)
                Adapt(i, share * loss.Slope(z, y[i]));
            else
                Descend(i, loss.Slope(z, y[i]), share, t);
        }

        return 1;
    }

    private void Remember(int i, double slope)
    {
        Span<double> remembered = slopes.AsSpan<double>(), total = sum.AsSpan<double>();
        TensorPrimitives.MultiplyAdd<double>(rows[i], weights[i] * (slope - remembered[i]), total, total);
        remembered[i] = slope;
    }

    /// <summary>Plain SGD remembers nothing, so its corrections are zero.</summary>
    private void Descend(int i, double slope, double share, double t)
    {
        Span<double> x = X.AsSpan<double>();
        TensorPrimitives.MultiplyAdd<double>(rows[i], -t * share * (slope - slopes.AsSpan<double>()[i]), x, x);
        TensorPrimitives.MultiplyAdd<double>(sum.AsSpan<double>(), -t, x, x);
        Shrink(x[..penalized], t * penalty.Lasso, 1 + (t * penalty.Ridge));
        if (method == StochasticMethod.Saga)
            Remember(i, slope);
    }

    /// <summary>
    /// With the metric m, x ← shrink(m·x − gradient)/(m + ridge). A first step moves z by about the targets' size.
    /// </summary>
    private void Adapt(int i, double slope)
    {
        Span<double> x = X.AsSpan<double>(), squares = sum.AsSpan<double>();
        TensorPrimitives.Multiply<double>(rows[i], slope, scratch);
        TensorPrimitives.MultiplyAdd<double>(scratch, scratch, squares, squares);
        TensorPrimitives.Sqrt<double>(squares, metric);
        TensorPrimitives.Add<double>(metric, 1e-150, metric);
        TensorPrimitives.Divide<double>(metric, reach, metric);
        TensorPrimitives.Multiply<double>(x, metric, x);
        TensorPrimitives.Subtract<double>(x, scratch, x);
        Shrink(x[..penalized], penalty.Lasso, 1);
        TensorPrimitives.Add<double>(metric.AsSpan(0, penalized), penalty.Ridge, metric.AsSpan(0, penalized));
        TensorPrimitives.Divide<double>(x, metric, x);
    }

    private void Ascend(int i, double z)
    {
        Span<double> x = X.AsSpan<double>();
        double t = Math.Max(1e-300, weights[i] * TensorPrimitives.SumOfSquares<double>(rows[i]) / penalty.Ridge);
        double before = slopes.AsSpan<double>()[i];
        double slope = before + ((z - loss.Prox(z + (t * before), t, y[i])) / t);
        Remember(i, slope);
        Span<double> free = x[penalized..];
        double change = -weights[i] * (slope - before) / penalty.Ridge;
        TensorPrimitives.MultiplyAdd<double>(rows[i].AsSpan(penalized), change, free, free);
        TensorPrimitives.Negate<double>(sum.AsSpan<double>()[..penalized], x[..penalized]);
        Shrink(x[..penalized], penalty.Lasso, penalty.Ridge);
    }

    /// <summary>A soft threshold, and then a division.</summary>
    private void Shrink(Span<double> values, double threshold, double divisor)
    {
        Span<double> cut = scratch.AsSpan(0, values.Length);
        TensorPrimitives.Clamp<double>(values, -threshold, threshold, cut);
        TensorPrimitives.Subtract<double>(values, cut, values);
        TensorPrimitives.Divide<double>(values, divisor, values);
    }
}
