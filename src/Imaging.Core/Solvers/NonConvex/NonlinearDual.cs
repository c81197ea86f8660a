namespace Imaging;

/// <summary>The dual variable of a term w·g(F(x)), and what is known of F near the iterate.</summary>
internal sealed class NonlinearDual
{
    private readonly Workspace workspace;

    /// <summary>In each block, the direction that the Jacobian stretches most.</summary>
    private readonly NdArray steepest;
    private readonly StrongBox<double>[] norms;

    public NonlinearDual(MappedTerm term, NdArray x, int blocks, SolverState state)
    {
        (Term, Map, workspace) = (term.Outer, term.Map, state.Workspace);
        P = state.Array("p", Map.Range);
        Image = Map.Apply(x, state.Uninitialized("image", Map.Range), workspace);
        Extrapolated = state.Array("extrapolated", Map.Range);
        steepest = state.Uninitialized("steepest", x.Space);
        using NdArray random = PowerIteration.RandomDirection(x.Space);
        random.CopyTo(steepest);
        norms = [.. Enumerable.Range(0, blocks).Select(b => state.Scalar($"norm {b}"))];
    }

    /// <summary>w·g.</summary>
    public Term Term { get; }

    public Operator Map { get; }

    /// <summary>The dual variable over w.</summary>
    public NdArray P { get; }

    /// <summary>Twice the new <see cref="P"/>, less the last.</summary>
    public NdArray Extrapolated { get; }

    /// <summary>F at the iterate.</summary>
    public NdArray Image { get; }

    /// <summary>The norm of the Jacobian on one block, as it was last estimated.</summary>
    public double Norm(int block) => norms[block].Value;

    /// <summary>p ← the prox of σ(wg)* at p + σF(x).</summary>
    public void Ascend(double sigma)
    {
        using var lease = workspace.Rent(P.Space, out NdArray next);
        double step = sigma / Term.Weight;
        Term.Function.ConjugateProx(Extrapolated.SetCombination(1, P, step, Image), step, next, workspace);
        Extrapolated.SetCombination(2, next, -1, P);
        next.CopyTo(P);
    }

    /// <summary>Goes on with the power iteration for each block, from where it was at an earlier x.</summary>
    public void EstimateNorms(NdArray x, int steps)
    {
        using var first = workspace.Rent(x.Space, out NdArray direction);
        using var second = workspace.Rent(P.Space, out NdArray change);
        for (int b = 0; b < norms.Length; b++)
        {
            NdArray kept = BlockTerms.Part(steepest, b), part = BlockTerms.Part(direction, b);
            for (int step = 0; step < steps; step++)
            {
                direction.Fill(0);
                part.SetScaled(1 / kept.Norm(), kept);
                Map.JacobianCore(x, direction, change, workspace);
                norms[b].Value = change.Norm();
                if (!NonlinearSteps.IsUsable(norms[b].Value))
                    break;
                Map.JacobianAdjointCore(x, change.SetScaled(1 / norms[b].Value, change), direction, workspace);
                norms[b].Value = part.Norm();
                kept.SetScaled(1 / norms[b].Value, part);
            }
        }
    }

    /// <summary>Adds its force on one block of x, with the subgradient that one more step would find.</summary>
    public void AddTo(Optimality optimality, NdArray x, int block, double sigma)
    {
        LinearOperator jacobian = new DelegateLinearOperator(
            $"the Jacobian of {Map}",
            x.Space,
            Map.Range,
            (direction, result, scratch) => Map.JacobianCore(x, direction, result, scratch),
            (y, result, scratch) => Map.JacobianAdjointCore(x, y, result, scratch),
            new() { NormBound = double.IsFinite(Norm(block)) ? Norm(block) : 0 });
        using var lease = workspace.Rent(P.Space, out NdArray v);
        double reach = Term.Weight / sigma;
        optimality.AddByProx(
            Term with { Operator = x.Space.Blocks.IsEmpty ? jacobian : jacobian * new BlockOperator(x.Space, block).H },
            Image,
            v.SetCombination(1, Image, reach, P),
            reach);
    }
}
