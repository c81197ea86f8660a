using Imaging.Kernels;

namespace Imaging;

/// <summary>The primal-dual step and gap as a plain composition of operators and proxes. It serves every problem.</summary>
internal class PrimalDualStep(SaddleProblem problem, NdArray x, NdArray extrapolated, Workspace workspace)
{
    /// <summary>How many steps are worth taking in one call.</summary>
    public virtual int Stride => 1;

    /// <summary>The relative error of each term that <see cref="Evaluate"/> sums.</summary>
    public virtual double Epsilon => x.Type.Epsilon;

    public NdArray X => x;

    protected SaddleProblem Problem => problem;

    protected NdArray Extrapolated => extrapolated;

    protected Workspace Workspace => workspace;

    /// <summary>Forgets the momentum.</summary>
    public void Restart() => x.CopyTo(extrapolated);

    public virtual void Take(ReadOnlySpan<(double Tau, double Theta)> schedule)
    {
        foreach ((double tau, double theta) in schedule)
        {
            Ascend(extrapolated, tau);

            // x ← prox of τf at x − τΣCᴴp; x̄ ← x + θ·(the change in x).
            using var lease = workspace.Rent(x.Space, out NdArray descent);
            problem.Primal.Function.ProxCore(Descend(x, tau, descent), tau * problem.PrimalWeight, extrapolated, workspace);
            Launch.Map<Extrapolation>([x, extrapolated], 0, 0, theta);
        }
    }

    /// <summary>p ← prox of σg* at p + σC·point.</summary>
    public void Ascend(NdArray point, double tau)
    {
        foreach (DualTerm dual in problem.Duals)
        {
            using var lease = workspace.Rent(dual.P.Space, out NdArray ascent);
            ascent.SetCombination(dual.Step(tau), dual.Operator.Apply(point, ascent, workspace), 1, dual.P);
            dual.Function.ConjugateProx(ascent, dual.Step(tau), dual.P, workspace);
        }
    }

    /// <summary>from − τΣCᴴp, which is written to the result unless there is no dual term. It uses x̄ as scratch.</summary>
    public NdArray Descend(NdArray from, double tau, NdArray result)
    {
        foreach (DualTerm dual in problem.Duals)
            from = result.SetCombination(-tau * dual.Weight, dual.Operator.Adjoint(dual.P, extrapolated, workspace), 1, from);
        return from;
    }

    /// <summary>
    /// The objective, and the gap at the dual point shrink·p. The gap is summed as one Fenchel–Young gap for each term, in which
    /// the rounding of Cx and Cᴴp largely cancels.
    /// </summary>
    public virtual (double Objective, double Gap) Evaluate(double shrink)
    {
        using var first = workspace.Rent(x.Space, out NdArray slope);
        using var second = workspace.Rent(x.Space, out NdArray back);
        (double weight, Functional f, _) = problem.Primal;
        double objective = 0, gap = 0;
        slope.Fill(0);
        foreach (DualTerm dual in problem.Duals)
        {
            using var lease = workspace.Rent(dual.P.Space, out NdArray image);
            Add(dual.Weight, dual.Function, dual.Operator.Apply(x, image, workspace), dual.P);
            slope.SetCombination(-dual.Weight / weight, dual.Operator.Adjoint(dual.P, back, workspace), 1, slope);
        }

        Add(weight, f, x, slope);
        return (objective, gap);

        void Add(double w, Functional g, NdArray point, NdArray p)
        {
            double value = g.ValueCore(point, workspace);
            objective += w * value;
            gap += w * (value + g.ConjugateOfScaled(p, shrink, workspace) - (shrink * point.Dot(p)));
        }
    }

    /// <summary>Takes the new x from the second array. Both steps keep x and x̄ first, and θ as the third parameter.</summary>
    internal readonly struct Extrapolation : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        public static void MoveTo<V, S>(ref S at, V earlier, V next)
            where V : struct, ILanes<V>
            where S : struct, ISite<V>
        {
            at.Store(0, next);
            at.Store(1, V.MultiplyAdd(at.Parameter(2), next - earlier, next));
        }

        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => MoveTo(ref at, at.Load(0), at.Load(1));
    }
}
