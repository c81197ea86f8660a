namespace Imaging;

/// <summary>Bounds the distance from the minimum by the dual objective at a feasible point.</summary>
internal static class DualityGap
{
    /// <summary>Null if no feasible dual point lies near the solver's.</summary>
    public static Measurement? Measure(SaddleProblem problem, PrimalDualStep step)
    {
        // Rounding leaves p just outside a ball that it was projected on. Any point gives a true bound, so p is drawn in until
        // the conjugates, which check feasibility in double precision, are finite.
        double objective = 0, gap = double.PositiveInfinity;
        for (double slack = 3 * step.X.Type.Epsilon; double.IsPositiveInfinity(gap) && slack < 1e-3; slack *= 8)
            (objective, gap) = step.Evaluate(1 - slack);
        return double.IsPositiveInfinity(gap) ? null : Relative(objective + problem.Constant, gap, step.Epsilon);
    }

    /// <summary>The gap over the objective, plus the relative error of the terms that were summed.</summary>
    public static Measurement Relative(double objective, double gap, double epsilon)
    {
        // An objective that is zero with no gap is the minimum; an infinite one is a start outside the constraints.
        // Only rounding can make a gap negative, and it may as well have hidden a gap of that size.
        double relative = double.IsNaN(objective + gap) ? double.NaN
            : double.IsInfinity(objective) ? double.PositiveInfinity
            : (gap == 0 ? 0 : Math.Abs(gap / objective)) + (objective == 0 ? 0 : epsilon);
        return new Measurement { Objective = objective, Gap = relative };
    }
}
