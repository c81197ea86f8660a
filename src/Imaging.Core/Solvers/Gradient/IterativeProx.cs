using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The prox of h + Σ g(Cx), by the accelerated primal-dual step, which is fused where it can be.
/// The dual variables carry over from one call to the next, so a few steps usually do.
/// </summary>
/// <remarks>
/// It takes ever longer runs of steps, until one moves x by only a small share of the outer solver's step. Whatever error is left
/// shows in the outer solver's residual, which is taken from the same dual variables.
/// </remarks>
internal sealed class IterativeProx
{
    private const int FirstRun = 4;
    private const int MostSteps = 64;
    private const double Share = 0.1;

    private readonly Term direct;
    private readonly Tethered? tethered;
    private readonly SaddleProblem problem;
    private readonly PrimalDualStep inner;
    private readonly NdArray center;
    private readonly Workspace workspace;

    public IterativeProx(Term[] terms, Space space, SolverState state)
    {
        (workspace, center) = (state.Workspace, state.Array("prox centre", space));
        Term? chosen = SaddleProblem.ChoosePrimal(terms);
        direct = chosen ?? SaddleProblem.Nothing;
        var tether = new ElementwiseSettings("tether", Curvature: 1) { Data = center };
        Functional primal = direct.Function is ElementwiseFunctional { IsZero: true, Settings: var bounds }
            ? new ElementwiseFunctional<SquaredError>(tether with { Lower = bounds.Lower, Upper = bounds.Upper })
            : tethered = new Tethered(direct, center);
        problem = new SaddleProblem(new Term(1, primal, null), terms.Where(term => !ReferenceEquals(term, chosen)), space, state);
        foreach (DualTerm dual in problem.Duals)
            dual.Share.Value = 1.0 / problem.Duals.Length;
        (NdArray x, NdArray extrapolated) = (state.Array("prox x", space), state.Array("prox extrapolated", space));
        inner = FusedStep.TryCreate(problem, x, extrapolated, workspace)
            ?? new PrimalDualStep(problem, x, extrapolated, workspace);
    }

    public IEnumerable<string> Caveats => problem.Caveats;

    /// <inheritdoc cref="ProxPart.Apply"/>
    public void Apply(NdArray v, double step, NdArray result, NdArray origin)
    {
        v.CopyTo(center);
        problem.PrimalWeight = 1 / step;
        tethered?.Step = step;

        // The start is the x that the last dual variables give for this v.
        direct.Function.ProxCore(inner.Descend(center, step, v), step * direct.Weight, inner.X, workspace);
        inner.Restart();
        Span<(double Tau, double Theta)> schedule = stackalloc (double, double)[MostSteps / 2];
        double tau = step;
        for (int taken = 0; taken < MostSteps;)
        {
            int run = Math.Max(FirstRun, taken);
            foreach (ref (double Tau, double Theta) next in schedule[..run])
                tau *= (next = (tau, PrimalDualStepSizes.Acceleration(1 / step, tau))).Theta;
            inner.X.CopyTo(result);
            inner.Take(schedule[..run]);
            taken += run;
            Totals squares = Launch.Reduce<Moves>([inner.X, result, origin]);
            double rounding = 0.25 * v.Type.Epsilon * Math.Sqrt(squares.Third);
            if (Math.Sqrt(squares.First) <= (Share * Math.Sqrt(squares.Second)) + rounding)
                break;
        }

        inner.X.CopyTo(result);
    }

    /// <inheritdoc cref="ProxPart.Value"/>
    public double Value(NdArray x, double step)
    {
        double sum = direct.Weight * Optimality.ValueNear(direct.Function, x, step, workspace);
        foreach (DualTerm dual in problem.Duals)
        {
            using var lease = workspace.Rent(dual.P.Space, out NdArray image);
            sum += dual.Weight * Optimality.ValueNear(dual.Function, dual.Operator.Apply(x, image, workspace), step, workspace);
        }

        return sum;
    }

    /// <inheritdoc cref="ProxPart.AddTo"/>
    public void AddTo(Optimality optimality, double step)
    {
        problem.AddDualsTo(optimality, step, workspace);
        optimality.AddAgainstNet(direct, step);
    }

    /// <summary>½‖x − centre‖² + step·h(x), whose prox is that of h at a weighted mean.</summary>
    private sealed class Tethered(Term h, NdArray center) : Functional
    {
        public double Step { get; set; }

        public override FunctionalTraits Traits => new() { HasValue = false, HasProx = true, IsConvex = true };

        protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
        {
            using var lease = workspace.Rent(v.Space, out NdArray mean);
            double share = step / (1 + step);
            h.Function.ProxCore(mean.SetCombination(1 - share, v, share, center), share * Step * h.Weight, result, workspace);
        }
    }

    /// <summary>The squared distances of the first array from the two others, and its own squared norm.</summary>
    private readonly struct Moves : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V x = at.Load(0), inner = x - at.Load(1), outer = x - at.Load(2);
            at.Add(0, inner * inner);
            at.Add(1, outer * outer);
            at.Add(2, x * x);
        }
    }
}
