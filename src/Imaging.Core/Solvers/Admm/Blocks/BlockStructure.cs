namespace Imaging;

/// <summary>What gives a problem an x-step by transforms, although its terms mix the blocks or channels of its unknown.</summary>
internal abstract record BlockStructure
{
    /// <summary>Whether the x-step should take in a squared error with this operator, or else leave it to a split.</summary>
    public virtual bool Inverts(LinearOperator a) => true;

    /// <summary>That x-step. The terms are those of the <see cref="Splitting"/>, and no quadratic one has weights.</summary>
    public abstract AdmmSystem System(Term[] quadratics, AdmmSplit[] splits, NdArray x, SolverState state);
}
