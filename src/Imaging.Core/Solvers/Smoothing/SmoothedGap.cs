namespace Imaging;

/// <summary>
/// A duality gap for f + h + Σ w·g(Cx), with a smooth f and a prox of h, at dual points u that need not balance ∇f.
/// What is left over is taken up by the curvature of f or of h; or, for squared errors, by repairing and scaling the dual point.
/// </summary>
internal sealed class SmoothedGap
{
    private readonly SmoothPart smooth;
    private readonly SmoothedPart smoothed;
    private readonly Term direct;
    private readonly double convexity;
    private readonly bool scales;
    private readonly NdArray[] duals;
    private readonly Workspace workspace;

    /// <summary>DᴴD of the only smoothed term, if there is no h; and the Hessian of f on the kernel of D.</summary>
    private readonly GramFilter? gram;
    private readonly LinearOperator? onKernel;

    public SmoothedGap(SmoothPart smooth, SmoothedPart smoothed, Term direct, Space space, SolverState state)
    {
        this.smooth = smooth;
        this.smoothed = smoothed;
        this.direct = direct;
        convexity = smooth.StrongConvexity;
        workspace = state.Workspace;
        duals = [.. smoothed.Means.Select((mean, r) => state.Array($"trial dual {r}", mean.Space))];
        scales = convexity == 0 && direct.Function.Known is not { StrongConvexity: > 0, HasConjugate: true };
        bool repairs = scales && ReferenceEquals(direct, SaddleProblem.Nothing);
        if (repairs && smoothed.Terms is [{ Operator: { Structure.GramDiagonal: { } diagonal } d } only]
            && HasRoom(only.Function, d.Range))
        {
            gram = new GramFilter(d, diagonal);
            onKernel = gram.HasKernel
                ? new DelegateLinearOperator("the Hessian on a kernel", space, space, CurveOnKernel, CurveOnKernel)
                : null;
        }
        if (!smoothed.Terms.All(term => term.Function.Known.HasConjugate)
            || (scales && !(smooth.IsQuadratic && (repairs ? gram is not null : HasRoom(direct.Function, space)))))
        {
            throw new ArgumentException(
                "CONESTA needs a duality gap. That takes a ridge term; or squared errors beside an ℓ₁ norm of x, "
                + "or beside one norm of differences and no constraint. Fista needs none.");
        }
    }

    /// <summary>
    /// The objective, less the terms' constants, and the smaller of the gaps at the duals of x and at their means.
    /// </summary>
    public (double Objective, double Gap) Measure(NdArray x, double mu)
    {
        using var first = workspace.Rent(x.Space, out NdArray gradient);
        using var second = workspace.Rent(x.Space, out NdArray net);
        double fit = smooth.Evaluate(x, gradient), own = Optimality.ValueNear(direct.Function, x, mu, workspace);
        double prior = smoothed.Value(x), gap = double.PositiveInfinity;
        (double balanced, double slope) = onKernel is null ? (fit, 0) : Balance(x, gradient);
        for (int choice = 0; choice < 2; choice++)
        {
            gradient.CopyTo(net);
            for (int r = 0; r < duals.Length; r++)
            {
                using var lease = workspace.Rent(x.Space, out NdArray back);
                _ = choice == 0 ? smoothed.Dual(r, x, mu, duals[r]) : duals[r].SetScaled(1, smoothed.Means[r]);
                net.SetCombination(
                    1, net, smoothed.Terms[r].Weight, smoothed.Terms[r].Operator!.Adjoint(duals[r], back, workspace));
            }
            if (gram is not null)
                Repair(net);
            double alpha = Scale(net), found = prior + (direct.Weight * own) + Remainder(x, net, alpha);
            for (int r = 0; r < duals.Length; r++)
            {
                (double weight, Functional g, LinearOperator? c) = smoothed.Terms[r];
                using var lease = workspace.Rent(duals[r].Space, out NdArray image);
                found += weight
                    * (g.ConjugateOfScaled(duals[r], alpha, workspace) - (alpha * duals[r].Dot(c!.Apply(x, image, workspace))));
            }

            // The Fenchel–Young gap of a squared error at α times the residual of the balanced point.
            gap = Math.Min(gap, found + (scales ? fit + (alpha * (((alpha - 2) * balanced) - slope)) : 0));
        }
        return (fit + prior + (direct.Weight * own), gap);
    }

    /// <summary>Whether every small enough dual point is feasible.</summary>
    private static bool HasRoom(Functional g, Space space)
    {
        using NdArray small = NdArray.Full(space, 1e-15);
        return g.Known.HasConjugate && double.IsFinite(g.Conjugate(small) + g.Conjugate(-small));
    }

    private void CurveOnKernel(NdArray v, NdArray result, Workspace scratch)
    {
        smooth.Curve(v, result);
        gram!.Kernel(result, result, scratch);
    }

    /// <summary>
    /// Moves x by c along the kernel of D to where f is least, so that the residual is orthogonal to A(ker D).
    /// It writes the gradient there, and returns the value and the gradient's product with c.
    /// </summary>
    private (double Value, double Slope) Balance(NdArray x, NdArray gradient)
    {
        using var first = workspace.Rent(x.Space, out NdArray shift);
        using var second = workspace.Rent(x.Space, out NdArray moved);
        shift.Fill(0);
        ConjugateGradient.Improve(
            onKernel!, null, gram!.Kernel(gradient, moved, workspace), shift, 0, 64 * x.Type.Epsilon, 8, workspace);
        return (smooth.Evaluate(moved.SetCombination(1, x, -1, shift), gradient), gradient.Dot(shift));
    }

    /// <summary>u ← u − D(DᴴD)⁺·net/w, which leaves no net force.</summary>
    private void Repair(NdArray net)
    {
        using var lease = workspace.Rent(duals[0].Space, out NdArray change);
        (double weight, _, LinearOperator? d) = smoothed.Terms[0];
        duals[0].SetCombination(1, duals[0], -1 / weight, d!.Apply(gram!.Solve(net, 0, net, workspace), change, workspace));
        net.Fill(0);
    }

    /// <summary>
    /// Nearly the largest α below 1 at which the dual point is feasible, by bisection on the logarithm of 1 − α.
    /// </summary>
    private double Scale(NdArray net)
    {
        double outside = 3 * net.Type.Epsilon, inside = 1;
        for (double slack = outside; inside > 1.2 * outside; slack = Math.Sqrt(inside * outside))
        {
            double sum = scales && gram is null
                ? direct.Function.ConjugateOfScaled(net, (slack - 1) / direct.Weight, workspace)
                : 0;
            for (int r = 0; r < duals.Length; r++)
                sum += smoothed.Terms[r].Function.ConjugateOfScaled(duals[r], 1 - slack, workspace);
            (outside, inside) = double.IsPositiveInfinity(sum) ? (slack, inside) : (outside, slack);
        }
        return 1 - inside;
    }

    /// <summary>The most that −h(z) − ⟨α·net, z − x⟩ − ½m‖z − x‖² can be, for the strong convexity m of f.</summary>
    private double Remainder(NdArray x, NdArray net, double alpha)
    {
        (double weight, Functional h, _) = direct;
        if (convexity == 0)
            return (weight * h.ConjugateOfScaled(net, -alpha / weight, workspace)) + (alpha * net.Dot(x));
        using var first = workspace.Rent(x.Space, out NdArray move);
        using var second = workspace.Rent(x.Space, out NdArray z);
        h.ProxCore(move.SetCombination(1, x, -1 / convexity, net), weight / convexity, z, workspace);
        move.SetCombination(1, z, -1, x);
        return -(weight * Optimality.ValueNear(h, z, 1 / convexity, workspace)) - net.Dot(move)
            - (0.5 * convexity * move.Dot(move));
    }
}
