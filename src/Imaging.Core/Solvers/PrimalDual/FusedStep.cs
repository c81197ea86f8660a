using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The primal-dual step for an elementwise f and one radial g of a stencil, as two kernels that need no scratch. The functionals
/// hand over their kernel types and the operator its grid, so no problem is named here.
/// </summary>
internal abstract class FusedStep(SaddleProblem problem, NdArray x, NdArray extrapolated, Workspace workspace)
    : PrimalDualStep(problem, x, extrapolated, workspace)
{
    // Many steps at once gain from the cache; few keep a large solve quick to cancel.
    public override int Stride { get; } = (int)Math.Clamp((1L << 28) / x.Length, 2, 48);

    public override double Epsilon => X.Device.ReductionEpsilon;

    public static FusedStep? TryCreate(SaddleProblem problem, NdArray x, NdArray extrapolated, Workspace workspace)
    {
        if (problem.Primal.Function is not ElementwiseFunctional f)
            return null;
        if (problem.Duals is not [{ Function: RadialFunctional g, Operator.Stencil: { } stencil }])
            return null;

        // The first axis of g's argument holds the components. A group takes them all, or is a single number.
        bool joint = (g.AxisMask & 1) != 0 || stencil.Grid.Axes == 1;
        Grid grid = stencil.Grid.Grouped(x.Space, g.AxisMask >> 1);
        return (g.AxisMask >> 1 & stencil.AxisMask) == 0 && (joint || grid.Members == 1)
            ? f.Accept(new Visitor(g, new Parts(problem, x, extrapolated, workspace, grid), joint))
            : null;
    }

    internal sealed record Parts(SaddleProblem Problem, NdArray X, NdArray Extrapolated, Workspace Workspace, Grid Grid);

    private sealed class Visitor(RadialFunctional g, Parts parts, bool joint) : IElementwiseVisitor<FusedStep>
    {
        public FusedStep Visit<K>()
            where K : struct, IElementwiseKernel => g.Accept(new Visitor<K>(parts, joint));
    }

    private sealed class Visitor<K>(Parts parts, bool joint) : IRadialVisitor<FusedStep>
        where K : struct, IElementwiseKernel
    {
        public FusedStep Visit<G>()
            where G : struct, IRadialKernel => joint
            ? new FusedStep<FusedKernels.Ascent<G>, FusedKernels.Variation<G>, K>(parts)
            : new FusedStep<Ungrouped<FusedKernels.AscentApart<G>>, Ungrouped<FusedKernels.VariationApart<G>>, K>(parts);
    }
}

/// <inheritdoc/>
internal sealed class FusedStep<TAscent, TVariation, K>(FusedStep.Parts parts)
    : FusedStep(parts.Problem, parts.X, parts.Extrapolated, parts.Workspace)
    where TAscent : struct, IGroupKernel
    where TVariation : struct, IGroupKernel
    where K : struct, IElementwiseKernel
{
    private readonly Grid grid = parts.Grid;
    private readonly DualTerm dual = parts.Problem.Duals[0];
    private readonly ElementwiseSettings f = ((ElementwiseFunctional)parts.Problem.Primal.Function).Settings;

    public override void Take(ReadOnlySpan<(double Tau, double Theta)> schedule)
    {
        Span<double> steps = stackalloc double[schedule.Length * Launch.MaxParameters];
        for (int i = 0; i < schedule.Length; i++)
        {
            (double tau, double theta) = schedule[i];
            ReadOnlySpan<double> parameters =
                [dual.Step(tau), -tau * dual.Weight, theta, tau * Problem.PrimalWeight, f.Lower, f.Upper];
            parameters.CopyTo(steps[(i * Launch.MaxParameters)..]);
        }

        X.Device.Alternate<TAscent, FusedKernels.Descent<K>>(
            grid, [X, Extrapolated, dual.P, f.Data, f.Weights, f.Background], steps);
    }

    public override (double Objective, double Gap) Evaluate(double shrink)
    {
        Totals variation = Launch.ReduceOver<TVariation>(grid, [X, null, dual.P]);
        Totals fit = Launch.ReduceOver<Ungrouped<FusedKernels.Fit<K>>>(
            grid.WithoutGroups(),
            [X, null, dual.P, f.Data, f.Weights, f.Background],
            0, -shrink * dual.Weight, 0, Problem.Primal.Weight, f.Lower, f.Upper);
        double outside = fit.Largest > 0 ? double.PositiveInfinity : 0, penalty = variation.First / grid.Members;
        double dualGap = penalty + dual.Function.ConjugateOfScaled(dual.P, shrink, Workspace) - (shrink * variation.Second);
        return (fit.First + outside + (dual.Weight * penalty), fit.Second + (dual.Weight * dualGap));
    }
}
