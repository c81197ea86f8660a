namespace Imaging;

/// <summary>The operator of ADMM's x-step, Σ wAᴴA + Σ ρCᴴC, with the penalties as they are now.</summary>
internal sealed class AdmmNormal(Space frame, Term[] quadratics, AdmmSplit[] splits) : LinearOperator(frame, frame)
{
    /// <summary>
    /// Writes the product, perhaps less Σ wAᴴy. Data is subtracted before the adjoint. After it, the difference would have the
    /// rounding of Aᴴy even where the model sees nothing, and there the inverse magnifies it most.
    /// </summary>
    public void Write(NdArray x, bool lessData, NdArray result, Workspace workspace)
    {
        result.Fill(0);
        foreach (Term term in quadratics)
        {
            var fit = (ElementwiseFunctional)term.Function;
            Add(term.Weight, term.Operator!, lessData ? fit.Anchor : null, fit.Settings.Weights, x, result, workspace);
        }

        foreach (AdmmSplit split in splits)
            Add(split.Penalty.Value, split.Operator, null, null, x, result, workspace);
    }

    /// <summary>Has the workspace make the scratch of a product now, so that no later step allocates.</summary>
    public void Reserve(Workspace workspace)
    {
        using var back = workspace.Rent(Domain, out _);
        foreach (Term term in quadratics.Concat(splits.Select(split => split.Term)))
            workspace.Rent(term.Operator!.Range, out _).Dispose();
    }

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) =>
        Write(x, lessData: false, result, workspace);

    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) => ApplyCore(y, result, workspace);

    private static void Add(
        double weight, LinearOperator a, NdArray? data, NdArray? weights, NdArray x, NdArray sum, Workspace workspace)
    {
        using var first = workspace.Rent(a.Range, out NdArray image);
        using var second = workspace.Rent(a.Domain, out NdArray back);
        a.Apply(x, image, workspace);
        if (data is not null)
            image.SetCombination(1, image, -1, data);
        sum.SetCombination(1, sum, weight, a.Adjoint(SmoothPart.Weighted(image, weights), back, workspace));
    }
}
