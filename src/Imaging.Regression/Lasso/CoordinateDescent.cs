using MathNet.Numerics.LinearAlgebra;

namespace Imaging.Regression;

/// <summary>
/// One fit of an elastic net. It sweeps a working set until that is solved, and then looks at every coordinate for the duality
/// gap and for those that must join. Anderson's extrapolation (Bertrand and Massias, 2021) follows every few sweeps.
/// </summary>
internal sealed class CoordinateDescent(Squares squares, LassoOptions options, double lambda, double[] beta)
{
    private const int Memory = 5, FewestJoining = 100;

    /// <summary>A working set is solved to this share of the gap that the whole may have.</summary>
    private const double SetAccuracy = 0.7;

    /// <summary>A coordinate whose pull exceeds this share of its threshold is in the next fit's first working set.</summary>
    private const double NearlyActive = 0.9;

    private readonly double[] pulls = new double[squares.Count];
    private readonly Random? random = options.Seed is { } seed ? new(seed) : null;
    private double[] state = squares.State(beta);

    /// <summary>The mean squared residual.</summary>
    public double Error => squares.Error(state, beta);

    /// <summary>That of a feature with the residual, once the fit has run.</summary>
    public double Correlation(int j) => pulls[j] / Math.Sqrt(squares.Curvatures[j] * Error);

    /// <param name="working">
    /// The coordinates to begin with, besides those that are not zero. It is left with those that are nearly active.
    /// </param>
    public LinearFit Run(HashSet<int> working)
    {
        int[] all = [.. Enumerable.Range(0, squares.Count)];
        double objective = 0, gap = double.PositiveInfinity;
        int sweeps = 0;
        working.UnionWith(all.Where(j => beta[j] != 0 || Minimizer(j, 0) != 0));
        while (sweeps < options.MaxIterations)
        {
            int[] set = [.. working.Order()];
            do
                sweeps += Extrapolate(set);
            while (sweeps < options.MaxIterations && IsUnsolved(set));

            HostWork.For(Device.Cpu, squares.Count, j => pulls[j] = squares.Pull(state, (int)j));
            objective = Objective(all);
            gap = Gap(all);
            int[] joining = [.. all.Where(j => Minimizer(j, pulls[j]) != beta[j] && !working.Contains(j))];
            if (gap <= Allowed(objective) || joining.Length == 0)
                break;
            working.UnionWith(joining.OrderByDescending(j => Math.Abs(pulls[j])).Take(Math.Max(FewestJoining, set.Length)));
        }

        working.Clear();
        working.UnionWith(all.Where(j => Math.Abs(pulls[j]) > NearlyActive * Weights(j).Lasso));
        return Outcome(objective, gap, sweeps, isCertified: !all.Any(IsFree));
    }

    private LinearFit Outcome(double objective, double gap, int sweeps, bool isCertified)
    {
        bool converged = gap <= Allowed(objective);
        double relativeGap = gap > 0 ? gap / objective : 0;
        return new(NdArray.From<double>(beta), squares.Intercept(beta), RegressionLoss.Squared)
        {
            Lambda = lambda,
            Objective = objective,
            Gap = isCertified ? relativeGap : null,
            Solver = "coordinate-descent",
            Stop = converged ? StopReason.Converged : StopReason.IterationLimit,
            Iterations = sweeps,
            Warnings = converged
                ? []
                : [Invariant($"The limit of {sweeps} passes was reached with the gap at {gap / objective:0.0e-00}.")],
        };
    }

    private double Allowed(double objective) => (options.Tolerance * objective) + (1e-15 * squares.Curvatures[^1]);

    private (double Lasso, double Ridge) Weights(int j) =>
        options.Penalized?[j] == false ? (0, 0) : (lambda * options.Ratio, lambda * (1 - options.Ratio));

    /// <summary>Whether a coordinate bears on the fit, but has no penalty and lacks a bound.</summary>
    private bool IsFree(int j) => Weights(j) is (0, 0) && squares.Curvatures[j] > 0 && IsUnbounded(j);

    private bool IsUnbounded(int j) =>
        double.IsInfinity(Bounded(j, double.PositiveInfinity) - Bounded(j, double.NegativeInfinity));

    private double Bounded(int j, double value) =>
        Math.Clamp(value, options.Lower?[j] ?? double.NegativeInfinity, options.Upper?[j] ?? double.PositiveInfinity);

    private double Cost(int j, double value) => (Weights(j).Lasso * Math.Abs(value)) + (0.5 * Weights(j).Ridge * value * value);

    /// <summary>The b that maximises pull·b − ½curvature·b², less its penalty. It may be infinite.</summary>
    private double Best(int j, double pull, double curvature)
    {
        (double lasso, double ridge) = Weights(j);
        return Bounded(j, Math.Abs(pull) <= lasso ? 0 : (pull - Math.CopySign(lasso, pull)) / (curvature + ridge));
    }

    private double Minimizer(int j, double pull) => Best(j, pull + (squares.Curvatures[j] * beta[j]), squares.Curvatures[j]);

    /// <summary>Some sweeps, and then the combination of their results whose steps cancel best, if that is better.</summary>
    private int Extrapolate(int[] set)
    {
        double[][] iterates = new double[Memory + 1][];
        int[] order = [.. set];
        random?.Shuffle(order);
        for (int sweep = 0; sweep <= Memory; sweep++)
        {
            Sweep(order);
            iterates[sweep] = Array.ConvertAll(set, j => beta[j]);
        }

        Matrix<double> steps = Matrix<double>.Build.Dense(Math.Max(1, set.Length), Memory, Step);
        Vector<double> mix = steps.TransposeThisAndMultiply(steps).Solve(Vector<double>.Build.Dense(Memory, 1));
        mix /= mix.Sum();
        if (!double.IsFinite(mix.L1Norm()))
            return Memory + 1;

        double before = Objective(set);
        double[] earlier = [.. state];
        for (int i = 0; i < set.Length; i++)
            Set(set[i], Bounded(set[i], mix.Select((share, k) => share * iterates[k + 1][i]).Sum()));
        if (!(Objective(set) < before))
        {
            state = earlier;
            for (int i = 0; i < set.Length; i++)
                beta[set[i]] = iterates[Memory][i];
        }

        // A last sweep restores the zeros that the combination blurred.
        Sweep(order);
        return Memory + 2;

        double Step(int i, int sweep) => i < set.Length ? iterates[sweep + 1][i] - iterates[sweep][i] : 0;
    }

    private void Sweep(int[] order)
    {
        foreach (int j in order)
            Set(j, Minimizer(j, squares.Pull(state, j)));
    }

    private void Set(int j, double value)
    {
        squares.Move(state, j, value - beta[j]);
        beta[j] = value;
    }

    private double Objective(int[] set) => (0.5 * Error) + set.Sum(j => Cost(j, beta[j]));

    /// <summary>Brings a working set's pulls up to date, and says whether its own gap is still too wide.</summary>
    private bool IsUnsolved(int[] set)
    {
        foreach (int j in set)
            pulls[j] = squares.Pull(state, j);
        return Gap(set) > SetAccuracy * Allowed(Objective(set));
    }

    /// <summary>
    /// At the residual, shrunk until every pull is allowed. A free coordinate allows none, and adds what a step would gain.
    /// </summary>
    private double Gap(int[] set)
    {
        IEnumerable<int> overpulled = set.Where(j => double.IsInfinity(Best(j, pulls[j], 0)) && !IsFree(j));
        double scale = overpulled.Select(j => (1 - 1e-15) * Weights(j).Lasso / Math.Abs(pulls[j])).Append(1).Min();
        return (0.5 * Math.Pow(1 - scale, 2) * Error) + set.Sum(OwnGap);

        double OwnGap(int j)
        {
            double best = IsFree(j) ? Minimizer(j, pulls[j]) : Best(j, scale * pulls[j], 0);
            return Cost(j, beta[j]) - Cost(j, best) + (scale * pulls[j] * (best - beta[j]));
        }
    }
}
