namespace Imaging.Regression;

/// <summary>
/// A loss of each sample by itself. Its formulas are over single numbers, as the stochastic solvers need them; beside a product
/// with the design they cost little, so they run on the host.
/// </summary>
internal abstract class SampleLoss : RegressionLoss
{
    /// <summary>A bound on the second derivative: infinite at a corner, and null if it is smooth but has none.</summary>
    public abstract double? Curvature { get; }

    public abstract double Value(double z, double y);

    /// <summary>The derivative, or a subgradient.</summary>
    public abstract double Slope(double z, double y);

    public abstract double Conjugate(double u, double y);

    /// <summary>The z for which z + t·slope(z) = v, by bisection.</summary>
    public virtual double Prox(double v, double t, double y)
    {
        double other = Math.Clamp(v - (t * Slope(v, y)), -1e9, 1e9);
        double low = Math.Min(v, other), high = Math.Max(v, other);
        for (int step = 0; step < 100 && high - low > 1e-15 * (1 + Math.Abs(low)); step++)
        {
            double middle = (low + high) / 2;
            if (middle + (t * Slope(middle, y)) < v)
                low = middle;
            else
                high = middle;
        }

        return (low + high) / 2;
    }

    internal sealed override Functional Over(Space space, double[] targets, double[] weights) =>
        new Total(this, space, targets, weights);

    protected static double XLogX(double x) => x switch
    {
        > 0 => x * Math.Log(x),
        0 => 0,
        _ => double.PositiveInfinity,
    };

    protected static double[] TwoClasses(double[] targets)
    {
        double[] classes = [.. targets.Distinct().Order()];
        if (classes is not [_, double larger])
            throw new ArgumentException($"This loss needs a target with two classes, but it has {classes.Length}.");
        return [.. targets.Select(y => y == larger ? 1.0 : -1)];
    }

    protected static double[] Counts(double[] targets) => targets.Min() >= 0 && targets.Max() > 0
        ? targets
        : throw new ArgumentException(
            Invariant($"Counts cannot be negative or all zero, but these run from {targets.Min():G6} to {targets.Max():G6}."));

    private sealed class Total(SampleLoss loss, Space space, double[] y, double[] w) : Functional
    {
        public override Space Space => space;

        public override FunctionalTraits Traits => FunctionalTraits.Simple with
        {
            HasGradient = loss.Curvature is not double.PositiveInfinity,
            Lipschitz = loss.Curvature is double.PositiveInfinity ? null : loss.Curvature * w.Max(),
        };

        public override string ToString() => "the regression's loss";

        protected internal override double ValueCore(NdArray x, Workspace workspace) =>
            Sum(x, (z, i) => w[i] > 0 ? w[i] * loss.Value(z, y[i]) : 0);

        protected internal override double ConjugateCore(NdArray p, Workspace workspace) =>
            Sum(p, (u, i) => w[i] > 0 ? w[i] * loss.Conjugate(u / w[i], y[i]) : LeafFunctional.Indicator(u == 0));

        protected internal override void GradientCore(NdArray x, NdArray result, Workspace workspace) =>
            Map(x, result, (z, i) => w[i] > 0 ? w[i] * loss.Slope(z, y[i]) : 0);

        protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace) =>
            Map(v, result, (z, i) => w[i] > 0 ? loss.Prox(z, step * w[i], y[i]) : z);

        private static double Sum(NdArray x, Func<double, int, double> term) => Host.Read(x).Select(term).Sum();

        private static void Map(NdArray x, NdArray result, Func<double, int, double> value) =>
            Host.Compute(x, result, (from, to) =>
            {
                for (int i = 0; i < to.Length; i++)
                    to[i] = value(from[i], i);
            });
    }
}
