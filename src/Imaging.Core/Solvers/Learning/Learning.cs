using System.Diagnostics;

namespace Imaging;

/// <summary>Differentiates a solution by the weights of its objective, so that they can be learned.</summary>
public static class Learning
{
    /// <summary>
    /// Minimises fit + Σ weight·prior, and finds the derivative of the solution's score by each weight. It differentiates the
    /// optimality conditions, which costs about one more solve however many weights there are.
    /// </summary>
    /// <param name="fit">The convex terms whose weights are fixed: the data term, and any constraints.</param>
    /// <param name="priors">Convex priors, smooth or not, each with a positive weight.</param>
    /// <param name="score">A function of the solution with a gradient, such as the squared error against a truth.</param>
    /// <param name="options">
    /// The start and the limits. The default tolerance is 1e-4 in single precision, and 1e-5 in double. The limit on steps holds
    /// for each of the two solves, and the time limit for both together.
    /// </param>
    public static WeightGradient GradientByWeights(
        this Functional fit,
        IReadOnlyList<(double Weight, Functional Prior)> priors,
        Functional score,
        SolverOptions? options = null)
    {
        long began = Stopwatch.GetTimestamp();
        options = (options ?? new()).Validated();
        Problem problem = Pose(fit, priors, options.Initial?.Space ?? score.Space);
        if (score.For(problem.Space).Known is not { HasValue: true, HasGradient: true })
            throw new ArgumentException($"A score needs a value and a gradient, unlike {score}.");
        var accuracy = GradientAccuracy.For(problem.Space.Type, options.Tolerance);

        var form = new AdmmForm { MayFactor = true, MayInvertMixing = true };
        using var solver = new Admm(problem, options.Initial, form) { Reason = "The gradient comes from ADMM's fixed point." };
        Result result = new Driver(solver, options with { Tolerance = accuracy.Tolerance }) { Scrutinizes = true }
            .Run(solver.Current.Copy, began);
        var found = new WeightGradient(result)
        {
            Score = score.Value(result.Solution),
            Gradient = [.. priors.Select(_ => double.NaN)],
        };
        if (result.Stop == StopReason.Diverged)
            return found with { Warnings = result.Warnings };
        using NdArray slope = score.Gradient(result.Solution);
        if (!double.IsFinite(found.Score) || !slope.IsFinite())
            return found with { Warnings = [.. result.Warnings, "The score or its gradient is not finite at the solution."] };

        var limits = new SolverOptions
        {
            Tolerance = accuracy.LinearTolerance,
            MaxIterations = options.MaxIterations,
            TimeLimit = options.TimeLimit,
            Cancellation = options.Cancellation,
        };
        using var adjoint = new AdjointAdmm(problem, form, solver.Core, result.Solution, slope, accuracy.Reach);
        Result linear = new Driver(adjoint, limits).Run(() => adjoint.Current, began);
        return found with
        {
            Gradient = [.. priors.Select((prior, number) => adjoint.SlopeByLogWeight(number) / prior.Weight)],
            Converged = result.Stop == StopReason.Converged && linear.Stop == StopReason.Converged,
            Iterations = linear.Iterations,
            Warnings = [.. result.Warnings, .. Doubts(problem, result, linear)],
        };
    }

    /// <summary>The whole problem, in which every term has a prox and knows its prior.</summary>
    private static Problem Pose(Functional fit, IReadOnlyList<(double Weight, Functional Prior)> priors, Space? space)
    {
        if (priors.Count == 0)
            throw new ArgumentException("A gradient by weights needs at least one prior.");
        Functional[] weighted =
            [.. priors.Select(each => LeafFunctional.Positive(each.Weight, $"The weight of {each.Prior}") * each.Prior)];
        var problem = new Problem(weighted.Aggregate(fit, (sum, prior) => sum + prior), space, TermsIn);
        return Problem.WithoutConvexProx(problem.Terms) is { } lack
            ? throw new ArgumentException(
                "A gradient by weights needs convex terms with a value, and with an exact prox or else a gradient and a "
                + $"Lipschitz bound, but {lack}.")
            : problem;

        IEnumerable<Term> TermsIn(Space unknown) => weighted
            .SelectMany((prior, number) => prior.For(unknown).Terms(unknown).Select(term => term with { Prior = number }))
            .Concat(fit.For(unknown).Terms(unknown))
            .Select(term => term with { Function = ProxByDescent.WhereNeeded(term.Function) });
    }

    private static IEnumerable<string> Doubts(Problem problem, Result result, Result linear)
    {
        if (result.Stop != StopReason.Converged)
            yield return "The minimisation did not converge, and the gradient holds only at a minimum, so it may be wrong.";
        if (linear.Stop != StopReason.Converged)
            yield return $"The linear solve for the gradient did not converge, so the gradient may be wrong. {linear}.";
        if (!problem.Given.Any(term => term.Function.Known.HasGradient))
        {
            yield return "No term is smooth, so the solution may not be unique, and may jump as a weight changes. "
                + "The gradient does not see jumps, and may be wrong even in its sign.";
        }
    }
}
