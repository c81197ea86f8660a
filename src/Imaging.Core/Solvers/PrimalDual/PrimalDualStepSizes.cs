namespace Imaging;

/// <summary>
/// Chooses the primal step τ and each dual term's share of the budget τ·Σσ‖C‖² ≤ 1. Every rule is a ratio of the problem's own
/// quantities, so a change of units changes nothing.
/// </summary>
internal sealed class PrimalDualStepSizes
{
    // With curvatures further apart than this, steps that suit the least are far too long for the rest.
    private const double WidestCurvatures = 16;
    private const int FirstBalance = 20;

    private readonly SaddleProblem problem;
    private readonly NdArray x;
    private readonly double longest;
    private readonly StrongBox<double> tau;
    private readonly StrongBox<double> age;
    private readonly StrongBox<double> nextBalance;
    private readonly NdArray? earlierX;
    private readonly NdArray[] earlierP = [];

    /// <param name="problem">The terms.</param>
    /// <param name="x">The iterate.</param>
    /// <param name="state">Where the steps are kept.</param>
    /// <param name="longest">For a method with no accelerated form, the longest τ that it allows, which may be infinite.</param>
    public PrimalDualStepSizes(SaddleProblem problem, NdArray x, SolverState state, double? longest = null)
    {
        (this.problem, this.x, this.longest) = (problem, x, longest ?? double.PositiveInfinity);
        (tau, age, nextBalance) = (state.Scalar("tau"), state.Scalar("age"), state.Scalar("next balance"));
        (age.Value, nextBalance.Value) = (0, FirstBalance);
        double curvature = Curvature(problem.Primal);
        Accelerated = longest is null && problem.Duals.Length > 0 && problem.Convexity > 0
            && curvature <= WidestCurvatures * problem.Convexity;
        foreach (DualTerm dual in problem.Duals)
            dual.Share.Value = Budget / problem.Duals.Length;

        // Without duals this is the proximal point method, which only gains from long steps.
        tau.Value = Accelerated ? 0.5 / problem.Convexity
            : double.IsFinite(this.longest) ? this.longest / 2
            : NaturalStep([.. problem.Duals.Select(dual => dual.Term), problem.Primal], x)
                * (problem.Duals.Length == 0 ? 1e4 : 1);
        if (Accelerated || problem.Duals.Length == 0)
            return;
        earlierX = state.Array("earlier x", x.Space);
        earlierP = [.. problem.Duals.Select((dual, r) => state.Array($"earlier dual {r}", dual.P.Space))];
        Remember();
    }

    public bool Accelerated { get; }

    public double Tau => tau.Value;

    private double Budget => Accelerated ? 1 : 0.99;

    /// <summary>
    /// θ, by which τ then shrinks. The paper's γ may be anything up to the convexity; half took the fewest steps on photographs.
    /// </summary>
    public static double Acceleration(double convexity, double tau) => 1 / Math.Sqrt(1 + (convexity * tau));

    /// <summary>
    /// A step in the right units, x² over the objective: from the smooth terms' curvature, else from the start.
    /// </summary>
    public static double NaturalStep(Term[] terms, NdArray x)
    {
        if (terms.Sum(Curvature) is > 0 and double curvature)
            return 1 / curvature;
        double Objective(NdArray at) => terms.Where(term => term.Function.Traits is { HasValue: true, IsConstraint: false })
            .Sum(term => term.Weight * term.Function.Value(term.Operator?.Apply(at) ?? at));

        // A start that the objective cannot tell from zero has no size to go by.
        using var zero = new NdArray(x.Space);
        double objective = Objective(x), step = x.Dot(x) / Math.Abs(objective);
        bool isUsable = step > 0 && double.IsFinite(step)
            && Math.Abs(objective - Objective(zero)) > 64 * x.Type.Epsilon * Math.Abs(objective);
        return isUsable ? step : 1;
    }

    /// <summary>Fills in τ and the extrapolation θ for the coming steps, up to the next balance, and says for how many.</summary>
    public int Plan(Span<(double Tau, double Theta)> schedule)
    {
        int count = earlierX is null ? schedule.Length : (int)Math.Min(schedule.Length, nextBalance.Value - age.Value);
        foreach (ref (double Tau, double Theta) next in schedule[..count])
        {
            next = (tau.Value, Accelerated ? Acceleration(problem.Convexity, tau.Value) : 1);
            tau.Value *= next.Theta;
        }

        age.Value += count;
        return count;
    }

    /// <summary>Counts one step of a method with no accelerated form, and gives its τ.</summary>
    public double PlanOne()
    {
        age.Value++;
        return Tau;
    }

    /// <summary>
    /// Now and then, and ever more rarely, moves the steps halfway (in ratio) to those that minimise the method's error bound
    /// ‖Δx‖²/τ + Σ‖Δp‖²/σ, namely σ = ‖Δp‖/(‖C‖‖Δx‖). The distances still to go are taken to be like those just covered, as in
    /// PDLP (Applegate et al., 2021).
    /// </summary>
    public bool Rebalance()
    {
        if (earlierX is null || age.Value < nextBalance.Value)
            return false;
        nextBalance.Value += Math.Max(FirstBalance, Math.Floor(age.Value / 3));

        double moved = x.Distance(earlierX), total = 0;
        for (int r = 0; r < earlierP.Length; r++)
        {
            DualTerm dual = problem.Duals[r];
            double now = dual.Share.Value / tau.Value, ideal = dual.Weight * dual.P.Distance(earlierP[r]) * dual.Norm / moved;
            total += dual.Share.Value = ideal > 0 && double.IsFinite(ideal)
                ? now * Math.Clamp(Math.Sqrt(ideal / now), 0.1, 10)
                : now;
        }

        tau.Value = Math.Min(longest, Budget / total);
        foreach (DualTerm dual in problem.Duals)
            dual.Share.Value *= Budget / total;
        Remember();
        return true;
    }

    /// <summary>The term's largest curvature in x, bounds aside; zero if that is unknown.</summary>
    private static double Curvature(Term term)
    {
        double scale = term.Weight * Math.Pow(term.Operator?.NormBound ?? 1, 2);
        double? own = term.Function is ElementwiseFunctional { Settings: var settings }
            ? settings.Curvature * settings.WeightRange.Most
            : term.Function.Traits.Lipschitz;
        return (scale * own) ?? 0;
    }

    private void Remember()
    {
        x.CopyTo(earlierX!);
        for (int r = 0; r < earlierP.Length; r++)
            problem.Duals[r].P.CopyTo(earlierP[r]);
    }
}
