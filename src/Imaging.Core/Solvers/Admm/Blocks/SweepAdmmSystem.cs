namespace Imaging;

/// <summary>
/// The x-step of <see cref="SweptBlocks"/>: one symmetric Gauss–Seidel sweep, with a filter for each block.
/// </summary>
/// <remarks>
/// With the bounds D and the coupling L below them, a sweep inverts (D + L)D⁻¹(D + Lᴴ), which is no less than the system. So it
/// is the exact x-step of ADMM with a proximal term, which converges to the same minimum (Li, Sun and Toh, 2016).
/// </remarks>
internal sealed class SweepAdmmSystem : AdmmSystem
{
    private readonly SpectralInverse[] inverses;
    private readonly SweptBlocks.Part[][] ofQuadratics, ofSplits;
    private readonly (StrongBox<double> Weight, SweptBlocks.Part[] Parts)[] couplings;

    // The unknown, and the right-hand side less the system's product with it.
    private readonly NdArray unknown, residual;

    public SweepAdmmSystem(SweptBlocks swept, Term[] quadratics, AdmmSplit[] splits, NdArray x, SolverState state)
        : base(quadratics, splits, state)
    {
        (unknown, residual) = (x, state.Uninitialized("residual", x.Space));
        ofQuadratics = [.. quadratics.Select(term => swept.Parts[term.Operator!])];
        ofSplits = [.. splits.Select(split => swept.Parts[split.Operator])];
        couplings = [.. quadratics.Select(term => (Weight: new StrongBox<double>(term.Weight), C: term.Operator!))
            .Concat(splits.Select(split => (Weight: split.Penalty, C: split.Operator)))
            .Where(term => term.C is not Identity && swept.Parts[term.C].Length > 1)
            .Select(term => (term.Weight, swept.Parts[term.C]))];
        inverses = [.. swept.Frame.Blocks.Select((block, b) => new SpectralInverse(
            SpectralTransform.For(block, swept.Bases[b]),
            a => BoundOf(a, b)!,
            [.. quadratics.Where(term => BoundOf(term.Operator!, b) is not null)],
            [.. splits.Where(split => BoundOf(split.Operator, b) is not null)],
            state,
            $" of block {b}"))];

        Diagonalization? BoundOf(LinearOperator a, int b) => swept.Parts[a].FirstOrDefault(part => part.Block == b)?.Bound;
    }

    public override string Method => "a sweep of filters over the blocks";

    /// <summary>A refresh follows, which reads the data.</summary>
    public override void ReadData()
    {
    }

    public override void Refresh()
    {
        foreach (SpectralInverse inverse in inverses)
            inverse.Refresh(Workspace);
        FindResidual(unknown, updatesSplits: false);
    }

    public override void Step(NdArray x)
    {
        // Each block of the residual turns into that block's change.
        for (int b = 0; b < inverses.Length; b++)
        {
            SubtractCoupling(b, 0, b, residual.Blocks[b]);
            Solve(b, residual.Blocks[b]);
        }

        for (int b = inverses.Length - 2; b >= 0 && couplings.Length > 0; b--)
        {
            using var lease = Workspace.Rent(x.Blocks[b].Space, out NdArray correction);
            correction.Fill(0);
            SubtractCoupling(b, b + 1, inverses.Length, correction);
            residual.Blocks[b].SetCombination(1, residual.Blocks[b], 1, Solve(b, correction));
        }

        x.SetCombination(1, x, 1, residual);
        FindResidual(x, updatesSplits: true);
    }

    private NdArray Solve(int block, NdArray force) =>
        inverses[block].Transform.Filter(force, inverses[block].Factors, force, Workspace);

    /// <summary>Takes from a force on one block what the changes of the blocks in a range put on it.</summary>
    private void SubtractCoupling(int block, int first, int end, NdArray force)
    {
        foreach ((StrongBox<double> weight, SweptBlocks.Part[] parts) in couplings)
        {
            foreach (SweptBlocks.Part own in parts)
            {
                foreach (SweptBlocks.Part other in parts)
                {
                    if (own.Block != block || other.Block < first || other.Block >= end)
                        continue;
                    using var lease = Workspace.Rent(other.Column.Range, out NdArray image);
                    other.Column.Apply(residual.Blocks[other.Block], image, Workspace);
                    BlockRow.AddAdjoint(-weight.Value, own.Column, image, force, Workspace);
                }
            }
        }
    }

    /// <summary>Each Cx serves both the split's update and the next step's residual.</summary>
    private void FindResidual(NdArray x, bool updatesSplits)
    {
        Force(null, [], residual);
        for (int r = 0; r < Quadratics.Length; r++)
        {
            Term term = Quadratics[r];
            using var lease = Workspace.Rent(term.Operator!.Range, out NdArray image);
            term.Operator.Apply(x, image, Workspace);
            SubtractMisfit(term.Weight, ofQuadratics[r], image, term.Function.Anchor);
        }

        for (int r = 0; r < Splits.Length; r++)
        {
            AdmmSplit split = Splits[r];
            using var lease = Workspace.Rent(split.Z.Space, out NdArray image);
            split.Operator.Apply(x, image, Workspace);
            if (updatesSplits)
                split.UpdateFrom(image);
            SubtractMisfit(split.Penalty.Value, ofSplits[r], image, split.Target);
        }
    }

    private void SubtractMisfit(double weight, SweptBlocks.Part[] parts, NdArray image, NdArray? target)
    {
        if (target is not null)
            image.SetCombination(1, image, -1, target);
        foreach (SweptBlocks.Part part in parts)
            BlockRow.AddAdjoint(-weight, part.Column, image, residual.Blocks[part.Block], Workspace);
    }
}
