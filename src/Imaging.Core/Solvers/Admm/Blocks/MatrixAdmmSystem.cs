namespace Imaging;

/// <summary>
/// The exact x-step of <see cref="CoupledPlanes"/>: one transform of each plane there and back. It solves for the change in x,
/// so the rounding of an ill-conditioned matrix shrinks with the steps, and the model is applied only at a refresh.
/// </summary>
internal sealed class MatrixAdmmSystem : AdmmSystem
{
    private readonly Planes planes;
    private readonly MatrixInverse inverse;
    private readonly AdmmNormal normal;

    // The unknown, and the system's product with it less Σ wAᴴy.
    private readonly NdArray unknown, product;

    // Scratch for a force and then for the change that it causes; and views that a step could not make without allocating.
    private readonly NdArray change, changePlanes, argument, result;

    public MatrixAdmmSystem(CoupledPlanes coupled, Term[] quadratics, AdmmSplit[] splits, NdArray x, SolverState state)
        : base(quadratics, splits, state)
    {
        (planes, unknown) = (coupled.Unknown, x);
        normal = new AdmmNormal(x.Space, quadratics, splits);
        inverse = new MatrixInverse(
            coupled,
            [
                .. quadratics.Select(term => (new StrongBox<double>(term.Weight), term.Operator!)),
                .. splits.Select(split => (split.Penalty, split.Operator)),
            ],
            state);
        product = state.Uninitialized("product", x.Space);
        change = state.Array("change", x.Space);
        changePlanes = planes.IsInOrder ? change.View(planes.Stack, 0) : state.Array("planes of the change", planes.Stack);
        argument = inverse.Argument.View(inverse.Transform.SpectrumSpace, 0);
        result = inverse.Result.View(inverse.Transform.SpectrumSpace, 0);
        Method = $"{(coupled.Basis == Basis.Fourier ? "FFT" : "DCT")} and a matrix for each frequency";
    }

    public override string Method { get; }

    /// <summary>A refresh follows, which reads the data.</summary>
    public override void ReadData()
    {
    }

    public override void Refresh()
    {
        inverse.Refresh(Workspace);
        normal.Write(unknown, lessData: true, product, Workspace);
    }

    public override void Step(NdArray x)
    {
        change.SetCombination(1, Force(null, Splits, change), -1, product);
        product.SetCombination(1, product, 1, change);
        SolveForChange();
        x.SetCombination(1, x, inverse.Gain, change);
        if (inverse.Damping > 0)
            product.SetCombination(1, product, -inverse.Damping * inverse.Gain, change);
        foreach (AdmmSplit split in Splits)
            split.Update(x);
    }

    private void SolveForChange()
    {
        if (!planes.IsInOrder)
            planes.Gather.Apply(change, changePlanes, Workspace);
        inverse.Transform.Forward(changePlanes, argument, Workspace);
        inverse.Solve(Workspace);
        inverse.Transform.Inverse(result, changePlanes, Workspace);
        if (!planes.IsInOrder)
            planes.Gather.Adjoint(changePlanes, change, Workspace);
    }
}
