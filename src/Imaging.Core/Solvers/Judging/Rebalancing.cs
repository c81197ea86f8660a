namespace Imaging;

/// <summary>
/// Looks for better subgradients at the same point. Rounding x exerts a force through a stiff term that a weak prior cannot
/// outweigh, though it hardly changes the objective. So the stiff term's subgradient is moved until the forces cancel, and the
/// price shows in its mismatch, where it is of second order. The bound of <see cref="Optimality"/> holds for any subgradients.
/// </summary>
internal sealed class Rebalancing(Optimality found, List<Rebalancing.Share> shares, double tolerance, Workspace workspace)
{
    private const int Rounds = 6;

    /// <summary>The conjugate gradients of the first round. Each later one has twice as many.</summary>
    private const int FirstSteps = 4;

    /// <summary>Where Cx vanishes, as differences do on a flat x, it counts as this share of its bound.</summary>
    private const double LeastSize = 1e-3;

    private double mismatch = found.Mismatch;

    /// <summary>Whether a term's subgradient can be moved, which takes an exact prox.</summary>
    public static bool Suits(Term term) =>
        term is { Weight: > 0, Function.Known: { HasProx: true, IsConvex: true, IsProxExact: true } };

    /// <summary>The least residual that was found. The net force is overwritten.</summary>
    public double Residual(IEnumerable<Term> terms)
    {
        double violation = terms.Where(term => term.Constrains).Select(Violation).DefaultIfEmpty().Max();
        for (int round = 0; round < Rounds && violation <= tolerance; round++)
        {
            for (int r = 0; r < shares.Count && Error(mismatch, found.Net) > tolerance; r++)
                Improve(r, FirstSteps << round);
        }

        return Math.Max(violation, Error(mismatch, found.Net));
    }

    private double Error(double sum, NdArray net) => Math.Max(sum / Math.Abs(found.Value), net.Norm() / found.Force);

    /// <summary>How far Cx is from the set itself, rather than from the solver's point in it.</summary>
    private double Violation(Term term)
    {
        using var first = workspace.Rent(term.Operator?.Range ?? found.X.Space, out NdArray image);
        using var second = workspace.Rent(image.Space, out NdArray inside);
        image = term.Operator?.Apply(found.X, image, workspace) ?? found.X;
        if (!term.Function.Known.IsConstraint)
            return found.Violation;
        term.Function.ProxCore(image, 1, inside, workspace);
        return Optimality.ViolationOf(term, image, inside, 0, workspace);
    }

    /// <summary>Moves one subgradient against the net force, and keeps the move if it lowers the residual.</summary>
    private void Improve(int r, int steps)
    {
        (Term term, NdArray p, double own) = shares[r];
        LinearOperator c = term.Operator ?? new Identity(p.Space);
        using var first = workspace.Rent(p.Space, out NdArray moved);
        using var second = workspace.Rent(p.Space, out NdArray image);
        using var third = workspace.Rent(p.Space, out NdArray z);
        using var fourth = workspace.Rent(found.X.Space, out NdArray net);
        LeastChange(c, steps, moved).SetCombination(1, p, -1 / term.Weight, moved);

        // The prox makes it a subgradient again. With a step so long that it is as large as Cx, none of its digits is lost.
        double size = Math.Max(c.Apply(found.X, image, workspace).Norm(), LeastSize * c.NormBound * found.X.Norm());
        double step = size / moved.Norm();
        if (!(step > 0 && double.IsFinite(step)))
            return;
        term.Function.ProxCore(moved.SetCombination(1, image, step, moved), step, z, workspace);
        moved.SetCombination(1, moved, -1, z);
        double value = Optimality.ValueNear(term.Function, image, step, workspace);
        double price = Optimality.MismatchOf(term, value, image, z, moved, step, workspace);
        moved.SetScaled(1 / step, moved);
        net.SetCombination(1, found.Net, term.Weight, c.Adjoint(z.SetCombination(1, moved, -1, p), net, workspace));
        if (!(Error(mismatch - own + price, net) < Error(mismatch, found.Net)))
            return;
        mismatch += price - own;
        moved.CopyTo(p);
        net.CopyTo(found.Net);
        shares[r] = new(term, p, price);
    }

    /// <summary>Writes a short q with Cᴴq near the net force, by conjugate gradients on CCᴴq = C·net.</summary>
    private NdArray LeastChange(LinearOperator c, int steps, NdArray q)
    {
        using var lease = workspace.Rent(q.Space, out NdArray image);
        double goal = Math.Sqrt(q.Type.Epsilon) * c.Apply(found.Net, image, workspace).Norm();
        q.Fill(0);
        ConjugateGradient.Improve(c * c.H, null, image, q, goal, 0, steps, workspace);
        return q;
    }

    /// <summary>A term, a subgradient of its g, and the weighted mismatch that goes with that.</summary>
    internal sealed record Share(Term Term, NdArray Subgradient, double Mismatch);
}
