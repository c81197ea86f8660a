namespace Imaging;

/// <summary>
/// Finds subgradients that balance at a given point x, for a judge that has no solver's dual variables. They are those of one
/// proximal gradient step from x, whose dual is solved by the fast gradient projection of Beck and Teboulle (2009). The net force
/// is then the length of that step over τ, which vanishes at a minimum.
/// </summary>
/// <remarks>No term is rewritten. <see cref="Optimality"/> holds for any subgradients, so a short search errs upward.</remarks>
internal sealed class SubgradientSearch
{
    /// <summary>Smooth terms that make less than this share of the objective may be too flat to set the step.</summary>
    private const double SlightShare = 1e-2;

    // The step departs from its natural length by at most the first factor at a time, and the second in all.
    private const double MostChange = 3;
    private const double MostStretch = 1e4;

    private readonly Term[] smooth;
    private readonly Term[] rough;
    private readonly Term? direct;
    private readonly DualTerm[] duals;
    private readonly StrongBox<double> stretch;
    private readonly Workspace workspace;

    /// <param name="smooth">The terms that are taken by their gradient.</param>
    /// <param name="rough">The others, which have a prox. All but a lone term of x itself must be convex.</param>
    /// <param name="space">The space of x.</param>
    /// <param name="state">Keeps the subgradients and the step from one search to the next.</param>
    public SubgradientSearch(Term[] smooth, Term[] rough, Space space, SolverState state)
    {
        (this.smooth, this.rough, workspace) = (smooth, rough, state.Workspace);
        stretch = state.Scalar("stretch of the search");
        stretch.Value = 1;
        direct = SaddleProblem.ChoosePrimal(rough);
        Term[] others = [.. rough.Where(term => !ReferenceEquals(term, direct))];
        duals = [.. others.Select((term, r) =>
            new DualTerm(term, state.Array($"subgradient {r}", term.Operator?.Range ?? space), new(1.0 / others.Length)))];
    }

    /// <summary>Whether it takes steps. If not, the subgradients are known at once.</summary>
    public bool IsIterative => duals.Length > 0;

    /// <summary>The step τ for a search at x.</summary>
    public double StepAt(NdArray x) => stretch.Value * NaturalStep(x);

    /// <summary>
    /// Changes later steps, once all terms have been added to a judgement. A longer step lowers the net force, but takes the
    /// subgradients further from Cx, so it evens the two out.
    /// </summary>
    public void Adapt(Optimality found)
    {
        double distance = Math.Max(found.Mismatch / Math.Abs(found.Value), found.Violation);
        double change = Math.Clamp(Math.Sqrt(found.Net.Norm() / found.Force / distance), 1 / MostChange, MostChange);
        if (IsIterative && !double.IsNaN(change))
            stretch.Value = Math.Clamp(change * stretch.Value, 1 / MostStretch, MostStretch);
    }

    /// <summary>Takes some steps from the present subgradients, unless it is told to stop.</summary>
    public void Improve(NdArray x, double tau, int steps, Func<bool>? isInterrupted = null)
    {
        if (!IsIterative)
            return;
        using var first = workspace.Rent(x.Space, out NdArray centre);
        using var second = workspace.Rent(x.Space, out NdArray reached);
        Descend(x, tau, centre);
        NdArray[] ahead = [.. duals.Select(dual => dual.P.Copy())], moves = [.. duals.Select(dual => dual.P.Like())];
        double t = 1;
        for (int k = 0; k < steps && isInterrupted?.Invoke() != true; k++)
        {
            Reach(centre, ahead, tau, reached);
            double opposition = 0;
            for (int r = 0; r < duals.Length; r++)
                opposition += Ascend(duals[r], reached, tau, ahead[r], moves[r]);

            // The momentum is dropped when it points downhill.
            t = opposition > 0 ? 1 : t;
            double next = 0.5 + Math.Sqrt(0.25 + (t * t));
            for (int r = 0; r < duals.Length; r++)
                ahead[r].SetCombination(1, duals[r].P, (t - 1) / next, moves[r]);
            t = next;
        }

        foreach (NdArray array in ahead.Concat(moves))
            array.Dispose();
    }

    /// <summary>Adds every term to the judgement of a point.</summary>
    /// <param name="optimality">The judgement.</param>
    /// <param name="tau">The step that the search had.</param>
    /// <param name="hear">Is given each term and its multiplier, weight included, as a new array.</param>
    public void AddTo(Optimality optimality, double tau, Action<Term, NdArray>? hear = null)
    {
        NdArray x = optimality.X;
        foreach (Term term in smooth)
        {
            optimality.AddSmooth(term, tau);
            if (hear is not null)
                hear(term, Slope(term, x, NdArray.Uninitialized(term.Operator?.Range ?? x.Space)));
        }

        using var first = workspace.Rent(x.Space, out NdArray descent);
        using var second = workspace.Rent(x.Space, out NdArray reached);
        if (IsIterative)
            Reach(descent.SetCombination(1, x, -tau, optimality.Net), [.. duals.Select(dual => dual.P)], tau, reached);
        foreach (DualTerm dual in duals)
        {
            using var third = workspace.Rent(dual.P.Space, out NdArray image);
            using var fourth = workspace.Rent(dual.P.Space, out NdArray v);
            double reach = 1 / dual.Step(tau);
            v.SetCombination(1, dual.Operator.Apply(reached, v, workspace), reach, dual.P);
            Add(dual.Term, dual.Operator.Apply(x, image, workspace), v, reach);
        }

        if (direct is not null)
            Add(direct, x, descent.SetCombination(1, x, -tau, optimality.Net), tau * direct.Weight);

        void Add(Term term, NdArray image, NdArray v, double step)
        {
            optimality.AddByProx(term, image, v, step);
            hear?.Invoke(term, term.Weight / step * v);
        }
    }

    /// <summary>A step τ in the problem's own units: one over the curvature at x, or else x² over the objective.</summary>
    private double NaturalStep(NdArray x)
    {
        if (smooth.Length == 0)
            return PrimalDualStepSizes.NaturalStep(rough, x);
        double step = SmoothPart.LipschitzOf(smooth) is > 0 and double bound ? 1 / bound : StepByTrial(x);
        bool isSlight = Math.Abs(Optimality.ValueOf(smooth, x, workspace))
            < SlightShare * Math.Abs(Optimality.ValueOf(rough, x, workspace));
        return isSlight ? Math.Min(step, PrimalDualStepSizes.NaturalStep(rough, x)) : step;
    }

    private double StepByTrial(NdArray x)
    {
        using var scratch = new SolverState();
        return new Backtracking(new SmoothPart(smooth, x.Space, scratch), scratch.Workspace).FirstStep(x);
    }

    /// <summary>Writes w∇g(Cx).</summary>
    private NdArray Slope(Term term, NdArray x, NdArray result)
    {
        using var lease = workspace.Rent(result.Space, out NdArray image);
        term.Function.GradientCore(term.Operator?.Apply(x, image, workspace) ?? x, result, workspace);
        return result.SetScaled(term.Weight, result);
    }

    /// <summary>Writes x − τ∇f(x), for the sum f of the smooth terms.</summary>
    private void Descend(NdArray x, double tau, NdArray result)
    {
        x.CopyTo(result);
        foreach (Term term in smooth)
        {
            using var first = workspace.Rent(term.Operator?.Range ?? x.Space, out NdArray slope);
            using var second = workspace.Rent(x.Space, out NdArray back);
            Slope(term, x, slope);
            result.SetCombination(1, result, -tau, term.Operator?.Adjoint(slope, back, workspace) ?? slope);
        }
    }

    /// <summary>Writes where the step ends for some subgradients: the direct term's prox at centre − τΣwCᴴp.</summary>
    private void Reach(NdArray centre, NdArray[] p, double tau, NdArray result)
    {
        using var lease = workspace.Rent(centre.Space, out NdArray v);
        for (int r = 0; r < duals.Length; r++)
            v.SetCombination(1, r == 0 ? centre : v, -tau * duals[r].Weight, duals[r].Operator.Adjoint(p[r], result, workspace));
        if (direct is null)
            v.CopyTo(result);
        else
            direct.Function.ProxCore(v, tau * direct.Weight, result, workspace);
    }

    /// <summary>
    /// p ← prox of σg* at ahead + σC·point. It writes the move of p, and returns how far the momentum opposed that.
    /// </summary>
    private double Ascend(DualTerm dual, NdArray point, double tau, NdArray ahead, NdArray move)
    {
        using var lease = workspace.Rent(dual.P.Space, out NdArray ascent);
        double step = dual.Step(tau);
        ascent.SetCombination(step, dual.Operator.Apply(point, ascent, workspace), 1, ahead);
        dual.P.CopyTo(move);
        dual.Function.ConjugateProx(ascent, step, dual.P, workspace);
        move.SetCombination(1, dual.P, -1, move);
        return dual.Weight / step * ascent.SetCombination(1, ahead, -1, dual.P).Dot(move);
    }
}
